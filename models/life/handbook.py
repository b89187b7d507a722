"""Hoseini Rahdar et al.'s conversion of a handbook failure rate to a Weibull."""

from functools import cache
from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.life.distribution import Family, Life
from models.life.estimate import profile_weibull
from models.life.sample import Sample

# The exponential has no weight left past this many mean lives, or this many e-folds below its end.
_NEGLIGIBLE = 40.0
# Stephens' 5% point of A² for a Weibull with both parameters estimated.
_CRITICAL_ANDERSON_DARLING = 0.757
_QUANTILES = 4000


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


class CutOffFit(NamedTuple):
    """The Weibull F against the cut-off exponential G, in the limit of a large sample from G.

    Kolmogorov-Smirnov's D is max |G - F|. Anderson-Darling's A² is n ∫ (G - F)² / (F (1 - F)) dF for n lives.
    """

    kolmogorov_smirnov: float
    anderson_darling_per_life: float

    @property
    def lives_to_reject(self) -> float:
        """The size of sample at which the misfit alone brings A² to its 5% point."""
        return _CRITICAL_ANDERSON_DARLING / max(self.anderson_darling_per_life, 1e-300)


def cut_off_fit(mean_hours: float, service_life_hours: float) -> CutOffFit:
    """The paper's two tests of the conversion, on evenly spaced quantiles in place of random lives."""
    shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    lives = -mean_hours * np.log1p(shares * np.expm1(-service_life_hours / mean_hours))
    weibull = cut_off_weibull(mean_hours, service_life_hours)
    hazard = weibull.cumulative_hazard(lives)
    fitted, beyond = -np.expm1(-hazard), np.exp(-weibull.cumulative_hazard(service_life_hours))
    # Integrated by parts, A² / n is twice the mean relative entropy between G and F over the sample.
    entropy = shares * np.log(shares / fitted) + (1 - shares) * (np.log1p(-shares) + hazard)
    return CutOffFit(float(max(np.abs(fitted - shares).max(), beyond)), max(0.0, 2 * float(entropy.mean())))
