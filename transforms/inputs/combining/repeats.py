"""Rows of a register or meter log that give one key several times, reduced to the last."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, merged
from warehouse.registry import Table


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
