"""The positions whose interval or limit is not their component's: a group's own, or their line's."""

import math

import polars as pl

from transforms.common.wording import age
from transforms.decisions.group_intervals import OwnIntervals
from transforms.decisions.schedule.lines import PlantSchedule
from transforms.lifetimes.keys import POSITION_KEY, PositionKey
from transforms.reliability.components.profiles import Profiles

OWN_INTERVALS = pl.Schema(
    dict.fromkeys(("asset_id", "part", "own_age", "own_source", "own_reason"), pl.String())
    | dict.fromkeys(("own_hours", "own_limit_days"), pl.Float64())
)


def list_own_intervals(
    profiles: Profiles, schedule: PlantSchedule, groups: OwnIntervals, review: pl.DataFrame
) -> pl.DataFrame:
    """A line that the review leaves alone falls due as it states, and a statutory one never later."""
    staying = set(
        review.filter(pl.col("verdict").is_in(["keep", "too_thin"]))["pm_id", "asset_id", "component"].rows()
    )
    clocks = {each.component: each.clock for each in profiles.base}
    rows: dict[PositionKey, tuple[str, str, str | None, float, float | None]] = {
        key: (
            age(clocks[each.component], each.interval_hours),
            "advised",
            f"It has the interval of {each.asset_group}.",
            each.interval_hours,
            None,
        )
        for key, each in groups.items()
    }
    for profile in profiles.base:
        for key, (line, _, hours) in schedule.renewals.get(profile.component, {}).items():
            if (line.pm_id, line.asset_id, profile.component) in staying:
                # Where the component's limit is only the law's, each line answers to its own.
                days = line.cycle.size / 24 if line.is_statutory and line.cycle.is_calendar else math.inf
                limit = days if profile.limit.is_statutory else None
                rows[key] = age(profile.clock, hours), "stated", None, hours, limit
    return pl.DataFrame([(*key, *own) for key, own in rows.items()], OWN_INTERVALS, orient="row")


def apply_own_intervals(jobs: pl.DataFrame, own: pl.DataFrame | None) -> pl.DataFrame:
    """The jobs of replacement, with `own_reason` to say where an interval is not the component's."""
    if own is None or own.is_empty():
        return jobs.with_columns(own_reason=pl.lit(None, pl.String))
    opening = pl.col("job").str.extract(r"^(\D*)")
    return jobs.join(own, POSITION_KEY, "left", nulls_equal=True, maintain_order="left").with_columns(
        job=pl.coalesce(opening + pl.col("own_age"), "job"),
        interval_source=pl.coalesce("own_source", "interval_source"),
        interval_hours=pl.coalesce("own_hours", "interval_hours"),
        limit_days=pl.coalesce("own_limit_days", "limit_days"),
    )
