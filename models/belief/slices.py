"""The censored, truncated likelihood of many samples, as a function of location at fixed spreads."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


@dataclass(frozen=True)
class Samples:
    """Lives sorted by `component`, which counts from 0. `log_entry` is minus infinity for a new part."""

    components: int
    component: Indices
    log_age: Array
    log_entry: Array
    failed: Flags
    count: Array

    def total(self, per_life: Array) -> Array:
        return floats(np.bincount(self.component, self.count * per_life, self.components))[:, None]

    @property
    def failures(self) -> Array:
        return self.total(floats(self.failed))

    @property
    def mean_log_failure_age(self) -> Array:
        return self.total(self.failed * self.log_age) / np.maximum(self.failures, 1)


def _by_component(values: Array, component: Indices, components: int) -> Array:
    """Sums of the rows of `values`, whose `component` is sorted."""
    sums = np.zeros((components, values.shape[1]))
    present, starts = np.unique(component, return_index=True)
    if len(present):
        sums[present] = np.add.reduceat(values, starts)
    return sums


class WeibullSlices:
    """The Weibull log-likelihood. At a given shape it needs only the failures and Σ (age^β − entry^β)."""

    def __init__(self, samples: Samples, spread: Array) -> None:
        self.spread, self._failures = spread, samples.failures
        self._log_failure_age = samples.mean_log_failure_age
        longest = np.full(samples.components, -700.0)
        np.maximum.at(longest, samples.component, samples.log_age)
        shape = 1 / spread[samples.component]
        reached = np.exp(shape * (samples.log_age - longest[samples.component])[:, None])
        watched = -np.expm1(shape * np.minimum(samples.log_entry - samples.log_age, -1e-12)[:, None])
        exposure = _by_component(samples.count[:, None] * reached * watched, samples.component, len(spread))
        with np.errstate(divide="ignore"):
            # The location at which one failure is expected; minus infinity with no lives.
            self.location_of_one = floats(longest[:, None] + spread * np.log(exposure))

    @property
    def start(self) -> Array:
        return floats(self.location_of_one - self.spread * np.log(np.maximum(self._failures, 1)))

    def _expected(self, location: Array) -> Array:
        return floats(np.exp(np.minimum((self.location_of_one - location) / self.spread, 200)))

    def value(self, location: Array) -> Array:
        each_failure = (self._log_failure_age - location) / self.spread - np.log(self.spread)
        return floats(self._failures * each_failure - self._expected(location))

    def score_and_information(self, location: Array) -> tuple[Array, Array]:
        expected = self._expected(location)
        return (expected - self._failures) / self.spread, expected / self.spread**2

    def slope_and_bend(self, location: Array) -> tuple[Array, Array]:
        """The released name of `score_and_information`."""
        return self.score_and_information(location)


class LognormalSlices:
    """The lognormal log-likelihood. The failures reduce to the mean and sum of squares of their ln(age)."""

    def __init__(self, samples: Samples, spread: Array) -> None:
        self.spread, self._failures = spread, samples.failures
        self._centre = samples.mean_log_failure_age
        offset = samples.log_age - self._centre[samples.component, 0]
        self._squares = samples.total(samples.failed * offset**2)
        # A late entry divides by the chance of surviving that long.
        ages = np.column_stack([samples.log_age, samples.log_entry])
        counts = np.column_stack([samples.count * ~samples.failed, -samples.count])
        is_used = (counts != 0) & np.isfinite(ages)
        self._component = samples.component[np.nonzero(is_used)[0]]
        self._log_age, self._count = ages[is_used][:, None], counts[is_used][:, None]

    @property
    def start(self) -> Array:
        return self._centre + np.zeros_like(self.spread)

    def _z(self, location: Array) -> Array:
        return floats((self._log_age - location[self._component]) / self.spread[self._component])

    def _total(self, values: Array) -> Array:
        return _by_component(self._count * values, self._component, len(self.spread))

    def value(self, location: Array) -> Array:
        squares = (self._squares + self._failures * (self._centre - location) ** 2) / self.spread**2
        of_failures = -squares / 2 - self._failures * (np.log(self.spread) + _LOG_ROOT_TWO_PI)
        return floats(of_failures + self._total(special.log_ndtr(-self._z(location))))

    def score_and_information(self, location: Array) -> tuple[Array, Array]:
        z = self._z(location)
        hazard = np.sqrt(2 / np.pi) / special.erfcx(np.maximum(z, -25) / np.sqrt(2))
        score = self._failures * (self._centre - location) / self.spread + self._total(hazard)
        information = self._failures + self._total(hazard * (hazard - z))
        return score / self.spread, np.maximum(information, 1e-4) / self.spread**2

    def slope_and_bend(self, location: Array) -> tuple[Array, Array]:
        """The released name of `score_and_information`."""
        return self.score_and_information(location)


Slices = WeibullSlices | LognormalSlices
