"""What an export says about its ages besides the numbers: their unit, and how they were censored."""

import polars as pl

from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import use_unit
from transforms.inputs.values.conversion import Conversion


def age_unit(records: Records, layout: Layout, source: Source) -> dict[str, pl.Series]:
    if "age_unit" not in source.table.column_names:
        return {}
    unit = use_unit(layout.units.get("reading") or layout.units.get("duration", "")) or "hours"
    return {"age_unit": pl.repeat(unit, len(records.line), eager=True)}


def outcome_cells(records: Records, layout: Layout) -> pl.Series | None:
    return records.cells[layout.positions["failed"][0]] if "failed" in layout.positions else None


def apply_censoring_words(outcomes: pl.Series | None, conversion: Conversion) -> None:
    """Apply the outcomes that name a kind of censoring.

    "left" means found failed and never seen working; "interval" needs a `last_good`.
    """
    if outcomes is None:
        return
    values = conversion.values
    word = outcomes.str.to_lowercase().str.extract(r"^\s*(left|interval)[\s_-]*(?:censored)?\s*$")
    is_left, is_interval = (
        ((word == name) & values["failed"]).fill_null(False) for name in ("left", "interval")
    )
    last_good = values.get("last_good", pl.repeat(None, len(outcomes), dtype=pl.Float64, eager=True))
    values["last_good"] = last_good.set(is_left, 0.0)
    reason = "an interval-censored failure needs last_good, the age at which it was last seen working"
    rows = (is_interval & last_good.is_null()).arg_true()
    conversion.faults.append(rows.to_frame("row").with_columns(reason=pl.lit(reason)))
