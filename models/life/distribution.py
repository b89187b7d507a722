"""The one life distribution that fits, intervals, systems and nets share."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array, Flags, Values, floats
from models.life.standard import StandardDistribution


class Family(StrEnum):
    """The name of a family of life distributions. All else about it is in its `standard` class."""

    WEIBULL = "weibull"
    LOGNORMAL = "lognormal"
    EXPONENTIAL = "exponential"
    LOGLOGISTIC = "loglogistic"

    @property
    def standard(self) -> StandardDistribution:
        return StandardDistribution.by_name[self]


@dataclass(frozen=True)
class Life:
    """A life distribution. Make one with `weibull`, `lognormal`, `exponential` or `of`.

    It is held as ln(life) = location + spread × Z, with Z the family's standard distribution. For a Weibull
    or log-logistic, location = ln(scale) and spread = 1 / shape; an exponential is a Weibull of shape 1.
    For a lognormal they are mu and sigma. Parameters and ages may be floats or arrays that broadcast. Ages
    are hours, up to infinity. Nothing fails before age 0.

    Example:
        >>> life = Life.weibull(scale_hours=1000, shape=2)
        >>> life.quantile([0.1, 0.5]).round()
        array([325., 833.])

    Reference:
        lifelines' `WeibullFitter` documents the Weibull, with λ for the scale and ρ for the shape.
    """

    family: Family
    location: Values
    spread: Values

    def __post_init__(self) -> None:
        if not isinstance(self.family, Family):
            object.__setattr__(self, "family", Family(self.family))
        # Arrays of parameters come from solvers, whose every step must stay cheap.
        if isinstance(self.spread, int | float) and self.spread < 0:
            raise ValueError(f"spread must be above 0, not {self.spread:g}. A shape is 1 / spread.")

    @classmethod
    def of(cls, family: Family | str, /, **parameters: Any) -> "Life":
        """From the family's usual parameters. Other keys are ignored, so a table's row will do."""
        family = Family(family)
        standard, values = family.standard, []
        for name in standard.parameter_names:
            if parameters.get(name) is None:
                raise ValueError(f"A {family} life needs {' and '.join(standard.parameter_names)}.")
            value = floats(parameters[name])
            if name not in standard.signed_parameters and (value <= 0).any():
                raise ValueError(f"{name} must be above 0, not {np.nanmin(value):g}.")
            if not value.ndim and np.isnan(value):
                raise ValueError(f"{name} must be a number, not NaN.")
            values.append(value if value.ndim else float(value))
        return cls(family, *standard.location_and_spread(*values))

    @classmethod
    def weibull(cls, scale_hours: Values, shape: Values) -> "Life":
        """R(t) = exp(−(t / η)^β), with η the scale, by which 63.2% have failed, and β the shape."""
        return cls.of(Family.WEIBULL, scale_hours=scale_hours, shape=shape)

    @classmethod
    def lognormal(cls, mu: Values, sigma: Values) -> "Life":
        """ln(life in hours) is normal, with the mean mu and the standard deviation sigma."""
        return cls.of(Family.LOGNORMAL, mu=mu, sigma=sigma)

    @classmethod
    def exponential(cls, mean_hours: Values) -> "Life":
        """R(t) = exp(−t / mean): a constant failure rate."""
        return cls.of(Family.EXPONENTIAL, scale_hours=mean_hours)

    @property
    def parameters(self) -> dict[str, Values]:
        """The family's usual parameters, under the names of their columns."""
        standard = self.family.standard
        return dict(
            zip(standard.parameter_names, standard.parameters(self.location, self.spread), strict=True)
        )

    def __repr__(self) -> str:
        digits: Any = {"float_kind": "{:.6g}".format}
        shown = (
            f"{name}={np.array2string(floats(value), separator=', ', formatter=digits)}"
            for name, value in self.parameters.items()
        )
        return f"Life.of('{self.family}', {', '.join(shown)})"

    @property
    def scale_hours(self) -> Array:
        """The Weibull scale, the exponential's mean, or the median of the others."""
        return self.age_at(0.0)

    @property
    def shape(self) -> Array:
        """The Weibull or log-logistic shape β. For a lognormal it is 1 / sigma."""
        return floats(1 / self.spread)

    @property
    def mean(self) -> Array:
        """The mean time to failure, ∫ R over all ages."""
        with np.errstate(over="ignore"):
            return floats(np.exp(self._log_mean))

    @property
    def can_wear_out(self) -> Flags:
        """Whether the hazard rises at any age. If not, no planned replacement can pay."""
        return self.family.standard.can_wear_out(self.spread)

    @property
    def _log_mean(self) -> Array:
        return floats(self.location + self.family.standard.log_mean(self.spread))

    def z_at(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return floats((np.log(np.maximum(floats(age), 0.0)) - self.location) / self.spread)

    def age_at(self, z: Values) -> Array:
        with np.errstate(over="ignore"):
            return floats(np.exp(self.location + self.spread * z))

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        """H(t) = −ln R(t)."""
        return self.family.standard.cumulative_hazard(self.z_at(age))

    def reliability(self, age: ArrayLike) -> Array:
        """R(t), the share of new parts that outlive this age."""
        return floats(np.exp(-self.cumulative_hazard(age)))

    def unreliability(self, age: ArrayLike) -> Array:
        """F(t) = 1 − R(t), the share that have failed by this age."""
        return floats(-np.expm1(-self.cumulative_hazard(age)))

    def hazard(self, age: ArrayLike) -> Array:
        """Failures per hour among survivors, at a positive and finite age."""
        ages = floats(age)
        if (is_early := ages < 0).any():
            return np.where(is_early, 0.0, self.hazard(np.where(is_early, 1.0, ages)))
        with np.errstate(over="ignore"):
            return floats(np.exp(self.family.standard.log_hazard(self.z_at(ages))) / (self.spread * ages))

    def quantile(self, share_failed: ArrayLike) -> Array:
        """The age by which this share has failed: 0.1 gives the B10 life."""
        with np.errstate(divide="ignore"):
            return self.age_at(self.family.standard.z_at(-np.log1p(-_shares(share_failed))))

    def age_at_reliability(self, reliability: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.age_at(self.family.standard.z_at(-np.log(_shares(reliability))))

    def mean_uptime(self, age: ArrayLike) -> Array:
        """U(T) = ∫₀ᵀ R, as T R(T) + E[life; life ≤ T]: two positive terms, so neither tail cancels."""
        standard, z = self.family.standard, self.z_at(age)
        survivors = np.where(np.isinf(age), 0.0, np.maximum(age, 0.0)) * np.exp(
            -standard.cumulative_hazard(z)
        )
        with np.errstate(over="ignore"):
            return floats(survivors + np.exp(self.location + standard.log_partial_mean(z, self.spread)))

    def draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return self.age_at(self.family.standard.z_at(generator.standard_exponential(size)))


def _shares(given: ArrayLike) -> Array:
    shares = floats(given)
    if (is_outside := np.abs(shares - 0.5) > 0.5 + 1e-9).any():
        raise ValueError(f"A share lies between 0 and 1, and {shares[is_outside].flat[0]:g} does not.")
    return shares
