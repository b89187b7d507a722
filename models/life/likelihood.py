"""The likelihood of censored and left-truncated lives, stated once, and its derivatives."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, floats
from models.life.distribution import Life
from models.life.existence import why_no_estimate as why_no_estimate
from models.life.sample import Sample
from models.life.standard import StandardDistribution


class Likelihood(NamedTuple):
    """The log-likelihood, with its score and observed information in (location, ln spread)."""

    value: float
    gradient: Array
    information: Array


def log_likelihood_terms(life: Life, sample: Sample) -> Array:
    """Each row's log-likelihood, with ages in hours. Array parameters broadcast against the rows.

    With h the hazard and H the cumulative hazard, it is count × (H(entry) + one of these):

    - a suspension: −H(age)
    - a failure at a known age: ln h(age) − H(age)
    - a failure after last_good: ln(R(last_good) − R(age)), where R = exp(−H)
    """
    standard, z = life.family.standard, life.z_at(sample.age)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_end = standard.cumulative_hazard(z)
        terms = np.where(sample.failed, standard.log_hazard(z) - np.log(life.spread * sample.age), 0) - at_end
        if sample.has_intervals:
            before = life.cumulative_hazard(sample.last_good)
            terms = np.where(sample.is_interval, np.log(-np.expm1(before - at_end)) - before, terms)
        if sample.entry.any():
            terms = terms + life.cumulative_hazard(sample.entry)
        return floats(sample.count * terms)


def log_likelihood(life: Life, sample: Sample) -> float:
    return float(log_likelihood_terms(life, sample).sum())


def likelihood(life: Life, sample: Sample) -> Likelihood:
    with np.errstate(invalid="ignore", over="ignore"):
        location, log_spread, first, cross, second = derivative_terms(life, sample).sum(axis=1)
    information = np.array([[first, cross], [cross, second]])
    return Likelihood(log_likelihood(life, sample), np.array([location, log_spread]), information)


def derivative_terms(life: Life, sample: Sample) -> Array:
    """Five values for each row: its score in (location, ln spread), then its information 00, 01 and 11.

    The parameters are one for all rows, or one for each. Both act through z, so the chain rule needs only
    the moments (l′, l′ z, l″, l″ z, l″ z²) of each term l(z).
    """
    standard, z = life.family.standard, life.z_at(sample.age)
    location, spread = (np.broadcast_to(each, z.shape) for each in (life.location, life.spread))
    is_exact = sample.failed & ~sample.is_interval

    def z_at(ages: Array, rows: Flags) -> Array:
        return Life(life.family, location[rows], spread[rows]).z_at(ages[rows])

    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        slope = standard.log_hazard_slope(z)
        hazard = np.exp(standard.log_hazard(z))
        moments = _moments(
            z, is_exact * slope - hazard, is_exact * standard.log_hazard_curvature(z) - hazard * slope
        )
        if sample.has_intervals:
            rows = sample.is_interval
            moments[:, rows] = _interval_moments(standard, z_at(sample.last_good, rows), z[rows])
        if (is_late := sample.entry > 0).any():
            moments[:, is_late] += _hazard_moments(standard, z_at(sample.entry, is_late))
        first, first_z, second, second_z, second_z2 = moments
        terms = (
            first / spread,
            first_z + is_exact,
            second / spread**2,
            (second_z + first) / spread,
            second_z2 + first_z,
        )
        return floats(-sample.count * np.array(terms))


def _moments(z: Array, first: Array, second: Array) -> Array:
    return np.array([first, first * z, second, second * z, second * z * z])


def _hazard_moments(standard: StandardDistribution, z: Array) -> Array:
    """Those of H(z), which vanish at age zero."""
    hazard = np.exp(standard.log_hazard(z))
    return floats(np.where(z == -np.inf, 0.0, _moments(z, hazard, hazard * standard.log_hazard_slope(z))))


def _interval_moments(standard: StandardDistribution, low: Array, high: Array) -> Array:
    """Those of −H(low) + ln(1 − exp(−D)), where D = H(high) − H(low)."""
    at_low = _hazard_moments(standard, low)
    gained = _hazard_moments(standard, high) - at_low
    odds = 1 / np.expm1(standard.cumulative_hazard(high) - standard.cumulative_hazard(low))
    moments = odds * gained
    moments[2:] -= (1 + odds) * np.array(
        [moments[0] * gained[0], moments[0] * gained[1], moments[1] * gained[1]]
    )
    return floats(np.where(odds == 0, 0.0, moments) - at_low)
