"""The standard distributions behind our families, as functions of z = (ln age − location) / spread.

A new family is one subclass of `StandardDistribution`, under a `name` that `Family` lists.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from models.arrays import Array as Array
from models.arrays import Flags as Flags
from models.arrays import Indices as Indices
from models.arrays import Values as Values
from models.arrays import floats as floats


class StandardDistribution(ABC):
    """The distribution of Z in ln(life) = location + spread × Z, and the family's usual parameters.

    Those are a scale, exp(location), and a shape, 1 / spread, unless a subclass says otherwise.
    `lifelines_fitter` names the lifelines class that has the same parameters in the same order.
    """

    name: ClassVar[str]
    lifelines_fitter: ClassVar[str | None] = None
    parameter_names: ClassVar[tuple[str, ...]] = ("scale_hours", "shape")
    signed_parameters: ClassVar[tuple[str, ...]] = ()
    by_name: ClassVar[dict[str, "StandardDistribution"]] = {}

    def __init_subclass__(cls) -> None:
        StandardDistribution.by_name[cls.name] = cls()

    @property
    def has_fixed_spread(self) -> bool:
        return len(self.parameter_names) == 1

    def parameters(self, location: Values, spread: Values) -> tuple[Values, ...]:
        with np.errstate(over="ignore", divide="ignore"):
            return np.exp(location), np.divide(1, spread)

    def location_and_spread(self, *parameters: Values) -> tuple[Values, Values]:
        scale, shape = parameters
        return np.log(scale), 1 / shape

    @abstractmethod
    def cumulative_hazard(self, z: Values) -> Array:
        """H(z) = −ln P(Z > z)."""

    @abstractmethod
    def z_at(self, cumulative_hazard: Values) -> Array:
        """The inverse of H."""

    @abstractmethod
    def log_hazard(self, z: Values) -> Array:
        """ln H′(z)."""

    @abstractmethod
    def log_hazard_slope(self, z: Values) -> Array:
        """The first derivative of ln H′."""

    @abstractmethod
    def log_hazard_curvature(self, z: Values) -> Array:
        """The second derivative of ln H′."""

    @abstractmethod
    def log_mean(self, spread: Values) -> Array:
        """ln E[exp(spread Z)], which is infinite where the life has no mean."""

    @abstractmethod
    def log_share_of_mean(self, z: Values, spread: Values) -> Array:
        """ln of the share of that mean which comes from lives that end below z."""

    @abstractmethod
    def can_wear_out(self, spread: Values) -> Flags:
        """Whether the life's hazard rises at any age."""

    def log_partial_mean(self, z: Values, spread: Values) -> Array:
        """ln E[exp(spread Z); Z ≤ z]."""
        return floats(self.log_mean(spread) + self.log_share_of_mean(z, spread))


class SmallestExtreme(StandardDistribution):
    """The logarithm of a Weibull life: R(t) = exp(−(t / scale)^shape)."""

    name = "weibull"
    lifelines_fitter = "WeibullFitter"

    def cumulative_hazard(self, z: Values) -> Array:
        with np.errstate(over="ignore"):
            return floats(np.exp(z))

    def z_at(self, cumulative_hazard: Values) -> Array:
        with np.errstate(divide="ignore"):
            return floats(np.log(cumulative_hazard))

    def log_hazard(self, z: Values) -> Array:
        return floats(z)

    def log_hazard_slope(self, z: Values) -> Array:
        return np.ones_like(floats(z))

    def log_hazard_curvature(self, z: Values) -> Array:
        return np.zeros_like(floats(z))

    def log_mean(self, spread: Values) -> Array:
        return floats(special.gammaln(1 + spread))

    def log_share_of_mean(self, z: Values, spread: Values) -> Array:
        with np.errstate(divide="ignore"):
            return floats(np.log(special.gammainc(1 + spread, self.cumulative_hazard(z))))

    def can_wear_out(self, spread: Values) -> Flags:
        return np.asarray(spread < 1)


class UnitSmallestExtreme(SmallestExtreme):
    """The logarithm of an exponential life, which is a Weibull of shape 1: R(t) = exp(−t / scale)."""

    name = "exponential"
    lifelines_fitter = "ExponentialFitter"
    parameter_names = ("scale_hours",)

    def parameters(self, location: Values, spread: Values) -> tuple[Values, ...]:
        return super().parameters(location, spread)[:1]

    def location_and_spread(self, *parameters: Values) -> tuple[Values, Values]:
        return super().location_and_spread(*parameters, 1.0)


