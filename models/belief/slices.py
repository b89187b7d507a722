"""The censored, truncated likelihood of many samples, as a function of location at fixed spreads."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.distribution import Family, Life
from models.life.likelihood import derivative_terms, log_likelihood_terms
from models.life.sample import Sample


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


def _by_component(values: Array, samples: Samples) -> Array:
    sums = np.zeros((samples.components, values.shape[1]))
    np.add.at(sums, samples.component, values)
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
        exposure = _by_component(samples.count[:, None] * reached * watched, samples)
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
    """The likelihood of `models.life`, as a density of ln(age)."""

    def __init__(self, samples: Samples, spread: Array) -> None:
        self.spread, self._samples = spread, samples
        self.start = samples.mean_log_failure_age + np.zeros_like(spread)
        lives = Sample(np.exp(samples.log_age), samples.failed, np.exp(samples.log_entry), samples.count)
        self._lives = lives[np.arange(len(samples.count)).repeat(spread.shape[1])]

    def _life(self, location: Array) -> Life:
        parameters = np.broadcast_arrays(location, self.spread)
        return Life(Family.LOGNORMAL, *(each[self._samples.component].ravel() for each in parameters))

    def _total(self, terms: Array) -> Array:
        return _by_component(terms.reshape(-1, self.spread.shape[1]), self._samples)

    def value(self, location: Array) -> Array:
        of_ages = self._total(log_likelihood_terms(self._life(location), self._lives))
        return floats(of_ages + self._samples.failures * self.start)

    def score_and_information(self, location: Array) -> tuple[Array, Array]:
        score, _, information, *_ = map(self._total, derivative_terms(self._life(location), self._lives))
        return score, np.maximum(information, 1e-4 / self.spread**2)

    def slope_and_bend(self, location: Array) -> tuple[Array, Array]:
        """The released name of `score_and_information`."""
        return self.score_and_information(location)


Slices = WeibullSlices | LognormalSlices
