"""Readings with a column for each quantity, which are read once for each."""

import re

import polars as pl

from transforms.inputs.sources.source import Source

_UNIT_IN_HEADING = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")


def sources_by_quantity(source: Source) -> dict[str, Source]:
    """A heading such as "Vib (mm/s)" gives its quantity's unit. An empty cell is no reading."""

    def of_quantity(name: str, heading: str) -> Source:
        stated = _UNIT_IN_HEADING.search(heading)
        unit = {"unit": stated[1].strip()} if stated and stated[1].strip() else {}
        changes = {
            "columns": source.columns | {"value": [heading], "quantity": []},
            "defaults": source.defaults | unit | {"quantity": name},
            "skip_empty": [*source.skip_empty, "value"],
        }
        return source.model_copy(update=changes)

    return {name: of_quantity(name, heading) for name, heading in source.quantities.items()}


def name_rejected_quantity(rejected: pl.DataFrame, quantity: str) -> pl.DataFrame:
    """Say which of a row's values was unreadable, since its others are kept."""
    reason = pl.col("reason")
    named = pl.concat_str(pl.lit(quantity), reason.str.strip_prefix("value"))
    return rejected.with_columns(
        reason=pl.when(reason.str.starts_with("value ")).then(named).otherwise(reason)
    )