class Normal(StandardDistribution):
    """The logarithm of a lognormal life: R(t) = 1 − Φ((ln t − mu) / sigma)."""

    name = "lognormal"
    lifelines_fitter = "LogNormalFitter"
    parameter_names = ("mu", "sigma")
    signed_parameters = ("mu",)

    def parameters(self, location: Values, spread: Values) -> tuple[Values, ...]:
        return location, spread

    def location_and_spread(self, *parameters: Values) -> tuple[Values, Values]:
        mu, sigma = parameters
        return mu, sigma

    def cumulative_hazard(self, z: Values) -> Array:
        return floats(-special.log_ndtr(-z))

    def z_at(self, cumulative_hazard: Values) -> Array:
        return floats(-special.ndtri_exp(-cumulative_hazard))

    def hazard(self, z: Values) -> Array:
        return floats(np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2)))

    def log_hazard(self, z: Values) -> Array:
        # Density over reliability cancels in the upper tail, and erfcx overflows in the lower one.
        low = np.minimum(z, 0)
        lower_tail = -(low**2) / 2 - np.log(2 * np.pi) / 2 - special.log_ndtr(-low)
        with np.errstate(divide="ignore"):
            upper_tail = np.log(2 / np.pi) / 2 - np.log(special.erfcx(np.maximum(z, 0) / np.sqrt(2)))
        return floats(np.where(z < 0, lower_tail, upper_tail))

    def log_hazard_slope(self, z: Values) -> Array:
        return floats(np.exp(self.log_hazard(z)) - z)

    def log_hazard_curvature(self, z: Values) -> Array:
        hazard = np.exp(self.log_hazard(z))
        return floats(hazard * (hazard - z) - 1)

    def log_mean(self, spread: Values) -> Array:
        return floats(np.square(spread) / 2)

    def log_share_of_mean(self, z: Values, spread: Values) -> Array:
        return floats(special.log_ndtr(z - spread))

    def can_wear_out(self, spread: Values) -> Flags:
        return np.full(np.shape(spread), True)


class Logistic(StandardDistribution):
    """The logarithm of a log-logistic life: R(t) = 1 / (1 + (t / scale)^shape). Its mean needs shape > 1."""

    name = "loglogistic"
    lifelines_fitter = "LogLogisticFitter"
    # Past this z the density is exp(−z) to eight digits.
    _TAIL = 20.0

    def cumulative_hazard(self, z: Values) -> Array:
        return floats(-special.log_expit(-z))

    def z_at(self, cumulative_hazard: Values) -> Array:
        with np.errstate(divide="ignore"):
            return floats(cumulative_hazard + np.log(-np.expm1(-cumulative_hazard)))

    def log_hazard(self, z: Values) -> Array:
        return floats(special.log_expit(z))

    def log_hazard_slope(self, z: Values) -> Array:
        return floats(special.expit(-z))

    def log_hazard_curvature(self, z: Values) -> Array:
        return floats(-special.expit(z) * special.expit(-z))

    def log_mean(self, spread: Values) -> Array:
        return floats(np.where(spread >= 1, np.inf, -np.log(np.sinc(np.minimum(spread, 1)))))

    def log_share_of_mean(self, z: Values, spread: Values) -> Array:
        return floats(self.log_partial_mean(z, spread) - self.log_mean(spread))

    def log_partial_mean(self, z: Values, spread: Values) -> Array:
        """∫ (u / (1 − u))^spread du up to the share failed: an incomplete beta function."""
        near = np.minimum(z, self._TAIL)
        failed, power = special.expit(near), 1 + spread
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            body = failed**power / power * special.hyp2f1(spread, power, 1 + power, failed)
            beyond = np.maximum(z - self._TAIL, 0)
            tail = np.exp((spread - 1) * self._TAIL) * beyond * special.exprel((spread - 1) * beyond)
            return floats(np.where(z == np.inf, self.log_mean(spread), np.log(body + tail)))

    def can_wear_out(self, spread: Values) -> Flags:
        return np.asarray(spread < 1)


# As released.
Standard = StandardDistribution
