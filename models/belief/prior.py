"""The prior of the quadrature posterior."""

import numpy as np

from models.arrays import Array, Values, floats
from models.failure.prior import USUAL_SHAPES as USUAL_SHAPES
from models.failure.prior import Z_95 as Z_95
from models.failure.prior import Prior as Prior
from models.failure.prior import log_normal_between as log_normal_between
from models.life.distribution import Family

WEIBULL_SHARE = 0.88
# A lognormal's sigma is this multiple of 1 / shape when the logarithms of the two lives scatter alike.
_SIGMA_PER_SPREAD = np.pi / np.sqrt(6)


def spread_of(family: Family, log_shape: Values) -> Array:
    return floats(np.exp(-log_shape) * (_SIGMA_PER_SPREAD if family is Family.LOGNORMAL else 1.0))


def usual_log_density(family: Family, spread: Array) -> Array:
    """The default prior's log density, up to a constant that the families share."""
    centre, deviation = log_normal_between(*USUAL_SHAPES)
    share = WEIBULL_SHARE if family is Family.WEIBULL else 1 - WEIBULL_SHARE
    return floats(np.log(share) - (np.log(spread / spread_of(family, centre)) / deviation) ** 2 / 2)
