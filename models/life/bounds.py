"""Confidence bounds from the observed information, whichever engine found the parameters."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats
from models.life.distribution import Life
from models.life.likelihood import likelihood
from models.life.sample import Sample


def two_sided_z(confidence: float) -> float:
    return float(special.ndtri((1 + confidence) / 2))


def covariance(life: Life, sample: Sample) -> Array:
    """The covariance of (location, ln spread), given the maximum-likelihood `life`."""
    (first, cross), (_, second) = likelihood(life, sample).information
    if life.family.standard.has_fixed_spread:
        return floats(np.diag([1 / first, 0.0]))
    return floats(np.array([[second, -cross], [-cross, first]]) / (first * second - cross**2))


@dataclass(frozen=True)
class Bounds:
    """Two-sided Wald bounds as (lower, upper), taken on the log scale so that they stay positive.

    With arrays of parameters, `covariance` has them on its last axis.
    """

    life: Life
    covariance: Array
    confidence: float

    def _margins(self, variance: Values) -> Array:
        return floats(np.multiply.outer([-1.0, 1.0], two_sided_z(self.confidence) * np.sqrt(variance)))

    def _around(self, value: Array, log_variance: Values) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return floats(value * np.exp(self._margins(log_variance)))

    @property
    def location(self) -> Array:
        return floats(self.life.location + self._margins(self.covariance[0, 0]))

    @property
    def scale_hours(self) -> Array:
        return self._around(self.life.scale_hours, self.covariance[0, 0])

    @property
    def spread(self) -> Array:
        return self._around(floats(self.life.spread), self.covariance[1, 1])

    @property
    def shape(self) -> Array:
        return self._around(self.life.shape, self.covariance[1, 1])

    @property
    def parameters(self) -> dict[str, Array]:
        """The bounds of `life.parameters`."""
        with np.errstate(invalid="ignore"):
            ends = Life(self.life.family, self.location, self.spread).parameters
        return {name: np.sort(values, axis=0) for name, values in ends.items()}

    def quantile(self, share_failed: float) -> Array:
        lever = self.life.spread * self.life.family.standard.z_at(-np.log1p(-share_failed))
        (first, cross), (_, second) = self.covariance
        return self._around(self.life.quantile(share_failed), first + 2 * lever * cross + lever**2 * second)
