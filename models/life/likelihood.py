"""The likelihood of right-censored, left-truncated lives, and whether it has a maximum."""

from typing import NamedTuple

import numpy as np

from models.life.distribution import Life
from models.life.sample import Sample
from models.life.standard import Array

_SAME_AGE = 1e-9


class Likelihood(NamedTuple):
    """The log-likelihood, with its derivatives in (location, ln spread)."""

    value: float
    gradient: Array
    information: Array


def likelihood(life: Life, sample: Sample) -> Likelihood:
    """Σ count × (failed × ln hazard(age) − H(age) + H(entry)), with ages in hours."""
    standard, spread = life.family.standard, float(life.spread)
    is_late = sample.entry > 0
    failure_ages = sample.age[sample.failed]
    at_failure = life.z_at(failure_ages)
    at_end = life.z_at(np.concatenate([sample.age, sample.entry[is_late]]))
    z = np.concatenate([at_failure, at_end])
    weight = np.concatenate([sample.count[sample.failed], -sample.count, sample.count[is_late]])
    with np.errstate(over="ignore", invalid="ignore"):
        hazard = np.exp(standard.log_hazard(at_end))
        terms = (
            standard.log_hazard(at_failure) - np.log(spread * failure_ages),
            standard.cumulative_hazard(at_end),
        )
        slopes = (standard.log_hazard_slope(at_failure), hazard)
        curvatures = (standard.log_hazard_curvature(at_failure), hazard * standard.log_hazard_slope(at_end))
        term, slope, curvature = (weight * np.concatenate(parts) for parts in (terms, slopes, curvatures))
        mixed = curvature * z + slope
        cross = mixed.sum() / spread
        return Likelihood(
            float(term.sum()),
            -np.array([slope.sum() / spread, (slope * z).sum() + sample.failures]),
            -np.array([[curvature.sum() / spread**2, cross], [cross, (mixed * z).sum()]]),
        )


def why_no_estimate(sample: Sample) -> str | None:
    """Why the likelihood peaks on the edge of the parameters, or None if it has an inner maximum.

    The Weibull's profile likelihood is concave in the shape, so its slopes at 0 and at infinity decide.
    The lognormal has the same two edges: a point mass, and (if every unit entered late) a hazard
    proportional to 1 / age, from which it departs in the same direction as the Weibull.
    """
    if not sample.failed.any():
        return "Nothing has failed."
    if sample.age[sample.failed].min() >= sample.age.max() * (1 - _SAME_AGE):
        return "Every failure is at the longest age seen, so the data say nothing of the scatter of lives."
    if sample.entry.min() > 0:
        start, end = np.log(sample.entry), np.log(sample.age)
        watched = sample.count * np.log1p((sample.age - sample.entry) / sample.entry)
        if sample.mean_log_failure_age <= np.average((start + end) / 2, weights=watched) + _SAME_AGE:
            return (
                "Every unit entered observation late, and the failure rate falls with age "
                "faster than this distribution can follow."
            )
    return None
