"""Positions and stops as arrays on the calendar."""

from datetime import datetime

import polars as pl

from models.planning.timelines import Timelines
from transforms.common.settings import HOURS_PER_YEAR
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.components.life_models import numbers

_MICROSECONDS_PER_YEAR = HOURS_PER_YEAR * 3.6e9


def in_years(time: str | datetime) -> pl.Expr:
    """A column of times, or one time, as years since 1970."""
    return (pl.col(time) if isinstance(time, str) else pl.lit(time)).dt.epoch("us") / _MICROSECONDS_PER_YEAR


def from_years(years: pl.Expr) -> pl.Expr:
    return (years * _MICROSECONDS_PER_YEAR).cast(pl.Int64).cast(pl.Datetime("us")).dt.round("1s")


def on_plant_clock(time: pl.Expr, timezone: str | None) -> pl.Expr:
    """Converts to the plant's local time, since tables hold UTC where the plant has a zone."""
    return time.dt.convert_time_zone(timezone).dt.replace_time_zone(None) if timezone else time


def timelines_of(positions: pl.DataFrame, stops: pl.DataFrame) -> Timelines:
    """A timeline for each of `positions`, in order. It ends early if the asset is evidently gone."""
    events = stops.select(*POSITION_KEY, time=in_years("stopped_at"), failed=pl.col("work_type") == "failure")
    events = by_position(events, positions, "time")
    silent, start, end = (
        pl.col("silent_hours").fill_null(0),
        in_years("observed_from"),
        in_years("observed_to"),
    )
    watched = positions.select(
        component=pl.col("component").rank("dense").cast(pl.Int64) - 1,
        start=start,
        end=end - (end - start) * (silent / pl.col("exposure_hours")).fill_nan(0).clip(0, 1),
        exposure=(pl.col("exposure_hours") - silent).clip(lower_bound=0),
    )
    return Timelines(
        watched["component"].to_numpy(),
        start=numbers(watched, "start"),
        end=numbers(watched, "end"),
        exposure=numbers(watched, "exposure"),
        position=events["position"].to_numpy(),
        time=numbers(events, "time"),
        failed=events["failed"].to_numpy(),
    )
