"""The dates to go back to, and the inputs as they stood on each."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

import polars as pl

from transforms.common.frames import Tables, frame_of
from transforms.errors import ConfigurationError
from warehouse.tables.inputs import (
    ASSETS,
    COMPONENT_SHEET,
    CONDITION_READINGS,
    DECISIONS,
    LIFE_DATA,
    METERS,
    PM_SCHEDULE,
    WORK_ORDERS,
)

_USUAL_DAYS = (365, 90, 30)
_FEWEST_DATES, _MOST_DATES = 3, 12
_SHARE_KEPT_FOR_FITTING = 1 / 3
_ENDLESS_HOURS = 1e7


def usual_dates(start: datetime, end: datetime, horizon: timedelta) -> list[datetime]:
    """Dates counted back from the end, a horizon apart, so that no failure is scored twice."""
    last = datetime.combine(end.date(), time())
    earliest = start + (end - start) * _SHARE_KEPT_FOR_FITTING
    count = min(int((last - earliest) / horizon), _MOST_DATES)
    return [last - back * horizon for back in range(count, 0, -1)]


def plan_dates(
    start: datetime, end: datetime, asked: Sequence[datetime], horizon_hours: float | None
) -> tuple[list[datetime], timedelta]:
    """Unless it is given, the horizon is the longest usual one that the history has room for."""
    span = f"The history runs from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    if outside := [each for each in asked if not start < each < end]:
        raise ConfigurationError(f"--as-of {outside[0]:%Y-%m-%d}: {span}. Give a date inside it.")
    horizons = [timedelta(days=days) for days in _USUAL_DAYS]
    for horizon in [timedelta(hours=min(horizon_hours, _ENDLESS_HOURS))] if horizon_hours else horizons:
        dates = sorted(set(asked)) or usual_dates(start, end, horizon)
        is_last_resort = bool(horizon_hours) or horizon == horizons[-1]
        if dates and horizon <= end - dates[-1] and (asked or is_last_resort or len(dates) >= _FEWEST_DATES):
            return dates, horizon
    after = f" after {max(asked):%Y-%m-%d}" if asked else " after its first third"
    raise ConfigurationError(
        f"{span}, which leaves less than {horizon / timedelta(days=1):g} days{after} to score a forecast "
        "against. Give a shorter --horizon or an earlier --as-of."
    )


def known_on(inputs: Tables, date: datetime) -> Tables:
    """The inputs as known on a date. Life data is left out: it is undated, and may hold later failures."""
    hours_since = (date - pl.col("occurred_at")).dt.total_seconds() / 3600
    is_open = pl.coalesce(pl.col("finished_at") > date, pl.col("downtime_hours") > hours_since, False)
    orders = (
        inputs[WORK_ORDERS]
        .filter(pl.col("occurred_at") <= date)
        .with_columns(
            pl.when(~is_open).then(
                pl.col("finished_at", "downtime_hours", "labour_hours", "cost", "failure_mode")
            ),
            pl.when(pl.col("started_at") <= date).then("started_at"),
        )
    )
    register = (
        inputs[ASSETS]
        .filter((pl.col("installed_at") <= date).fill_null(True))
        .with_columns(pl.when(pl.col("retired_at") <= date).then("retired_at"))
    )
    return {
        WORK_ORDERS: orders,
        ASSETS: register,
        METERS: inputs[METERS].filter(pl.col("read_at") <= date),
        CONDITION_READINGS: inputs.get(CONDITION_READINGS, frame_of(CONDITION_READINGS)).filter(
            pl.col("read_at") <= date
        ),
        LIFE_DATA: frame_of(LIFE_DATA),
        COMPONENT_SHEET: inputs[COMPONENT_SHEET],
        PM_SCHEDULE: inputs.get(PM_SCHEDULE, frame_of(PM_SCHEDULE)),
        DECISIONS: inputs.get(DECISIONS, frame_of(DECISIONS)).filter(decision="exclude"),
    }
