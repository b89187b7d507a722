"""What was known of each quantity at each visit: its recent level and slope, and the part's early level."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, floats
from models.condition.paths import Paths

# Shares of a typical life.
_WINDOWS, _EARLY = (0.12, 0.35), 0.2
# A misread figure counts as no more than this many standard deviations.
_FURTHEST = 6.0


@dataclass(frozen=True)
class Scaling:
    """Each quantity's centre and standard deviation, leaving out its wildest values."""

    centre: Array
    spread: Array

    @classmethod
    def of(cls, values: Array) -> "Scaling":
        filled = np.where(np.isnan(values).all(axis=0), 0.0, values)
        usual = np.clip(filled, *np.nanquantile(filled, [0.005, 0.995], axis=0))
        centre, spread = np.nanmean(usual, axis=0), np.nanstd(usual, axis=0)
        return cls(centre, np.where(spread > 1e-9 * np.abs(centre), spread, np.inf))

    def apply(self, values: Array) -> Array:
        return floats(np.clip((values - self.centre) / self.spread, -_FURTHEST, _FURTHEST))


def carry_forward(paths: Paths, values: Array) -> Array:
    """A quantity that was not read keeps its last value in that life, and is 0 before its first."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), -1, np.arange(len(values))[:, None]), axis=0)
    is_own = latest >= paths.first[paths.life, None]
    return np.where(is_own, np.take_along_axis(values, latest, 0), 0.0)


def describe_visits(paths: Paths, scaling: Scaling, typical_life: float, visits: Indices) -> Array:
    """(visit, feature, quantity), from that visit and the earlier ones of its life alone.

    The features are the early level, and for each window a straight line's level now and its rise.
    """
    values, age = carry_forward(paths, scaling.apply(paths.values)), paths.age / typical_life
    clock = age + paths.life * (age.max() + 1)
    first, stop, now = paths.first[paths.life[visits]], visits + 1, age[visits, None]
    terms = np.ones_like(age)[:, None], age[:, None], age[:, None] ** 2, values, values * age[:, None]
    totals = [np.vstack([np.zeros_like(each[:1]), each.cumsum(axis=0)]) for each in terms]

    def means(start: Indices, stop: Indices) -> list[Array]:
        count, *sums = (each[stop] - each[start] for each in totals)
        return [each / count for each in sums]

    early_stop = np.minimum(np.searchsorted(clock, clock[first] + _EARLY), stop)
    features = [means(first, early_stop)[2]]
    for window in _WINDOWS:
        start = np.maximum(np.searchsorted(clock, clock[visits] - window), first)
        mean_age, mean_square, level, product = means(start, stop)
        # The added variance keeps readings close together from giving a steep line.
        slope = (product - level * mean_age) / (mean_square - mean_age**2 + window**2 / 100)
        features += [level + slope * (now - mean_age), slope * window]
    return np.stack(features, axis=1)
