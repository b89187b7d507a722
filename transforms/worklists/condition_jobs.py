"""The due list's jobs from readings: replacements by the date that they give, readings and inspections."""

from datetime import datetime

import numpy as np
import polars as pl

from transforms.decisions.condition.advice import TASK, calendar_gap, how_often
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.worklists.risk import RISK_DAYS

# Readings that come more often than this are a sensor's, and no one's job.
_SHORTEST_ROUTE_HOURS = 48
_PLACE = (*COMPONENT_POSITION_KEY, "site", "is_gone")


def condition_jobs(
    profiles: Profiles, fleet: pl.DataFrame, corrosion: pl.DataFrame, as_of: datetime
) -> list[pl.DataFrame]:
    """Frames with each job's `days_left`."""
    jobs = [
        job
        for each in profiles.base
        if each.decision and each.decision.task == TASK and each.condition and each.condition.rules
        for job in _jobs_of(each, fleet.filter(component=each.component))
    ]
    return jobs if corrosion.is_empty() else [*jobs, _wall_inspections(fleet, corrosion, as_of)]


def _jobs_of(profile: Profile, fleet: pl.DataFrame) -> list[pl.DataFrame]:
    condition = profile.condition
    assert condition and profile.decision
    hours_a_day, age = np.nan_to_num(numbers(fleet, "hours_per_year")) / 365, numbers(fleet, "age_hours")
    due_in, since_read, chance = np.full((3, fleet.height), np.nan)
    for watch, rule in zip(condition.watches, condition.rules, strict=False):
        rows = watch.outlook.rows
        due_in[rows] = np.fmin(due_in[rows], watch.hours_until_due(rule, condition.lead_hours))
        since_read[rows] = np.fmax(since_read[rows], watch.outlook.elapsed)
    chance[condition.rows] = condition.remaining.chance_within(RISK_DAYS * hours_a_day[condition.rows])
    usual, is_unread = float(condition.rules[0].used_hours.mean()), np.isnan(due_in)
    gap = calendar_gap(profile, condition.rules[0].gap_hours)
    with np.errstate(divide="ignore", invalid="ignore"):
        days_left, repeat_days = np.where(is_unread, usual - age, due_in) / hours_a_day, usual / hours_a_day
        next_reading = gap / 24 - np.where(is_unread, age, since_read) / hours_a_day
    unread = "This part has not been read, so the date is a usual part's."
    replacements = fleet.select(*_PLACE, "age_hours", last_done_at="last_renewed_at").with_columns(
        pl.Series(f"failure_probability_{RISK_DAYS}_days", np.where(days_left < 0, chance, np.nan)).fill_nan(
            None
        ),
        task=pl.lit(TASK),
        job=pl.lit("Replace on its readings"),
        interval_source=pl.lit("advised"),
        days_left=pl.Series(days_left).fill_nan(0),
        repeat_days=repeat_days,
        reason=pl.when(pl.Series(is_unread)).then(pl.lit(unread)),
        **{
            name: pl.lit(getattr(profile, name), pl.Float64)
            for name in ("failure_cost", "pm_cost", "pm_hours")
        },
    )
    readings = fleet.select(_PLACE).with_columns(
        task=pl.lit("on_condition"),
        job=pl.lit(f"Take its readings {how_often(gap)}"),
        interval_source=pl.lit("advised"),
        days_left=pl.Series(next_reading).fill_nan(gap / 24).clip(lower_bound=-36_500),
        repeat_days=gap / 24,
    )
    return [replacements, readings] if gap >= _SHORTEST_ROUTE_HOURS else [replacements]


def _wall_inspections(fleet: pl.DataFrame, corrosion: pl.DataFrame, as_of: datetime) -> pl.DataFrame:
    soonest = corrosion.drop_nulls("next_inspection_at").sort("next_inspection_at", "quantity")
    due, seconds_a_day = pl.col("next_inspection_at"), 86_400
    repeat_days = (due - pl.col("last_read_at")).dt.total_seconds() / seconds_a_day
    return (
        fleet.select(_PLACE)
        .join(
            soonest.unique(COMPONENT_POSITION_KEY, keep="first"),
            COMPONENT_POSITION_KEY,
            nulls_equal=True,
            maintain_order="left",
        )
        .select(
            *_PLACE,
            "reason",
            task=pl.lit("on_condition"),
            job=pl.lit("Measure its wall thickness"),
            interval_source=pl.lit("advised"),
            days_left=(due - as_of).dt.total_seconds() / seconds_a_day,
            repeat_days=pl.when(repeat_days >= 1).then(repeat_days).otherwise(365.0),
            last_done_at="last_read_at",
        )
    )
