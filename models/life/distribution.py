"""The one life distribution that fits, intervals, systems and nets share."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from models.life.standard import Array, Flags, Normal, SmallestExtreme, Standard, Values, floats


class Family(StrEnum):
    WEIBULL = "weibull"
    LOGNORMAL = "lognormal"
    EXPONENTIAL = "exponential"

    @property
    def standard(self) -> Standard:
        return Normal() if self is Family.LOGNORMAL else SmallestExtreme()


@dataclass(frozen=True)
class Life:
    """ln(life) = location + spread × Z, with Z the family's standard law.

    For a Weibull, location = ln(scale) and spread = 1 / shape; an exponential is a Weibull of shape 1.
    For a lognormal they are mu and sigma. Parameters and ages may be floats or arrays that broadcast,
    and an age may be 0 or infinite.
    """

    family: Family
    location: Values
    spread: Values

    @classmethod
    def weibull(cls, scale_hours: Values, shape: Values) -> "Life":
        return cls(Family.WEIBULL, np.log(scale_hours), 1 / shape)

    @classmethod
    def lognormal(cls, mu: Values, sigma: Values) -> "Life":
        return cls(Family.LOGNORMAL, mu, sigma)

    @classmethod
    def exponential(cls, mean_hours: Values) -> "Life":
        return cls(Family.EXPONENTIAL, np.log(mean_hours), 1.0)

    @property
    def scale_hours(self) -> Array:
        """The Weibull scale, the exponential's mean or the lognormal's median."""
        return self.age_at(0.0)

    @property
    def shape(self) -> Array:
        return floats(1 / self.spread)

    @property
    def mean(self) -> Array:
        with np.errstate(over="ignore"):
            return floats(np.exp(self._log_mean))

    @property
    def can_wear_out(self) -> Flags:
        """Whether the hazard rises at any age. If not, no planned replacement can pay."""
        return np.asarray((self.spread < 1) | (self.family is Family.LOGNORMAL))

    @property
    def _log_mean(self) -> Array:
        return floats(self.location + self.family.standard.log_mean(self.spread))

    def z_at(self, age: Values) -> Array:
        with np.errstate(divide="ignore"):
            return floats((np.log(age) - self.location) / self.spread)

    def age_at(self, z: Values) -> Array:
        with np.errstate(over="ignore"):
            return floats(np.exp(self.location + self.spread * z))

    def cumulative_hazard(self, age: Values) -> Array:
        return self.family.standard.cumulative_hazard(self.z_at(age))

    def reliability(self, age: Values) -> Array:
        return floats(np.exp(-self.cumulative_hazard(age)))

    def unreliability(self, age: Values) -> Array:
        return floats(-np.expm1(-self.cumulative_hazard(age)))

    def hazard(self, age: Values) -> Array:
        """Failures per hour among survivors, at a positive and finite age."""
        with np.errstate(over="ignore"):
            return floats(np.exp(self.family.standard.log_hazard(self.z_at(age))) / (self.spread * age))

    def quantile(self, share_failed: Values) -> Array:
        with np.errstate(divide="ignore"):
            return self.age_at(self.family.standard.z_at(-np.log1p(-share_failed)))

    def age_at_reliability(self, reliability: Values) -> Array:
        with np.errstate(divide="ignore"):
            return self.age_at(self.family.standard.z_at(-np.log(reliability)))

    def mean_uptime(self, age: Values) -> Array:
        """U(T) = ∫₀ᵀ R, as T R(T) + E[life; life ≤ T]: two positive terms, so neither tail cancels."""
        standard, z = self.family.standard, self.z_at(age)
        survivors = np.where(np.isinf(age), 0.0, age) * np.exp(-standard.cumulative_hazard(z))
        with np.errstate(over="ignore"):
            return floats(survivors + np.exp(self._log_mean + standard.log_share_of_mean(z, self.spread)))

    def draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.age_at(self.family.standard.z_at(generator.standard_exponential(size)))
