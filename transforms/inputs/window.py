"""The stretch of time that the history covers."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import polars as pl

from transforms.common.plant_settings import PlantSettings
from transforms.errors import ConfigurationError

HAPPENED = ~pl.col("status").is_in(["cancelled", "planned"]).fill_null(False)


@dataclass(frozen=True)
class Window:
    """An end is None where neither the settings nor any order gives it."""

    start: datetime | None
    end: datetime | None


def find_window(orders: pl.DataFrame, plant: PlantSettings, today: date) -> Window:
    tonight = datetime.combine(today + timedelta(days=1), time())
    start, end = plant.on_table_clock(plant.history_start), plant.on_table_clock(plant.as_of)
    if plant.as_of and plant.as_of.replace(tzinfo=None) > tonight:
        raise ConfigurationError(
            f"as_of ({plant.as_of:%Y-%m-%d}) is in the future, and time that has not passed would count as "
            "survival. Set it to today or earlier, or leave it out."
        )
    times = [pl.col(name) for name in ("occurred_at", "started_at", "finished_at")]
    first, last = (
        orders.lazy()
        .filter(HAPPENED, pl.col("occurred_at") < tonight)
        .select(
            first=pl.col("occurred_at").min(),
            last=pl.max_horizontal(column.filter(column < tonight).max() for column in times),
        )
        .collect()
        .row(0)
    )
    window = Window(start or first, end or last)
    if window.start and window.end and window.start > window.end:
        raise ConfigurationError(
            f"The history would start ({window.start:%Y-%m-%d %H:%M}) after it ends "
            f"({window.end:%Y-%m-%d %H:%M}). Check [plant] history_start and as_of against the orders' dates."
        )
    return window
