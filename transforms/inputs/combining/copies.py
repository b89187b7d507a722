"""The copies of one order that several exports give, and which of them counts.

An export is one version of a file as one source reads it, so two sheets of a workbook are two exports.
"""

import polars as pl

from transforms.inputs.layout.order_rows import IS_UNFINISHED
from transforms.inputs.sources.source import ADDITIVE

_MOST_SOURCES = 2**16
# Numbers the exports in the order of loading.
EXPORT = pl.col("load_id") * _MOST_SOURCES + pl.col("source")
PROVENANCE = ("load_id", "source", "file", "line")
# Entries are compared in pairs, and no plant has this many jobs under one number, or on one asset at once.
MOST_RIVALS = 500


def exports_with(orders: pl.DataFrame, name: str, sheets: pl.DataFrame) -> pl.Series:
    """The exports that show a column: they have a value in it, or have its heading and their source fills it.

    So the empty cells of a small export are empty, and not a column that it lacks.
    """
    given = orders.lazy().filter(pl.col(name).is_not_null()).select(EXPORT.unique().alias("export"))
    filled = given.collect(engine="streaming").to_series()
    has_heading = pl.col("columns_read").str.split("\t").list.contains(name)
    headed = sheets.filter(has_heading, pl.col("source").is_in((filled % _MOST_SOURCES).implode()))
    return pl.concat([filled, headed.select(export=EXPORT).to_series()])


def rivals_at(orders: pl.DataFrame, rows: pl.Series, sheets: pl.DataFrame) -> pl.DataFrame:
    """These rows with their `row`, `export` and `is_open`: not finished, where the export would show it."""
    shows_ends = EXPORT.is_in(exports_with(orders, "finished_at", sheets).implode())
    lacks_end = shows_ends & pl.col("finished_at").is_null() & pl.col("status").is_null()
    return orders[rows].with_columns(row=rows, export=EXPORT, is_open=IS_UNFINISHED | lacks_end)


def entries_of(rivals: pl.DataFrame) -> pl.DataFrame:
    """One row for each `entry`, a set of rows that are plainly the same job, as its latest row has it."""
    exports = rivals.group_by("entry").agg(exports=pl.col("export").unique())
    return rivals.unique("entry", keep="last", maintain_order=True).join(
        exports, on="entry", maintain_order="left"
    )


def pair_with_later_entries(entries: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Each entry beside those that agree in these columns and last in a later export, suffixed `_later`."""
    few = entries.filter(pl.len().over(names).is_between(2, MOST_RIVALS))
    pairs = few.join(few, on=names, suffix="_later", coalesce=False)
    return pairs.filter(pl.col("export") < pl.col("export_later"))


def is_same(name: str) -> pl.Expr:
    return (pl.col(name) == pl.col(f"{name}_later")).fill_null(False)


def conflicts(name: str) -> pl.Expr:
    return (pl.col(name) != pl.col(f"{name}_later")).fill_null(False)


# Two entries that one export gives side by side are two jobs.
NEVER_TOGETHER = pl.col("exports").list.set_intersection("exports_later").list.len() == 0


def with_orders(rivals: pl.DataFrame, revisions: pl.DataFrame) -> pl.DataFrame:
    """Each row's `order`: the last entry in the chain of revisions, from `entry` to `entry_later`."""
    order = rivals["entry"]
    while order.is_in(revisions["entry"].implode()).any():
        order = order.replace(revisions["entry"], revisions["entry_later"])
    return rivals.with_columns(order=order)


def latest_copies(orders: pl.DataFrame, rivals: pl.DataFrame, sheets: pl.DataFrame) -> pl.DataFrame:
    """`orders` with one export's rows for each `order` among the rivals.

    The later `updated_at` wins where every copy has one, then a finished copy, then the later load.
    """
    changed_at = pl.when(~pl.col("updated_at").has_nulls().over("order")).then("updated_at")
    is_finished = ~pl.col("is_open").all().over("order", "export")
    ranked = rivals.sort(changed_at, is_finished, "export", "row").with_columns(
        is_kept=pl.col("export") == pl.col("export").last().over("order")
    )
    dropped = ranked.filter(~pl.col("is_kept"))
    if dropped.is_empty():
        return orders
    kept = ranked.filter("is_kept")
    carried = [
        _fill_from_other_copies(orders, name, kept, dropped, sheets)
        for name in orders.columns
        if kept[name].has_nulls() and dropped[name].count()
    ]
    return orders.with_columns(carried).filter(~pl.row_index().is_in(dropped["row"].implode()))


def _fill_from_other_copies(
    orders: pl.DataFrame, name: str, kept: pl.DataFrame, dropped: pl.DataFrame, sheets: pl.DataFrame
) -> pl.Series:
    """The column, where an export that lacks it altogether takes the values of the next best copy."""
    value = pl.col(name)
    lacking = kept.filter(~pl.col("export").is_in(exports_with(orders, name, sheets).implode()))
    if name in ADDITIVE:
        lacking = lacking.filter(pl.col("order").is_unique())
    elif name == "finished_at":
        lacking = lacking.filter(~pl.col("is_open"))
    elif name == "status":
        dropped = dropped.filter(~IS_UNFINISHED)
    of_copy = value.sum() if name in ADDITIVE else pl.when(value.n_unique() == 1).then(value.first())
    given = (
        dropped.drop_nulls(name)
        .group_by("order", "export", maintain_order=True)
        .agg(of_copy.alias("given"))
        .unique("order", keep="last")
    )
    filled = lacking.join(given, on="order")
    if name in ("started_at", "finished_at"):
        filled = filled.filter(pl.col("given") >= pl.col("occurred_at"))
    if filled.is_empty():
        return orders[name]
    at = pl.repeat(None, orders.height, dtype=pl.UInt32, eager=True)
    return orders[name].fill_null(filled["given"].gather(at.scatter(filled["row"], range(filled.height))))
