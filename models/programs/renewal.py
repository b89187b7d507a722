"""Jiang's approximation to the renewal function. `models.failure.renewal` solves it exactly."""

import numpy as np

from models.arrays import Array, Values, floats
from models.failure.lattice import LifeRenewals as Renewal  # noqa: F401
from models.life.distribution import Family, Life


def has_jiang(life: Life) -> bool:
    return life.family in (Family.WEIBULL, Family.EXPONENTIAL) and bool(life.shape >= 1)


def jiang(life: Life, ages: Values) -> Array:
    """Jiang's (2010) blend p F + (1 - p) H, for a Weibull of shape 1 or more. It fails past the scale."""
    weight = -np.expm1(-(((life.shape - 1) / 0.8731) ** 0.9269))
    return floats(weight * life.unreliability(ages) + (1 - weight) * life.cumulative_hazard(ages))
