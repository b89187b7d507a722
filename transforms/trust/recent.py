"""The recent pace of failures, for components that no one life model describes.

A trend is not projected: real ones come in steps, and a power law fitted across a step overshoots badly.
"""

from datetime import timedelta

import polars as pl

from transforms.frames import as_text
from transforms.settings import HOURS_PER_YEAR

_SHORTEST = timedelta(days=365)
_FEWEST_FAILURES = 10


def recent_rates(components: pl.Series, positions: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """Failures and age gained in the latest period and in the one before, for each of these components.

    A period is a year, or as long as holds ten failures, but at most half the time observed.
    """
    is_wanted = pl.col("component").is_in(components.implode())
    watched = positions.filter(is_wanted).sort("component", "asset_id", "part")
    failures = (
        stops.lazy()
        .filter(is_wanted, work_type="failure")
        .select("component", "stopped_at")
        .collect()
        .pipe(as_text)
    )
    start, end = pl.col("start"), pl.col("end")
    periods = (
        watched.group_by("component")
        .agg(start=pl.min("observed_from"), end=pl.max("observed_to"))
        .join(
            failures.group_by("component").agg(pl.col("stopped_at").top_k(_FEWEST_FAILURES).min()),
            on="component",
        )
        .select(
            "component",
            "end",
            length=pl.min_horizontal(
                pl.max_horizontal(end - pl.col("stopped_at"), _SHORTEST), (end - start) / 2
            ),
        )
    )
    middle = end - pl.col("length")
    bounds = {"recent": (middle, end), "before": (middle - pl.col("length"), middle)}

    def hours(since: pl.Expr, until: pl.Expr) -> pl.Expr:
        seen = pl.min_horizontal("observed_to", until) - pl.max_horizontal("observed_from", since)
        duty = pl.col("operating_hours_per_year").fill_null(HOURS_PER_YEAR) / HOURS_PER_YEAR
        return (seen.dt.total_seconds().clip(lower_bound=0) / 3600 * duty).cum_sum().last()

    counts = (
        failures.join(periods, on="component")
        .group_by("component")
        .agg(
            pl.col("stopped_at").is_between(*ends).sum().alias(f"{name}_failures")
            for name, ends in bounds.items()
        )
    )
    return (
        watched.join(periods, on="component", maintain_order="left")
        .group_by("component")
        .agg(hours(*ends).alias(f"{name}_hours") for name, ends in bounds.items())
        .join(counts, on="component")
    )
