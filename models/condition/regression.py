"""Censored lognormal regression of remaining life, with a spread that depends on the covariates too.

ln(remaining + shift) is normal, given that the part is still working. The shift makes the errors additive
near the end of life, where they are, and proportional far from it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from models.arrays import Array, Flags, Indices, floats

_RIDGE, _SPREAD_RIDGE = 1e-3, 0.3
_LEAST_SPREAD, _MOST_SPREAD = 0.02, 5.0


class Covariates(NamedTuple):
    """The columns of the location and of the log spread. The first of each is constant."""

    location: Array
    spread: Array

    def take(self, rows: Indices | Flags) -> "Covariates":
        return Covariates(self.location[rows], self.spread[rows])


def _log_density(z: Array) -> Array:
    return floats(-(z**2) / 2 - np.log(2 * np.pi) / 2)


def _mills_ratio(z: Array) -> Array:
    return floats(np.exp(_log_density(z) - special.log_ndtr(-z)))


@dataclass(frozen=True)
class LifeRegression:
    location: Array
    spread: Array
    shift: float

    def parameters(self, covariates: Covariates) -> tuple[Array, Array]:
        log_spread = np.clip(covariates.spread @ self.spread, np.log(_LEAST_SPREAD), np.log(_MOST_SPREAD))
        return covariates.location @ self.location, np.exp(log_spread)

    def standardise(self, covariates: Covariates, remaining: Array) -> tuple[Array, Array, Array]:
        """The normal scores of these remaining lives and of none, and the spreads."""
        location, spread = self.parameters(covariates)
        seen, start = np.log(remaining + self.shift), np.log(self.shift)
        return (seen - location) / spread, (start - location) / spread, spread

    def log_likelihoods(self, covariates: Covariates, remaining: Array, failed: Flags) -> Array:
        z, start, spread = self.standardise(covariates, remaining)
        at_failure = _log_density(z) - np.log(spread * (remaining + self.shift))
        return floats(np.where(failed, at_failure, special.log_ndtr(-z)) - special.log_ndtr(-start))


def fit_regression(
    covariates: Covariates, remaining: Array, failed: Flags, weights: Array, shift: float
) -> LifeRegression:
    """By maximum likelihood, with a slight ridge that keeps the estimate finite."""
    count = covariates.location.shape[1]
    ridge = np.r_[0, np.full(count - 1, _RIDGE), 0, np.full(covariates.spread.shape[1] - 1, _SPREAD_RIDGE)]
    weighted, logs = covariates.location * weights[:, None], np.log(remaining + shift)
    information = weighted.T @ covariates.location + _RIDGE * np.eye(count)
    guess = np.linalg.solve(information, weighted.T @ logs)
    spread = max(float(np.sqrt(np.average((logs - covariates.location @ guess) ** 2, weights=weights))), 0.1)
    start = np.r_[guess, np.log(spread), np.zeros(covariates.spread.shape[1] - 1)]
    # The search goes in coordinates in which the likelihood is about round.
    curvature = np.diag(ridge + 1e-9)
    curvature[:count, :count] += information / spread**2
    curvature[count:, count:] += 2 * (covariates.spread.T * weights) @ covariates.spread
    rounding = np.linalg.inv(np.linalg.cholesky(curvature)).T

    def model_at(step: Array) -> LifeRegression:
        values = start + rounding @ step
        return LifeRegression(values[:count], values[count:], shift)

    def loss(step: Array) -> tuple[float, Array]:
        model, values = model_at(step), start + rounding @ step
        z, at_start, spreads = model.standardise(covariates, remaining)
        pull, of_start = np.where(failed, z, _mills_ratio(z)), _mills_ratio(at_start)
        is_free = (spreads > _LEAST_SPREAD * 1.0001) & (spreads < _MOST_SPREAD / 1.0001)
        slope = np.r_[
            (weights * (pull - of_start) / spreads) @ covariates.location,
            (weights * is_free * (pull * z - failed - of_start * at_start)) @ covariates.spread,
        ]
        fit = weights @ model.log_likelihoods(covariates, remaining, failed)
        return float(ridge @ values**2 / 2 - fit), (ridge * values - slope) @ rounding

    options = {"maxiter": 80, "gtol": 1e-4}
    return model_at(scipy.optimize.minimize(loss, 0 * start, jac=True, method="L-BFGS-B", options=options).x)
