"""Hoseini Rahdar et al.'s conversion of a handbook failure rate to a Weibull."""

from functools import cache

import numpy as np

from models.life.distribution import Family, Life
from models.life.estimate import profile_weibull
from models.life.sample import Sample
from models.life.standard import Array

# The exponential has no weight left past this many mean lives, or this many e-folds below its end.
_NEGLIGIBLE = 40.0


@cache
def _quadrature() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(200)


def cut_off_weibull(mean_hours: float, service_life_hours: float) -> Life:
    """The maximum-likelihood Weibull of an endless sample of exponential lives below the service life."""
    nodes, weights = _quadrature()
    end = min(service_life_hours, _NEGLIGIBLE * mean_hours)
    share_of_end = np.exp(_NEGLIGIBLE * (nodes - 1) / 2)
    mass = weights * share_of_end * np.exp(-share_of_end * end / mean_hours)
    unit = profile_weibull(Sample.of(share_of_end, count=mass))
    # A cut-off far out changes nothing, and rounding must not make that look like wear-out.
    return Life(Family.WEIBULL, float(unit.location + np.log(end)), round(float(unit.spread), 10))
