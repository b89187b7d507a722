"""Posteriors in closed form: a fit to many failures, a handbook's figures and a constant rate."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, floats
from models.belief.draws import Draws, lattice
from models.belief.posterior import split_by_family
from models.belief.prior import Z_95, usual_log_density
from models.life.distribution import Family, Life


def _log_gamma_quantile(share: Array, variance: Array) -> Array:
    """For a gamma law of mean 1 and small variance, by the Cornish-Fisher expansion."""
    z = special.ndtri(share)
    return floats(z * np.sqrt(variance) - variance * (z**2 + 2) / 6)


@dataclass(frozen=True)
class Fit:
    """Maximum-likelihood lives, with the covariance of (location, ln spread)."""

    life: Life
    log_likelihood: Array
    location_variance: Array
    log_spread_variance: Array
    covariance: Array

    @property
    def _variance_given_spread(self) -> Array:
        return floats(
            np.maximum(self.location_variance - self.covariance**2 / self.log_spread_variance, 1e-300)
        )

    @property
    def log_evidence(self) -> Array:
        volume = np.log(self._variance_given_spread * self.log_spread_variance) / 2
        return self.log_likelihood + volume + usual_log_density(self.life.family, floats(self.life.spread))

    def lives(self, spread_share: Array, location_share: Array) -> tuple[Array, Array]:
        """Location and spread at these quantiles, from the large-sample law of the estimates.

        The parameters drawn are the shape and the cumulative hazard at the age where the two estimates
        are uncorrelated. Each is nearly gamma, and is drawn with a Cornish-Fisher correction for skew.
        """
        spread, variance = floats(self.life.spread)[:, None], self.log_spread_variance[:, None]
        stretch = np.exp(variance - _log_gamma_quantile(spread_share, variance))
        hazard_variance = self._variance_given_spread[:, None] / spread**2
        shift = -spread * _log_gamma_quantile(1 - location_share, hazard_variance)
        lever = self.covariance[:, None] / variance
        return floats(self.life.location)[:, None] + lever * (stretch - 1) + shift * stretch, spread * stretch


@dataclass(frozen=True)
class LargeSample:
    weibull: Fit
    lognormal: Fit

    @property
    def weibull_probability(self) -> Array:
        return floats(special.expit(self.weibull.log_evidence - self.lognormal.log_evidence))

    def draws(self, count: int, *, only_weibull: bool = False) -> Draws:
        first, second = lattice(count)
        weight = np.maximum(self.weibull_probability, only_weibull)
        of_weibull, of_lognormal = split_by_family(first, weight)
        is_lognormal = first > weight[:, None]
        rivals = self.lognormal.lives(of_lognormal, second), self.weibull.lives(of_weibull, second)
        return Draws(is_lognormal, *np.where(is_lognormal, *rivals))


@dataclass(frozen=True)
class Handbook:
    """Nine times in ten, the true mean life and the true shape are within these factors of the stated."""

    life: Life
    life_factor: float
    shape_factor: float

    @property
    def weibull_probability(self) -> Array:
        return np.full_like(self.life.mean, self.life.family is not Family.LOGNORMAL)

    def draws(self, count: int, *, only_weibull: bool = False) -> Draws:
        first, second = (special.ndtri(share) / Z_95 for share in lattice(count))
        family, standard = self.life.family, self.life.family.standard
        shape_factor = 1.0 if family is Family.EXPONENTIAL else self.shape_factor
        spread = (self.life.spread * np.ones_like(self.life.mean))[:, None] * shape_factor**first
        location = np.log(self.life.mean[:, None] * self.life_factor**second) - standard.log_mean(spread)
        return Draws(np.full(location.shape, family is Family.LOGNORMAL), location, spread)


@dataclass(frozen=True)
class ConstantRate:
    """The rate has a gamma law, whose mean is failures over exposure."""

    failures: Array
    exposure_hours: Array

    @property
    def weibull_probability(self) -> Array:
        return np.ones_like(self.failures)

    def draws(self, count: int, *, only_weibull: bool = False) -> Draws:
        distinct, row = np.unique(self.failures, return_inverse=True)
        expected = special.gammaincinv(distinct[:, None], lattice(count)[0])[row]
        location = np.log(self.exposure_hours[:, None] / expected)
        return Draws(np.zeros(location.shape, bool), location, np.ones_like(location))
