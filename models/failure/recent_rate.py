"""Forecasts from recent failures, for components whose rate drifts in a way that ages do not explain.

This is a dynamic gamma-Poisson model (Harvey and Fernandes, 1989). Each position's failures and exposure are
discounted with time, and shrunk toward its component's. The half-life and the shrinkage are averaged by how
well each would have forecast the component's own past. A trend is not projected: real ones come in steps.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, floats

PERIODS = 32
_HALF_LIVES = np.array([1.0, 2, 4, 8, 16, 1e3])
_PRIOR_FAILURES = np.array([0.125, 0.25, 0.5, 1, 2, 4, 16])
_FIRST_ORIGIN = PERIODS // 4


@dataclass(frozen=True)
class RecentForecast:
    """`chances` are (position, horizon). The count and its variance are for the last horizon."""

    chances: Array
    failures: float
    variance: float


def _discounted(values: Array) -> Array:
    """(half-life, position, period): the discounted sum up to the end of each period."""
    lag = np.arange(PERIODS) - np.arange(PERIODS)[:, None]
    return floats(values @ np.where(lag >= 0, 0.5 ** (np.abs(lag) / _HALF_LIVES[:, None, None]), 0))


def _ahead(values: Array, periods: int) -> Array:
    """The sum over the periods that follow each one, as far as there are any."""
    total = values.cumsum(axis=1)
    return floats(total[:, np.minimum(np.arange(PERIODS) + periods, PERIODS - 1)] - total)


def _cluster_size(failures: Array, exposure: Array) -> float:
    """Failures that come in bursts leave more quiet spells than their number suggests.

    Neighbouring periods differ with a variance of 2m − 1 times their sum, for geometric bursts of mean m.
    """
    is_alike = np.isclose(exposure[:, 1:], exposure[:, :-1])
    sums, steps = (failures[:, 1:] + failures[:, :-1])[is_alike], np.diff(failures)[is_alike]
    return max(float(1 + ((steps**2).sum() + 1) / (sums.sum() + 1)) / 2, 1)


def recent_forecast(failures: Array, exposure: Array, pace: Array, horizons: Array) -> RecentForecast:
    """`failures` and `exposure` are (position, period), `pace` is the exposure that each position will gain
    in a period, and `horizons` are in periods."""
    counts, seen = _discounted(failures), _discounted(exposure)
    rate = (counts.sum(axis=1, keepdims=True) + 0.5) / np.maximum(seen.sum(axis=1, keepdims=True), 1e-9)
    prior = _PRIOR_FAILURES[:, None, None, None]
    shape, scale = prior + counts, 1 / (prior / rate + seen)
    origins, burst = slice(_FIRST_ORIGIN - 1, PERIODS - 1), _cluster_size(failures, exposure)

    chances = np.empty((len(pace), len(horizons)))
    for column, horizon in enumerate(horizons):
        periods = int(np.clip(round(horizon), 1, PERIODS // 4))
        followed, watched = (_ahead(each, periods)[:, origins] for each in (failures, exposure))
        watched = watched * (exposure[:, origins] > 0)
        log_none = -shape[..., origins] * np.log1p(scale[..., origins] * watched / burst)
        score = np.where(
            (followed > 0) & (watched > 0), np.log(1e-6 - np.expm1(log_none)), np.maximum(log_none, -14)
        )
        # Overlapping horizons repeat the evidence, and so do positions, which share good and bad spells.
        weight = special.softmax(score.sum(axis=(2, 3)) / periods / np.sqrt(len(pace)))[..., None]
        chances[:, column] = (
            weight * -np.expm1(-shape[..., -1] * np.log1p(scale[..., -1] * pace * horizon / burst))
        ).sum(axis=(0, 1))

    # The count is scored on the component's totals, whose past misses also give its variance.
    totals = (followed * (watched > 0)).sum(axis=0)
    expected = (shape[..., origins] * scale[..., origins] * watched).sum(axis=2)
    misses = np.log((totals + 1) / (expected + 1)) ** 2
    weight = special.softmax(-misses.shape[-1] / periods / 2 * np.log(misses.mean(axis=-1) + 1e-4))
    means = (shape[..., -1] * scale[..., -1] * pace * horizons[-1]).sum(axis=-1)
    mean = float((weight * means).sum())
    drift = (weight * (misses - 1 / (expected + 1)).mean(axis=-1)).sum() * max(horizons[-1] / periods, 1)
    doubt = (weight * (means - mean) ** 2).sum() + (
        weight * means**2 / (counts[:, :, -1].sum(axis=1) + 1)
    ).sum()
    return RecentForecast(chances, mean, float(mean + doubt + mean**2 * np.clip(drift, 0.03, 2)))
