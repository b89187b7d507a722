"""Exports that each hold the whole history: noticing them, and what the latest has lost."""

import polars as pl

from transforms.common.findings import Finding
from transforms.common.frames import Tables
from transforms.inputs.combining.versions import IDENTITY
from transforms.inputs.sources.words import first_few
from warehouse.registry import Table, Type
from warehouse.tables.inputs import WORK_ORDERS
from warehouse.tables.raw import READINGS

# A loss is sharp if it is over the smaller share and more than a few rows, or over the larger share.
_SHARP_SHARE, _FEW_ROWS, _SHARP_SHARE_OF_FEW = 0.1, 5, 0.4


def _rows_missing_from_latest(table: Table, earlier: pl.DataFrame, latest: pl.DataFrame) -> pl.DataFrame:
    given = latest.select(IDENTITY[table]).to_series()
    return earlier.filter(~IDENTITY[table].is_in(given.implode()))


def _examples(table: Table, rows: pl.DataFrame) -> str:
    place = pl.format("line {}", "line")
    name = pl.coalesce("work_order_id", place) if table is WORK_ORDERS else place
    return first_few(rows.head(3).select(name).to_series().to_list())


def lost_rows(
    table: Table, earlier: pl.DataFrame, latest: pl.DataFrame, file: str, earlier_name: str, fix: str
) -> list[Finding]:
    """What the snapshot `file` lacks of an earlier one. `fix` says how to go back to that."""
    lost = _rows_missing_from_latest(table, earlier, latest)
    if lost.is_empty():
        return []
    share = lost.height / earlier.height
    opening = (
        f"It lacks {lost.height:,} of the {earlier.height:,} rows of {earlier_name}, such as "
        f"{_examples(table, lost)}, and with snapshot = true they no longer count."
    )
    time = next(column.name for column in table.columns if column.type is Type.TIME and column.is_required)
    has_lost_the_end = (lost[time] > latest[time].max()).sum() > _FEW_ROWS if latest.height else True
    if has_lost_the_end or share > (_SHARP_SHARE if lost.height > _FEW_ROWS else _SHARP_SHARE_OF_FEW):
        message = (
            f"{opening} If it is old, cut short or filtered, the results are wrong: export it again, "
            f"or {fix}. If the two files cover different assets, give each its own [[source]]."
        )
        return [Finding("warning", "snapshot_shrank", file, message)]
    return [Finding("info", "snapshot_lost_rows", file, opening)]


def snapshot_suggestion(tables: Tables, file: str) -> list[Finding]:
    """Whether the latest export of orders, `file`, reaches back to the start and repeats the one before."""
    orders, readings = tables[WORK_ORDERS], tables[READINGS]
    if readings.height < 2:
        return []
    previous, last = readings.tail(2).to_dicts()
    if not 0 < previous["records"] <= 2 * last["records"] or orders.height > 4 * last["records"]:
        return []
    is_latest = orders["load_id"] == last["load_id"]
    latest = orders.select("work_order_id", "asset_id", "occurred_at").filter(is_latest)
    lost = _rows_missing_from_latest(WORK_ORDERS, orders.filter(~is_latest), latest).unique(
        IDENTITY[WORK_ORDERS], keep="last", maintain_order=True
    )
    has_lost_the_start = (lost["occurred_at"] < latest["occurred_at"].min()).any()
    if has_lost_the_start or lost.height > min(latest.height, previous["records"]) / 3:
        return []
    opening = "Each export seems to hold the whole history."
    if lost.is_empty():
        message = (
            f"{opening} If so, set snapshot = true on its [[source]], so that a deleted order stops counting."
        )
        return [Finding("info", "whole_history_export", file, message)]
    message = (
        f"{opening} {lost.height:,} order(s) of earlier exports, such as {_examples(WORK_ORDERS, lost)}, "
        "are not in this one and still count. If they were deleted, set snapshot = true on its [[source]]."
    )
    return [Finding("warning", "whole_history_export", file, message)]
