"""Rows of a register or a log that give one key several times, reduced to the last."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, merged
from warehouse.registry import Table
from warehouse.tables.inputs import CONDITION_READINGS, READING_IDENTITY


def last_of_each_key(table: Table, rows: pl.DataFrame) -> Tables:
    values = [name for name in table.column_names if name not in ("file", "line")]
    conflicts = (
        rows.unique([*values, "load_id"], keep="last", maintain_order=True)
        .filter(pl.struct(*table.key, "load_id").is_duplicated())
        .unique([*table.key, "load_id"], keep="last")
    )
    message = pl.format("{} gives it on several rows that differ; line {} is used.", "file", "line")
    return merged(
        {table: conform(table, rows.unique(table.key, keep="last").sort(table.key))},
        finding_per_row(conflicts, "warning", "conflicting_rows", "asset_id", message),
    )


def last_of_each_reading(rows: pl.DataFrame) -> Tables:
    """Hashes find the few rows that may repeat, so that millions are neither sorted nor copied."""
    hashes = rows.select(pl.struct(READING_IDENTITY).hash()).to_series()
    ordered = hashes.sort()
    shared = ordered.filter(ordered == ordered.shift())
    if shared.is_empty():
        return {CONDITION_READINGS: conform(CONDITION_READINGS, rows)}
    alike = rows.with_row_index("row").filter(hashes.is_in(shared.implode()))
    replaced = alike.filter(~pl.struct(READING_IDENTITY).is_last_distinct())["row"]
    is_kept = pl.repeat(True, rows.height, eager=True).scatter(replaced, False)
    conflicts = (
        alike.group_by(*READING_IDENTITY, "load_id")
        .agg(pl.last("file", "line"), values=pl.n_unique("value"))
        .filter(pl.col("values") > 1)
        .group_by(pl.col("file").cast(pl.String))
        .agg(pl.len(), pl.min("line"))
        .sort("file")
    )
    message = pl.format(
        "{} reading(s) have several values for one asset, quantity and time, the first at line {}. The last "
        "row of each is used. If they are of different points, map `quantity` to both headings.",
        "len",
        "line",
    )
    return merged(
        {CONDITION_READINGS: conform(CONDITION_READINGS, rows.filter(is_kept))},
        finding_per_row(conflicts, "warning", "conflicting_rows", "file", message),
    )
