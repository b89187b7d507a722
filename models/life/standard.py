"""The two standard laws behind our families, as functions of z = (ln age - location) / spread."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Values = float | np.floating[Any] | Array


def floats(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)


class SmallestExtreme:
    """The logarithm of a Weibull life."""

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
        """ln E[exp(spread Z)]."""
        return floats(special.gammaln(1 + spread))

    def log_share_of_mean(self, z: Values, spread: Values) -> Array:
        """ln of the share of that mean which comes from lives that end below z."""
        with np.errstate(divide="ignore"):
            return floats(np.log(special.gammainc(1 + spread, self.cumulative_hazard(z))))


class Normal:
    """The logarithm of a lognormal life."""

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


Standard = SmallestExtreme | Normal
