"""Rows that several exports give, reduced to one. Frames come in load order, with each row's `load_id`."""

import numpy as np
import polars as pl

from transforms.findings import finding_per_row
from transforms.frames import Tables, conform, merged
from warehouse.registry import Table
from warehouse.tables.inputs import ASSETS, METERS, WORK_ORDERS

ORDER_KEY = pl.col("work_order_id").str.to_lowercase()


def _possible_repeats(hashes: pl.Series, is_candidate: pl.Series) -> pl.Series:
    """The rows that share their hash with another: few, and far quicker to find than equal values."""
    ordered = np.sort(hashes.filter(is_candidate).to_numpy())
    shared = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])
    return (hashes.is_in(shared.implode()) & is_candidate).arg_true()


def _latest_of_each_order(orders: pl.DataFrame) -> pl.Series:
    """Rows of numbered orders that lose to another: the later `updated_at` wins, then the later row."""
    key = orders.select(key=ORDER_KEY).to_series()
    repeated = _possible_repeats(key.hash(), key.is_not_null())
    rivals = orders.select("updated_at")[repeated].with_columns(row=repeated, key=key.gather(repeated))
    # An export without change times cannot be ranked by them, so the order of loading decides.
    changed_at = pl.when(~pl.col("updated_at").has_nulls().over("key")).then("updated_at")
    return rivals.sort(changed_at, "row").filter(~pl.col("key").is_last_distinct())["row"]


def _given_by_another_file(orders: pl.DataFrame) -> pl.Series:
    """Unnumbered rows that an earlier file gave: its n-th copy of a row is this file's n-th copy."""
    is_unnumbered = orders["work_order_id"].is_null()
    if orders["load_id"].filter(is_unnumbered).n_unique() < 2:
        return is_unnumbered.arg_true().clear()
    content = orders.drop("load_id", "file", "line")
    rows = _possible_repeats(content.hash_rows(), is_unnumbered)
    return (
        pl.DataFrame(
            {"row": rows, "load_id": orders["load_id"].gather(rows), "content": content[rows].to_struct()}
        )
        .with_columns(copy=pl.int_range(pl.len()).over("load_id", "content"))
        .filter(~pl.struct("content", "copy").is_first_distinct())["row"]
    )


def _distinct_orders(orders: pl.DataFrame) -> Tables:
    outdated = _latest_of_each_order(orders)
    dropped = pl.concat([outdated, _given_by_another_file(orders)])
    if dropped.is_empty():
        return {WORK_ORDERS: conform(WORK_ORDERS, orders)}
    kept = orders.filter(~pl.row_index().is_in(dropped.implode()))
    return merged({WORK_ORDERS: conform(WORK_ORDERS, kept)}, _repeats_within_a_file(orders[outdated], kept))


def _repeats_within_a_file(outdated: pl.DataFrame, kept: pl.DataFrame) -> Tables:
    """One file that repeats a number may hold one row per operation, or reuse numbers across sites."""
    counts = (
        outdated.join(kept, left_on=["load_id", ORDER_KEY], right_on=["load_id", ORDER_KEY], how="semi")
        .group_by("file")
        .agg(pl.len(), pl.min("work_order_id"))
    )
    message = pl.format(
        "{} row(s) repeat an order number of the same file (such as {}), and only each order's latest row "
        "counts. If they are different jobs, join a second heading to work_order_id in `columns`.",
        "len",
        "work_order_id",
    )
    return finding_per_row(counts, "warning", "repeated_order_number", "file", message)


def _last_of_each_key(table: Table, rows: pl.DataFrame) -> Tables:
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


def without_repeats(inputs: Tables) -> Tables:
    outputs = []
    for table, rows in inputs.items():
        if table is WORK_ORDERS:
            outputs.append(_distinct_orders(rows))
        elif table in (ASSETS, METERS):
            outputs.append(_last_of_each_key(table, rows))
        else:
            outputs.append({table: conform(table, rows)})
    return merged(*outputs)
