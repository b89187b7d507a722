"""Whether failures come faster or slower as positions age, for many components at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices, floats

_LOG_SHAPE_RANGE = (-11.0, 11.0)


@dataclass(frozen=True)
class Histories:
    """Position p belongs to component[p] and was watched over (0, exposure[p]], with exposure > 0.

    Failure f befell position[f] at time[f]. Failures are sorted by position, then time.
    """

    components: int
    component: Indices
    exposure: Array
    position: Indices
    time: Array

    def by_component(self, per_position: Array) -> Array:
        return floats(np.bincount(self.component, per_position, self.components))

    def by_position(self, per_failure: Array) -> Array:
        return floats(np.bincount(self.position, per_failure, len(self.exposure)))

    @property
    def failures(self) -> Array:
        return self.by_position(np.ones_like(self.time))


class TrendTest(NamedTuple):
    """`z` is positive where gaps shorten. Its size cannot exceed the root of `comparisons`."""

    z: Array
    comparisons: Array


def _ratio(top: Array, bottom: Array, otherwise: float) -> Array:
    return floats(np.divide(top, bottom, out=np.full(len(top), otherwise), where=bottom > 0))


def laplace(histories: Histories) -> Array:
    """The pooled Laplace statistic, standard normal only if failures are a constant-rate Poisson process."""
    failures, exposure = histories.failures, histories.exposure
    excess = histories.by_component(histories.by_position(histories.time) - failures * exposure / 2)
    return _ratio(excess, np.sqrt(histories.by_component(failures * exposure**2 / 12)), np.nan)


def lewis_robinson(histories: Histories) -> TrendTest:
    """Laplace's sum between each position's first and last failure, over its spread under reshuffling.

    If repairs renew, every order of a position's whole gaps is equally likely, whatever the life
    distribution. The part gaps at either end are left out: with them, a fleet that starts new and
    wears out would show a trend.
    """
    is_gap = np.diff(histories.position) == 0
    position, gap = histories.position[1:][is_gap], np.diff(histories.time)[is_gap]

    def total(per_gap: Array) -> Array:
        return floats(np.bincount(position, per_gap, len(histories.exposure)))

    gaps = total(np.ones_like(gap))
    deviation = _ratio(gap * gaps[position], total(gap)[position], 1.0) - 1
    deviation[np.abs(deviation) < 1e-9] = 0  # Equal gaps differ by rounding alone.
    rank = np.arange(len(gap)) - (np.cumsum(gaps) - gaps)[position]
    excess = histories.by_component(total(-rank * deviation))
    variance = histories.by_component(total(deviation**2) * gaps * (gaps + 1) / 12)
    return TrendTest(_ratio(excess, np.sqrt(variance), 0.0), histories.by_component(np.maximum(gaps - 1, 0)))


def crow_amsaa(histories: Histories) -> tuple[Array, Array]:
    """Maximum-likelihood (scale, shape), where a position expects (t / scale)^shape failures by time t.

    Both are NaN where there is no estimate.
    """
    from scipy.optimize import elementwise

    component = histories.component
    longest = np.zeros(histories.components)
    np.maximum.at(longest, component, histories.exposure)
    log_end = np.log(histories.exposure / longest[component])
    log_time = np.log(histories.time / longest[component[histories.position]])
    failures = histories.by_component(histories.failures)
    mean_log_time = _ratio(histories.by_component(histories.by_position(log_time)), failures, np.nan)

    def weights(shape: Array) -> Array:
        return floats(np.exp(shape[component] * log_end))

    def score(log_shape: Array, unsolved: Indices) -> Array:
        shape = np.ones(histories.components)
        shape[unsolved] = np.exp(log_shape)
        weight = weights(shape)
        mean_log_end = _ratio(
            histories.by_component(weight * log_end), histories.by_component(weight), np.nan
        )
        return floats((1 / shape + mean_log_time - mean_log_end)[unsolved])

    if not histories.components:
        return longest, longest
    root = elementwise.find_root(score, _LOG_SHAPE_RANGE, args=(np.arange(histories.components),))
    shape = np.where(root.success, np.exp(root.x), np.nan)
    with np.errstate(over="ignore"):
        return longest * _ratio(histories.by_component(weights(shape)), failures, np.nan) ** (
            1 / shape
        ), shape
