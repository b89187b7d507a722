"""The base stock of a one-for-one (S − 1, S) ordering policy."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, floats
from models.counts import chance_of_at_most, count_quantiles
from models.failure.seasons import Season

_DATES = 24


@dataclass(frozen=True)
class BaseStock:
    lead_time_demand: Array
    level: Array
    fill_rate: Array


def base_stock(failures: Array, variance: Array, lead_share: Array, service_level: float) -> BaseStock:
    """The least S with P(demand in a lead time ≤ S − 1) ≥ `service_level`.

    A lead time is `lead_share` of the span that was forecast, and may fall anywhere in it. So it takes each
    failure with that probability, which keeps the doubt about the rate and restores the chance in the count.
    """
    mean, spread = _demand(failures, variance, lead_share)
    [on_order] = count_quantiles(mean, spread, np.array([[service_level]]))
    return BaseStock(mean, on_order + (failures > 0), chance_of_at_most(on_order, mean, spread))


def seasonal_base_stock(
    failures: Array,
    variance: Array,
    lead_share: Array,
    service_level: float,
    season: Season,
    lead_years: Array,
) -> BaseStock:
    """The least S at which that share of a year's failures find a spare. Most come when most are on order."""
    dates = np.arange(_DATES)[:, None] / _DATES
    weight = season.mean_factor(dates, dates) / _DATES
    mean, spread = _demand(failures, variance, lead_share * season.mean_factor(dates - lead_years, dates))

    def fill_rate(on_order: Array) -> Array:
        return floats((weight * chance_of_at_most(on_order + 0 * mean, mean, spread)).sum(axis=0))

    ends = count_quantiles(mean.ravel(), spread.ravel(), np.array([[service_level]])).reshape(mean.shape)
    low, high = ends.min(axis=0), ends.max(axis=0)
    while (is_open := low < high).any():
        middle = (low + high) // 2
        is_enough = fill_rate(middle) >= service_level
        low, high = np.where(is_open & ~is_enough, middle + 1, low), np.where(is_enough, middle, high)
    return BaseStock(failures * lead_share, high + (failures > 0), fill_rate(high))


def _demand(failures: Array, variance: Array, share: Array) -> tuple[Array, Array]:
    return failures * share, share**2 * variance + share * (1 - share) * failures
