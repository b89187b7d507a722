"""One order on several rows of one export.

Rows for different assets, parts or types of work stay apart, and so do rows more than a month apart, whose
number was used again. The others, such as one for each craft, are summed into one.
"""

from datetime import timedelta

import numpy as np
import polars as pl

from transforms.common.findings import Finding, Severity
from transforms.inputs.sources.source import ADDITIVE, Source
from transforms.inputs.sources.words import first_few

IS_UNFINISHED = pl.col("status").is_in(["planned", "open"]).fill_null(False)

_LONGEST_PAUSE = timedelta(days=30)
# A number that is booked to for longer is a standing order, and each of its days is a job.
_LONGEST_ORDER = timedelta(days=90)
_LEAST_DISTINCT_TOTALS = 3
_EARLIEST, _LARGEST = ("occurred_at", "started_at"), ("finished_at", "downtime_hours", "updated_at")


def _fold_column(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.String).str.to_lowercase().str.replace_all(" ", "", literal=True)


def possible_repeats(hashes: pl.Series, is_candidate: pl.Series) -> pl.Series:
    """The rows that share their hash with another: few, and far quicker to find than equal values."""
    ordered = np.sort(hashes.filter(is_candidate).to_numpy())
    shared = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])
    return (hashes.is_in(shared.implode()) & is_candidate).arg_true()


def one_row_for_each_job(
    file: str, orders: pl.DataFrame, lines: pl.DataFrame, source: Source
) -> tuple[pl.DataFrame, list[Finding]]:
    """Merge the rows that an export gives for one job.

    The exported text in `lines` tells two like crafts from one row given twice.
    """
    numbers = orders["work_order_id"].str.to_lowercase()
    at = possible_repeats(numbers.hash(), numbers.is_not_null())
    if at.is_empty():
        return orders, []
    rows = number_orders_and_places(orders[at].with_columns(row=at, number=numbers.gather(at)))
    distinct = rows.filter(
        pl.struct("number", text=lines["text"].gather(rows["line"] - 1)).is_first_distinct()
    )
    current = _drop_earlier_states(distinct).with_columns(
        job=pl.col("row").min().over("place", "work_type", "status")
    )
    totals = _totals(current) if source.order_totals is None else source.order_totals
    # A total is shared equally among the rows that repeat it. Unless told, each asset is given its own.
    within = ["order", "asset"] if source.order_totals is None else ["order"]
    shares = current.with_columns(pl.col(name) / pl.len().over(*within, name) for name in totals)
    jobs = shares.group_by("job").agg(combine_column(name).alias(name) for name in orders.columns).drop("job")
    others = orders.filter(~pl.row_index().is_in(at.implode()))
    findings = _findings(file, rows, distinct, current)
    if source.order_totals is None:
        findings += _total_findings(file, current, totals)
    return others.merge_sorted(jobs.sort("line"), "line"), findings


