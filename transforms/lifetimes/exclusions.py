"""A record of the orders and spans that stay out of the lives."""

from datetime import datetime, timedelta

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, merged
from transforms.inputs.window import HAPPENED

LONG_STOP = timedelta(days=180)
_FEWEST_ASSETS_TO_DOUBT = 10
# With this share of assets failing just once, a steady rate would leave a seventh with no failure.
_SHARE_FAILING_ONCE = 1 / 3


def orders_outside_history(orders: pl.DataFrame, start: datetime, end: datetime) -> Tables:
    ignored = "and are not counted as history"
    cases = (
        (pl.col("status") == "cancelled", "cancelled_orders", f"are cancelled, {ignored}"),
        (pl.col("status") == "planned", "planned_orders", f"are only planned, {ignored}"),
        (HAPPENED & (pl.col("occurred_at") > end), "orders_after_as_of", f"are dated after as_of, {ignored}"),
        (
            HAPPENED & (pl.col("occurred_at") < start),
            "orders_before_start",
            "are dated before history_start, and tell only the age of the parts then in place",
        ),
    )
    return merged(
        *(
            finding_per_row(
                orders.lazy().filter(applies).group_by("file").len().collect(),
                "info",
                code,
                "file",
                pl.format(f"{{}} order(s) {words}.", "len"),
            )
            for applies, code, words in cases
        )
    )


def spans_of_unknown_age(left_out: pl.DataFrame) -> Tables:
    counts = (
        left_out.filter(pl.col("age_hours").is_null())
        .group_by("component")
        .agg(pl.len(), failures=pl.sum("failed"))
    )
    message = pl.format(
        "{} first lives ({} ending in failure) began at an unknown time, so the plain fits leave them out. "
        "To date them, give installed_at, and is_original or an earlier history_start.",
        "len",
        "failures",
    )
    return finding_per_row(counts, "info", "unknown_age", "component", message)


def events_at_age_zero(left_out: pl.DataFrame) -> Tables:
    """Findings for the events left out because no running time came before them."""
    counts = (
        left_out.filter("failed", pl.col("age_hours").is_not_null()).group_by("component", "measure").len()
    )
    message = pl.format(
        "{} '{}' event(s) came with no running time before them, which no life model can take. They are "
        "left out of the fit. Dates without times, or a meter that stood still, cause this.",
        "len",
        "measure",
    )
    return finding_per_row(counts, "warning", "zero_length_life", "component", message)


def long_stops(stops: pl.DataFrame) -> Tables:
    length = pl.col("renewed_at") - pl.col("stopped_at")
    message = pl.format(
        "The stop that order {} begins lasts from {} to {}. That time is not counted as running, and its {} "
        "order(s) count as one event. Check for a mistyped finish date.",
        "first_order",
        pl.col("stopped_at").dt.date(),
        pl.col("renewed_at").dt.date(),
        "orders",
    )
    return finding_per_row(stops.filter(length > LONG_STOP), "warning", "long_stop", "asset_id", message)


def mixed_clocks(positions: pl.DataFrame) -> Tables:
    counts = (
        positions.group_by("component")
        .agg(pl.len(), on_calendar=(pl.col("clock") == "calendar").sum())
        .filter(pl.col("on_calendar") > 0, pl.col("on_calendar") < pl.col("len"))
    )
    message = pl.format(
        "{} of its {} positions age by the calendar and the rest by operating hours. Unless those run all "
        "the time, give them meter readings or operating_hours_per_year.",
        "on_calendar",
        "len",
    )
    return finding_per_row(counts, "warning", "mixed_clocks", "component", message)


def missing_survivors(fleet: pl.DataFrame, failures: pl.DataFrame) -> Tables:
    """Classes known only from their failures. `failures` has the count of each position of an `asset`."""
    count = pl.col("failures")
    classes = (
        fleet.join(failures.group_by("asset").agg(count.sum()), on="asset")
        .group_by(pl.col("asset_class").fill_null("assets with no class"))
        .agg(pl.len(), pl.any("is_registered"), fewest=count.min(), once=(count == 1).sum())
        .filter(
            ~pl.col("is_registered"),
            pl.col("fewest") > 0,
            pl.col("len") >= _FEWEST_ASSETS_TO_DOUBT,
            pl.col("once") >= _SHARE_FAILING_ONCE * pl.col("len"),
        )
    )
    message = pl.format(
        "All {} of its known assets have failed, {} of them only once, so there are probably others that "
        "never failed and are in no order. Without those survivors, lives come out too short and failure "
        "rates too high. Add an asset register that lists them all.",
        "len",
        "once",
    )
    return finding_per_row(classes, "warning", "no_survivors", "asset_class", message)
