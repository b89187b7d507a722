"""Which rows without an order number, in several exports, are one order.

Only rows with the same asset and time can be. Equal rows are paired first: an export's n-th copy of a row is
another's n-th copy. The rest are paired one to one, the most alike first, unless they tell of different work.
"""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, merged
from transforms.inputs.combining.copies import (
    EXPORT,
    NEVER_TOGETHER,
    PROVENANCE,
    conflicts,
    entries_of,
    exports_with,
    is_same,
    latest_copies,
    pair_with_later_entries,
    rivals_at,
    with_orders,
)
from transforms.inputs.layout.order_rows import possible_repeats

_MOMENT = ("asset_id", "occurred_at")
_LIKENESS = ("work_type", "part", "description", "failure_mode", "finished_at", "downtime_hours", "cost")


def one_copy_of_each_job(orders: pl.DataFrame, sheets: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    is_unnumbered = orders["work_order_id"].is_null()
    if not is_unnumbered.any():
        return orders, {}
    # An export may gain or lose the column of numbers, and only then can a numbered row be a copy.
    is_numberless = ~EXPORT.is_in(exports_with(orders, "work_order_id", sheets).implode())
    is_candidate = is_unnumbered | orders.select(is_numberless.any()).item()
    rows = possible_repeats(orders.select(_MOMENT).hash_rows(), is_candidate)
    if rows.is_empty():
        return orders, {}
    rivals = (
        rivals_at(orders, rows, sheets)
        .with_columns(content=orders.drop(PROVENANCE)[rows].hash_rows(), is_numberless=is_numberless)
        .filter(pl.col("export").min().over(_MOMENT) < pl.col("export").max().over(_MOMENT))
        .with_columns(
            copy=pl.int_range(pl.len()).over("export", "content"),
            place=pl.int_range(pl.len()).over("export", *_MOMENT),
        )
        .with_columns(entry=pl.col("row").min().over(*_MOMENT, "content", "copy"))
    )
    pairs = _pairs(entries_of(rivals), orders)
    revisions = _one_to_one(pairs.filter("is_revision"))
    unmatched = pairs.filter(is_same("source"), is_same("work_type"), ~conflicts("part"))
    for side in ("entry", "entry_later"):
        unmatched = unmatched.join(revisions, on=side, how="anti")
    return latest_copies(orders, with_orders(rivals, revisions), sheets), _findings(revisions, unmatched)


def _pairs(entries: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """Entries of one asset and time, with `is_revision`: whether the later could be the earlier, changed."""
    numbers = [pl.col("work_order_id").is_null(), pl.col("work_order_id_later").is_null()]
    pairs = pair_with_later_entries(entries, *_MOMENT).filter(
        NEVER_TOGETHER, pl.all_horizontal(numbers) | pl.col("is_numberless") | pl.col("is_numberless_later")
    )
    # An export that lists this type of work would still list the row, had its type not been changed.
    types = (orders if pairs.height else orders.clear()).select("work_type", export_later=EXPORT).unique()
    pairs = pairs.join(types.with_columns(lists_type=True), on=["export_later", "work_type"], how="left")
    text, later_text = (pl.col(name).str.to_lowercase() for name in ("description", "description_later"))
    is_same_text = (later_text.str.starts_with(text) | text.str.starts_with(later_text)).fill_null(False)
    has_clock = pl.col("occurred_at") != pl.col("occurred_at").dt.truncate("1d")
    is_retyped = is_same("source") & (is_same_text | pl.col("lists_type").is_not_null())
    is_reworded = is_same("source") & is_same("work_type") & (has_clock | pl.col("is_open"))
    return pairs.with_columns(
        is_revision=(is_same("work_type") | is_retyped)
        & (is_same_text | ~conflicts("description") | is_reworded)
        & (~conflicts("part") | (is_same_text & is_same("source")))
    )


def _one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """Greedy matching: the next export first, then the most cells in common, then the order of the rows."""
    exports = pairs.select("entry", "entry_later", "export", next="exports_later").explode("next")
    next_exports = (
        exports.filter(pl.col("next") > pl.col("export")).group_by("entry", "entry_later").agg(pl.min("next"))
    )
    left = pairs.join(next_exports, on=["entry", "entry_later"]).sort(
        "next",
        -pl.col("export"),
        pl.sum_horizontal((~is_same(name)).alias(name) for name in _LIKENESS),
        (pl.col("place") - pl.col("place_later")).abs(),
        "entry",
        "entry_later",
    )
    chosen = [left.clear()]
    while left.height:
        # A pair that is the first choice of both its entries is the one that a greedy pass would take.
        chosen.append(left.filter(pl.all_horizontal(pl.col("entry", "entry_later").is_first_distinct())))
        for side in ("entry", "entry_later"):
            left = left.filter(~pl.col(side).is_in(chosen[-1][side].implode()))
    return pl.concat(chosen)


def _findings(revisions: pl.DataFrame, unmatched: pl.DataFrame) -> Tables:
    def count_by_file(pairs: pl.DataFrame) -> pl.DataFrame:
        by_file = pairs.sort("entry_later", "entry").group_by("file_later", maintain_order=True)
        return by_file.agg(pl.first("file", "line", "line_later"), rows=pl.n_unique("entry_later"))

    opening = pl.format(
        "{} row(s) with no order number have the asset and time of an earlier export's, as line {} has "
        "those of {} line {}",
        "rows",
        "line_later",
        "file",
        "line",
    )
    once = opening + ". They are taken for the same orders, changed, and count once."
    twice = opening + ", but another description. Both count. To tell copies apart, export order numbers."
    return merged(
        finding_per_row(count_by_file(revisions), "info", "revised_order", "file_later", once),
        finding_per_row(count_by_file(unmatched), "warning", "possible_repeat", "file_later", twice),
    )
