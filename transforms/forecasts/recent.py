"""Each position's failures and exposure by calendar period, for the forecast from recent rates."""

import numpy as np
import polars as pl

from models.arrays import Array
from models.failure.recent_rate import PERIODS, RecentForecast, recent_forecast
from transforms.common.executors import Executor, at_once
from transforms.common.settings import HOURS_PER_YEAR
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.components.life_models import numbers

_MICROSECONDS_PER_YEAR = HOURS_PER_YEAR * 3.6e9


def recent_forecasts(
    components: list[str], positions: pl.DataFrame, stops: pl.DataFrame, years: Array, executor: Executor
) -> dict[str, RecentForecast]:
    """The chances are for each component's positions in service, in order of asset and part."""
    is_wanted = pl.col("component").is_in(components)
    watched = (
        positions.filter(is_wanted)
        .sort("component", *POSITION_KEY)
        .with_columns(row=pl.int_range(pl.len()).over("component"))
    )
    failed = stops.lazy().filter(is_wanted, work_type="failure").select(*POSITION_KEY, "stopped_at")
    matched = by_position(failed.collect(), watched, "stopped_at")
    places = watched.select("component", "row")[matched["position"]]
    failures = matched.hstack(places).partition_by("component", as_dict=True)
    own = watched.partition_by("component", as_dict=True)
    forecasts = at_once(executor)(forecast_component, [(own[key], failures[key], years) for key in failures])
    return {name: forecast for (name,), forecast in zip(failures, forecasts, strict=True)}


def forecast_component(job: tuple[pl.DataFrame, pl.DataFrame, Array]) -> RecentForecast:
    """From its positions, its failures, each with its `row` of those, and the years ahead."""
    positions, failures, years = job
    start, end, when = (
        column.cast(pl.Int64).to_numpy() / _MICROSECONDS_PER_YEAR
        for column in (positions["observed_from"], positions["observed_to"], failures["stopped_at"])
    )
    duty = numbers(positions, "operating_hours_per_year", if_null=HOURS_PER_YEAR) / HOURS_PER_YEAR
    silent_years = numbers(positions, "silent_hours", if_null=0) / np.maximum(duty, 1e-9) / HOURS_PER_YEAR
    edges = np.linspace(start.min(), max(end.max(), start.min() + 1e-6), PERIODS + 1)
    period, is_served = edges[1] - edges[0], positions["is_in_service"].to_numpy()
    exposure = np.diff(np.clip(edges, start[:, None], (end - silent_years)[:, None])) * duty[:, None]
    counts = np.zeros_like(exposure)
    cell = np.clip(np.searchsorted(edges, when) - 1, 0, PERIODS - 1)
    np.add.at(counts, (failures["row"].to_numpy(), cell), 1)
    pace = duty * period * (is_served & (silent_years == 0))
    found = recent_forecast(counts, np.maximum(exposure, 0), pace, years / period)
    return RecentForecast(found.chances[is_served], found.failures, found.variance)
