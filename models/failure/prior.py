"""The prior distribution of a life's shape and mean."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats

# Nine shapes in ten lie between these, unless the user knows better.
USUAL_SHAPES = (0.5, 8.0)

Z_95 = float(special.ndtri(0.95))


def log_normal_between(low: Values, high: Values) -> tuple[Array, Array]:
    """Mean and standard deviation of the logarithm, given the 5% and 95% points."""
    return floats((np.log(low) + np.log(high)) / 2), floats((np.log(high) - np.log(low)) / (2 * Z_95))


@dataclass(frozen=True)
class Prior:
    """Normal laws for ln(shape) and ln(mean life), as columns with a row for each component.

    A shape's deviation of 0 means that it is known. A precision of 0 means that any mean life is as likely.
    """

    log_shape: Array
    log_shape_deviation: Array
    log_mean: Array
    log_mean_precision: Array

    @classmethod
    def between(cls, shape_low: Array, shape_high: Array, mean_low: Array, mean_high: Array) -> "Prior":
        """From 5% and 95% points, which are NaN where the user gave none."""
        log_shape, shape_deviation = log_normal_between(
            np.nan_to_num(shape_low, nan=USUAL_SHAPES[0]), np.nan_to_num(shape_high, nan=USUAL_SHAPES[1])
        )
        log_mean, mean_deviation = log_normal_between(mean_low, mean_high)
        parts = log_shape, shape_deviation, np.nan_to_num(log_mean), np.nan_to_num(mean_deviation**-2.0)
        return cls(*(part[:, None] for part in parts))

    @classmethod
    def usual(cls, components: int) -> "Prior":
        return cls.between(*np.full((4, components), np.nan))
