"""The stretch of time that the history covers."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables
from transforms.common.plant_settings import PlantSettings
from transforms.errors import ConfigurationError
from transforms.inputs.log_end import ORDER_TIMES, count_dates_by_day, find_log_end

HAPPENED = ~pl.col("status").is_in(["cancelled", "planned"]).fill_null(False)
# A late order that would lengthen the history by more than this share is taken to be misdated.
_MOST_EXTENSION = 0.2


@dataclass(frozen=True)
class Window:
    """An end is None where neither the settings nor any order gives it.

    Where it `has_strays`, orders are dated after the log's end. The plain lives then run on to
    `late_work_at`, if a cost shows that one of those was real work.
    """

    start: datetime | None
    end: datetime | None
    has_strays: bool = False
    late_work_at: datetime | None = None


def find_window(
    orders: pl.DataFrame, plant: PlantSettings, today: date, readings: pl.DataFrame | None = None
) -> Window:
    """`today` only refuses an end that has not yet come. With no orders, the `readings` give the ends."""
    tonight = datetime.combine(today + timedelta(days=1), time())
    start, end = plant.on_table_clock(plant.history_start), plant.on_table_clock(plant.as_of)
    if plant.as_of and plant.as_of.replace(tzinfo=None) > tonight:
        raise ConfigurationError(
            f"as_of ({plant.as_of:%Y-%m-%d}) is in the future, and time that has not passed would count as "
            "survival. Set it to today or earlier, or leave it out."
        )
    if orders.is_empty() and readings is not None:
        read_at = readings["read_at"].filter(readings["read_at"] <= (end or tonight))
        first, last = read_at.to_frame().select(first=pl.min("read_at"), last=pl.max("read_at")).row(0)
        start, end = start or first, end or last
    happened, has_strays = orders.lazy().filter(HAPPENED), False
    if end is None:
        days = count_dates_by_day(happened)
        end = find_log_end(days)
        # The tables' clock may be up to a day ahead of this machine's.
        if end and end > tonight + timedelta(days=1):
            end = _end_before_bookings(happened, tonight)
        has_strays = end is not None and end < days["last"][-1]
    first = happened.select(pl.min("occurred_at")).collect().item()
    window = Window(start or (first if end else None), end, has_strays)
    if window.start and window.end and window.start > window.end:
        raise ConfigurationError(
            f"The history would start ({window.start:%Y-%m-%d %H:%M}) after it ends "
            f"({window.end:%Y-%m-%d %H:%M}). Check [plant] history_start and as_of against the orders' dates."
        )
    if not (has_strays and window.start and end):
        return window
    is_near = pl.col("occurred_at").is_between(end, end + (end - window.start) * _MOST_EXTENSION, "right")
    paid = happened.filter(is_near, pl.col("cost") > 0, pl.col("work_type") == "failure")
    return replace(window, late_work_at=paid.select(pl.max("occurred_at")).collect().item())


def _end_before_bookings(orders: pl.LazyFrame, tonight: datetime) -> datetime | None:
    """For a log that runs on into the future: its last failure, which stays put as booked dates pass."""
    latest = pl.max_horizontal(pl.when(pl.col(name) < tonight).then(name) for name in ORDER_TIMES)
    last_failure = latest.filter(pl.col("work_type") == "failure").max()
    end: datetime | None = orders.select(pl.coalesce(last_failure, latest.max())).collect().item()
    return end


def report_stray_orders(orders: pl.DataFrame, window: Window) -> Tables:
    if not window.has_strays:
        return {}
    strays = (
        orders.lazy()
        .select("file", "line", "status", latest=pl.max_horizontal(ORDER_TIMES))
        .filter(HAPPENED, pl.col("latest") > window.end)
        .sort("latest", "line")
        .group_by("file")
        .agg(pl.len(), pl.last("line", "latest"))
    )
    plain = window.late_work_at and (
        f" core.lifetimes and results.fits alone run on to {window.late_work_at:%Y-%m-%d}, the last failure "
        "with a cost, and count the time between as survival."
    )
    message = pl.format(
        f"The log ends on {window.end:%Y-%m-%d}, but {{}} order(s) have a later date, up to {{}} at line "
        f"{{}}. The history ends with the log, and leaves out what is dated after it.{plain or ''} Correct "
        "the dates, or give work that is yet to be done the status planned. If they are right, set as_of.",
        "len",
        pl.col("latest").dt.date(),
        "line",
    )
    return finding_per_row(strays.collect(), "warning", "stray_late_orders", "file", message)
