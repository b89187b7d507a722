"""Orders closed long after the part ran again, which would swallow the failures in between."""

import numpy as np
import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, as_text
from transforms.lifetimes.clock import duration_of, hours_between
from transforms.lifetimes.exclusions import LONG_STOP

_SHORTEST_DOUBTED_HOURS = 7 * 24
# One or two more orders may well be further work on the same stop.
_DECISIVE_FAILURE_DAYS = 5
_DECISIVE_IN_A_LONG_ORDER, _LONG_ORDER_HOURS = 3, 30 * 24
_DAYS = 2**23


def _day_key(when: str) -> pl.Expr:
    """Position and day as one number, which sorts as the pair does."""
    return pl.col("position").cast(pl.Int64) * _DAYS + pl.col(when).dt.epoch("d")


def without_late_closes(orders: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The orders with overruled finishes removed, and the orders that stayed open over later failures.

    A part cannot keep failing while it is down. So a finish is overruled by failures on several days
    before it, or by one such failure and a much shorter stated downtime, which then stands in.
    """
    length = hours_between("occurred_at", "renewed_at")
    long = orders.with_row_index().filter(length > _SHORTEST_DOUBTED_HOURS)
    failures = orders.filter(pl.col("work_type") == "failure") if long.height else long
    days = np.unique(failures.select(_day_key("occurred_at")).to_series().to_numpy())
    first, last = (
        long.select(_day_key(name)).to_series().to_numpy() for name in ("occurred_at", "renewed_at")
    )
    inside, downtime = pl.col("failure_days"), pl.col("downtime_hours")
    is_shorter = downtime < length / 2
    is_decisive = (inside >= _DECISIVE_FAILURE_DAYS) | (
        (inside >= _DECISIVE_IN_A_LONG_ORDER) & (length > _LONG_ORDER_HOURS)
    )
    holding = (
        long.with_columns(failure_days=np.searchsorted(days, last) - np.searchsorted(days, first, "right"))
        .filter(inside > 0)
        .with_columns(is_overruled=pl.when(downtime > 0).then(is_shorter).otherwise(is_decisive))
    )
    mended = holding.filter("is_overruled").select(
        "index",
        renewed_at=pl.col("occurred_at") + duration_of(downtime.fill_null(0)),
        is_timed=downtime.fill_null(0) > 0,
    )
    if mended.height:
        orders = orders.with_columns(
            orders[each.name].scatter(mended["index"], each) for each in mended.drop("index")
        )
    return orders, holding.select(
        "position", "first_order", "occurred_at", "renewed_at", "failure_days", "is_overruled"
    )


def late_close_findings(holding: pl.DataFrame) -> Tables:
    """One finding an asset and outcome. A very long stop that stands has a finding of its own."""
    worst = (
        as_text(holding)
        .filter(pl.col("is_overruled") | (pl.col("renewed_at") - pl.col("occurred_at") <= LONG_STOP))
        .sort("failure_days", "first_order")
        .group_by("asset_id", "is_overruled")
        .agg(pl.all().last(), orders=pl.len())
    )
    overruled = (
        "It is taken as closed late: the failures count, and the stop lasts its downtime_hours or is of "
        "unknown length. Correct the finish."
    )
    kept = (
        "They count as one stop. If it was only closed late, correct the finish or give its downtime_hours."
    )
    message = pl.format(
        "Order {} runs from {} to {}, yet failures were reported on {} day(s) in between. {}{}",
        "first_order",
        pl.col("occurred_at").dt.date(),
        pl.col("renewed_at").dt.date(),
        "failure_days",
        pl.when("is_overruled").then(pl.lit(overruled)).otherwise(pl.lit(kept)),
        pl.when(pl.col("orders") > 1)
        .then(pl.format(" The asset has {} such orders.", "orders"))
        .otherwise(pl.lit("")),
    )
    return finding_per_row(worst, "warning", "late_close", "asset_id", message)
