"""Orders that overlap or touch, taken together as one stop."""

import numpy as np
import polars as pl

from transforms.common.frames import category
from transforms.lifetimes.clock import MICROSECONDS_PER_HOUR, duration_of

# A stated downtime beyond this would overflow a timestamp, and outlasts any window anyway.
_LONGEST_STOP_HOURS = 1e7
STATED_DOWNTIME_END = pl.col("occurred_at") + duration_of(
    pl.col("downtime_hours").clip(upper_bound=_LONGEST_STOP_HOURS)
)


def order_names(orders: pl.DataFrame) -> pl.Expr:
    """Each order's number, else its file and line."""
    if orders["work_order_id"].has_nulls():
        return pl.coalesce("work_order_id", pl.format("{}:{}", "file", "line"))
    return pl.col("work_order_id")


def _sum_of_known(name: str) -> pl.Expr:
    return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()).alias(name)


def begins_stop(orders: pl.DataFrame, merge_within_hours: float) -> pl.Series:
    """Whether each order, sorted by `position` and time, comes after all earlier ones there have ended."""
    position = orders["position"].to_numpy()
    occurred, renewed = (orders[name].to_physical().to_numpy() for name in ("occurred_at", "renewed_at"))
    # Complex numbers compare by their real part first, so the running maximum restarts with each position.
    down_until = (
        np.maximum.accumulate(position + 1j * renewed).imag + merge_within_hours * MICROSECONDS_PER_HOUR
    )
    begins = np.ones(orders.height, bool)
    begins[1:] = (position[1:] != position[:-1]) | (occurred[1:] > down_until[:-1])
    return pl.Series(begins)


def timed_orders(renewals: pl.DataFrame) -> pl.DataFrame:
    """Failure and replacement orders in order of `position` and time, each with when the part ran again."""
    occurred, finished = pl.col("occurred_at"), pl.col("finished_at")
    # With dates alone, a finish on the same day says less than a stated downtime does.
    stated_end = pl.coalesce(pl.when(finished > occurred).then(finished), STATED_DOWNTIME_END)
    return renewals.select(
        "position",
        "occurred_at",
        "work_type",
        "cost",
        "labour_hours",
        "downtime_hours",
        "failure_mode",
        action=pl.when(pl.col("work_type") == "replacement").then(category("replace")).otherwise("action"),
        first_order=order_names(renewals),
        renewed_at=pl.coalesce(stated_end, occurred),
        is_timed=(stated_end > occurred).fill_null(False),
        is_same_day=(finished == occurred).fill_null(False),
    ).sort("position", "occurred_at", pl.col("work_type") == "replacement", maintain_order=True)


def merge_stops(orders: pl.DataFrame, merge_within_hours: float) -> pl.DataFrame:
    """Stops in order of position and time, from `timed_orders`."""
    begins = begins_stop(orders, merge_within_hours)
    stops = orders.filter(begins).with_columns(orders=pl.lit(1, pl.UInt32))
    # Most stops are one order, and only the others need adding up.
    shared = (
        orders.with_columns(stop=begins.cum_sum() - 1)
        .filter(~(begins & begins.shift(-1, fill_value=True)))
        .group_by("stop", maintain_order=True)
        .agg(
            pl.col("renewed_at").max(),
            pl.col("is_timed").any(),
            pl.col("failure_mode").first(ignore_nulls=True),
            _sum_of_known("cost"),
            _sum_of_known("labour_hours"),
            orders=pl.len(),
            is_replaced=pl.col("action").eq_missing("replace").any(),
            is_repaired=pl.col("action").eq_missing("repair").all(),
        )
        .with_columns(
            action=pl.when("is_replaced")
            .then(category("replace"))
            .when("is_repaired")
            .then(category("repair"))
        )
        .drop("is_replaced", "is_repaired")
    )
    stops = stops.with_columns(
        stops[total.name].scatter(shared["stop"], total) for total in shared.drop("stop")
    )
    return stops.rename({"occurred_at": "stopped_at"}).with_columns(
        failure_mode=pl.when(pl.col("work_type") == "failure").then("failure_mode"),
        is_same_day=pl.col("is_same_day") & ~pl.col("is_timed") & (pl.col("work_type") == "failure"),
    )
