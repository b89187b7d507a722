"""Orders that overlap or touch, taken together as one stop."""

from datetime import timedelta

import polars as pl

from transforms.lifetimes.clock import duration_of

# A stated downtime beyond this would overflow a timestamp, and outlasts any window anyway.
_LONGEST_STOP_HOURS = 1e7

ORDER_NAME = pl.coalesce("work_order_id", pl.format("{}:{}", "file", "line"))


def _sum_of_known(name: str) -> pl.Expr:
    return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()).alias(name)


def merge_stops(renewals: pl.DataFrame, merge_within_hours: float) -> pl.DataFrame:
    """Stops in order of position and time, from failure and replacement orders with their `position`."""
    stated_end = pl.coalesce(
        "finished_at",
        pl.col("occurred_at") + duration_of(pl.col("downtime_hours").clip(upper_bound=_LONGEST_STOP_HOURS)),
    )
    down_until = pl.col("renewed_at").cum_max().shift().over("position")
    begins_stop = pl.col("occurred_at") > down_until + timedelta(hours=merge_within_hours)
    return (
        renewals.lazy()
        .select(
            "position",
            "occurred_at",
            "cost",
            "labour_hours",
            "failure_mode",
            order=ORDER_NAME,
            is_planned=pl.col("work_type") == "replacement",
            renewed_at=pl.coalesce(stated_end, "occurred_at"),
            is_timed=stated_end > pl.col("occurred_at"),
        )
        .sort("position", "occurred_at", "is_planned", "order")
        .with_columns(stop=begins_stop.fill_null(True).cum_sum())
        .group_by("stop", maintain_order=True)
        .agg(
            pl.col("position", "is_planned").first(),
            pl.col("renewed_at").max(),
            pl.col("is_timed").any(),
            pl.col("failure_mode").first(ignore_nulls=True),
            _sum_of_known("cost"),
            _sum_of_known("labour_hours"),
            stopped_at=pl.col("occurred_at").first(),
            first_order=pl.col("order").first(),
            orders=pl.len(),
        )
        .with_columns(
            work_type=pl.when("is_planned").then(pl.lit("replacement")).otherwise(pl.lit("failure")),
            failure_mode=pl.when(~pl.col("is_planned")).then("failure_mode"),
        )
        .drop("stop", "is_planned")
        .collect()
    )