def number_orders_and_places(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `order`, for one use of a number, and `place`, for one asset and part within it."""
    first_row = pl.col("row").min()
    is_new = (pl.col("occurred_at").diff() > _LONGEST_PAUSE) | (pl.col("number") != pl.col("number").shift())
    time = pl.col("occurred_at")
    is_standing = (time.max() - time.min()).over("order") > _LONGEST_ORDER
    is_new_day = time.dt.date() != time.dt.date().shift()
    return (
        rows.sort("number", "occurred_at")
        .with_columns(
            order=is_new.fill_null(True).cum_sum(), asset=_fold_column("asset_id"), of=_fold_column("part")
        )
        .with_columns(order=(is_new | (is_standing & is_new_day)).fill_null(True).cum_sum())
        .with_columns(place=first_row.over("order", "asset", "of"))
        .sort("row")
    )


def _drop_earlier_states(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows without an order's earlier states, which a file holds when exports were pasted together."""
    changed_at, is_cancelled = pl.col("updated_at"), (pl.col("status") == "cancelled").fill_null(False)
    is_older = ~changed_at.has_nulls() & (changed_at < changed_at.max())
    has_ended = (pl.col("status") == "closed").fill_null(pl.col("finished_at").is_not_null()) | is_cancelled
    progress = 2 * has_ended.cast(pl.Int8) + (pl.col("status") == "open").fill_null(False).cast(pl.Int8)
    # A line with no status and no end may be for materials, so only equal figures make it a copy.
    is_unended_copy = ~has_ended & has_ended.any().over("place", "occurred_at", *ADDITIVE)
    return (
        rows.filter(~is_older.over("number", "asset", "of", pl.col("occurred_at").dt.year()))
        .filter(~(IS_UNFINISHED & (progress < progress.max().over("place"))) & ~is_unended_copy)
        .filter(is_cancelled | ~is_cancelled.last().over("place", *ADDITIVE))
    )


def _repeated_figures(rows: pl.DataFrame, name: str, *within: str) -> pl.Series:
    """The figure of each group of several rows, if every group has one figure on all its rows."""
    groups = rows.group_by(within).agg(pl.len(), figure=pl.max(name), figures=pl.n_unique(name))
    groups = groups.filter(pl.col("len") > 1, pl.col("figure") != 0)
    return groups["figure"] if (groups["figures"] == 1).all() else groups["figure"].clear()


def _totals(rows: pl.DataFrame) -> list[str]:
    """The columns that give the whole order's figure on each of its rows, as a joined report does.

    Two people often book the same hours, so labour is a total only beside a cost that is one.
    """
    is_total = len(_repeated_figures(rows, "cost", "job")) > 0 or (
        _repeated_figures(rows, "cost", "order", "asset").n_unique() >= _LEAST_DISTINCT_TOTALS
    )
    return [name for name in ADDITIVE if is_total and len(_repeated_figures(rows, name, "order", "asset"))]


def combine_column(name: str) -> pl.Expr:
    value = pl.col(name)
    if name in ADDITIVE:
        return pl.when(value.count() > 0).then(value.sum())
    if name == "description":
        return value.drop_nulls().unique(maintain_order=True).str.join("; ").replace("", None)
    if name in _EARLIEST:
        return value.min()
    return value.max() if name in _LARGEST else value.first(ignore_nulls=True)


def _findings(file: str, rows: pl.DataFrame, distinct: pl.DataFrame, current: pl.DataFrame) -> list[Finding]:
    def finding(severity: Severity, code: str, found: pl.DataFrame, what: str) -> list[Finding]:
        numbers = found.unique("number", keep="first", maintain_order=True)["work_order_id"]
        message = f"{file}: {len(numbers):,} order number(s), such as {first_few(numbers.head(3))}, {what}"
        return [Finding(severity, code, file, message)] if len(numbers) else []

    def rows_that_differ_in(name: str, within: str) -> pl.DataFrame:
        return current.filter(pl.col(name).min().over(within) < pl.col(name).max().over(within))

    time = pl.col("occurred_at")
    return [
        *finding(
            "warning",
            "repeated_order_number",
            rows.join(distinct, on="row", how="anti", maintain_order="left"),
            "have a row given twice, cell for cell, which counts once. If the rows are different lines "
            "of the order, export a column that tells them apart.",
        ),
        *finding(
            "warning",
            "repeated_order_number",
            distinct.join(current, on="row", how="anti", maintain_order="left"),
            "are given in several states, and only the latest counts.",
        ),
        *finding(
            "warning",
            "summed_order",
            current.filter((time.max() - time.min()).over("job") > timedelta(days=1)),
            "have rows for one asset on several days, which count as one job. If each day is a job of its "
            "own, join the date to work_order_id in `columns`.",
        ),
        *finding(
            "info", "summed_order", rows_that_differ_in("row", "job"), "have several rows, which are summed."
        ),
        *finding(
            "info",
            "split_order",
            rows_that_differ_in("job", "order"),
            "cover several assets or parts, and each counts.",
        ),
        *finding(
            "info",
            "reused_order_number",
            rows_that_differ_in("order", "number"),
            "have rows far apart in time, which count as different orders.",
        ),
    ]


def _total_findings(file: str, rows: pl.DataFrame, totals: list[str]) -> list[Finding]:
    findings = []
    for name in ADDITIVE:
        if name in totals:
            outcome = "is taken for the order's total, and counts once for each asset"
        elif len(_repeated_figures(rows, name, "order")):
            outcome = "counts on each row"
        else:
            continue
        message = (
            f"{file}: {name} is the same on every row of an order, and {outcome}. To settle it, list the "
            "columns that repeat the order's total under `order_totals`, or give an empty list."
        )
        findings.append(Finding("warning", "repeated_figure", file, message))
    return findings
