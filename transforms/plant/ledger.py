"""What the orders say of each asset's months: their number and cost, PM compliance and the backlog.

Each function gives rows of an `asset`, a `month` and amounts, which `sum_by_month` adds up.
"""

from datetime import timedelta

import polars as pl

from transforms.common.frames import as_categories
from transforms.inputs.layout.order_rows import number_orders_and_places, possible_repeats
from transforms.inputs.window import HAPPENED
from transforms.plant.calendar import Calendar

IS_FAILURE = pl.col("work_type") == "failure"
IS_PLANNED = ~IS_FAILURE & (pl.col("work_type") != "alarm")
_IS_CANCELLED = pl.col("status").eq_missing("cancelled")
_SECONDS_PER_DAY = 86_400
_USED = (
    *("asset_id", "work_type", "status", "occurred_at", "started_at", "finished_at", "due_at"),
    *("downtime_hours", "labour_hours", "cost", "file"),
)


def prepare_ledger(orders: pl.DataFrame, asset_ids: pl.Series) -> pl.DataFrame:
    """The orders with their `asset`, a row of `asset_ids`; their `share` of an order; and `is_unfinished`."""
    numbered = as_categories(asset_ids.to_frame("asset_id").with_row_index("asset"), "asset_id")
    ledger = orders.select(_USED).with_columns(share=_order_shares(orders))
    ledger = ledger.join(numbered, on="asset_id", how="left", maintain_order="left")
    return ledger.with_columns(is_unfinished=_is_unfinished(ledger))


def _order_shares(orders: pl.DataFrame) -> pl.Series:
    """An order on several rows, for several assets or parts, is shared equally among them."""
    shares, numbers = pl.ones(orders.height, eager=True), orders["work_order_id"]
    repeats = possible_repeats(numbers.hash(), numbers.is_not_null())
    if repeats.is_empty():
        return shares
    rows = orders.select("asset_id", "part", "occurred_at", "status", "file", "work_order_id")[repeats]
    rows = rows.with_columns(row=repeats, number=pl.concat_str("file", "work_order_id", separator="\n"))
    shared = number_orders_and_places(rows).select(1 / pl.len().over("order", HAPPENED))
    return shares.scatter(repeats, shared.to_series())


def _is_unfinished(ledger: pl.DataFrame) -> pl.Expr:
    """With no status, a missing finish shows it only where most such work in the export has one."""
    status, has_end = pl.col("status"), pl.col("finished_at").is_not_null()
    by_status = (status == "planned") | ((status == "open") & ~has_end)
    if ledger["status"].has_nulls() and ledger["finished_at"].count():
        lacks_end = ~has_end & pl.col("downtime_hours").is_null()
        by_status = by_status.fill_null(lacks_end & (has_end.mean().over("file", "work_type") > 0.5))
    return by_status.fill_null(False) & (pl.col("work_type") != "alarm")


def count_orders(ledger: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    share, cost, labour = pl.col("share"), pl.col("cost"), pl.col("labour_hours")
    return (
        ledger.lazy()
        .filter(HAPPENED, calendar.covers(pl.col("occurred_at")))
        .select(
            "asset",
            "cost",
            "labour_hours",
            month=calendar.month_of(pl.col("occurred_at")),
            orders=share,
            planned_orders=share * IS_PLANNED,
            failure_orders=share * IS_FAILURE,
            failure_cost=cost * IS_FAILURE,
            planned_labour_hours=labour * IS_PLANNED,
            priced_orders=cost.is_not_null(),
            booked_orders=labour.is_not_null(),
        )
        .collect()
    )


def count_due_work(ledger: pl.DataFrame, calendar: Calendar, grace_hours: float) -> pl.DataFrame:
    """Work that is unfinished but can still be on time is not counted yet."""
    due, occurred, share = pl.col("due_at"), pl.col("occurred_at"), pl.col("share")
    deadline = calendar.midnight(due, 1) + timedelta(hours=grace_hours)
    # In an export with no finishes, a date that is sometimes past the due day is that of the work.
    dates_the_work = (pl.col("finished_at").count() == 0) & (occurred >= calendar.midnight(due, 1)).any()
    work = (
        ledger.filter(due.is_not_null(), IS_PLANNED)
        .with_columns(dates_the_work=dates_the_work.over("file"))
        .with_columns(
            done_at=pl.when(~pl.col("is_unfinished")).then(
                pl.coalesce("finished_at", "started_at", pl.when("dates_the_work").then(occurred))
            )
        )
        .filter(calendar.covers(due))
    )
    done = pl.col("done_at")
    is_done = (done <= calendar.end).fill_null(False)
    is_undated = ~_IS_CANCELLED & ~pl.col("is_unfinished") & done.is_null()
    is_due = ~_IS_CANCELLED & ~is_undated & (is_done | (deadline <= calendar.end))
    return work.filter(is_due | is_undated | _IS_CANCELLED).select(
        "asset",
        month=calendar.month_of(due),
        pm_due=share * is_due,
        pm_on_time=share * (is_due & is_done & (done < deadline)),
        pm_cancelled=share * _IS_CANCELLED,
        pm_undated=share * is_undated,
    )


def count_backlog(ledger: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """A row for each order and each month at whose end it stood open."""
    raised, share = pl.col("occurred_at"), pl.col("share")
    done = pl.coalesce("finished_at", pl.max_horizontal("started_at", raised))
    is_open_in_calendar = pl.col("is_unfinished") | ((done > raised) & (done >= calendar.start))
    standing = (
        ledger.lazy()
        .filter(is_open_in_calendar, raised <= calendar.end, ~_IS_CANCELLED, pl.col("work_type") != "alarm")
        .select(
            "asset",
            "share",
            raised,
            first=calendar.month_of(raised).clip(lower_bound=0),
            closing=pl.when("is_unfinished").then(calendar.months.height).otherwise(calendar.month_of(done)),
        )
        .filter(pl.col("closing") > pl.col("first"))
        .with_columns(month=pl.int_ranges("first", "closing", dtype=pl.Int32))
        .explode("month")
        .collect()
    )
    age = pl.lit(calendar.months["ends_at"].gather(standing["month"])) - raised
    return standing.select(
        "asset",
        "month",
        backlog_orders=share,
        backlog_age_days=share * age.dt.total_seconds() / _SECONDS_PER_DAY,
    )
