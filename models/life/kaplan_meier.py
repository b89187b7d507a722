"""The product-limit estimate of reliability, with late entry."""

from dataclasses import dataclass

import numpy as np

from models.life.bounds import two_sided_z
from models.life.sample import Sample
from models.life.standard import Array, floats


@dataclass(frozen=True)
class SurvivalCurve:
    """Reliability just after each age with a failure, among units that reached `from_age`."""

    age: Array
    from_age: Array
    at_risk: Array
    failures: Array
    reliability: Array
    log_variance: Array

    def bounds(self, confidence: float) -> tuple[Array, Array]:
        """Greenwood's bounds on the log-log scale; NaN where the curve has reached zero."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            power = np.exp(two_sided_z(confidence) * np.sqrt(self.log_variance) / -np.log(self.reliability))
        return self.reliability**power, self.reliability ** (1 / power)


def kaplan_meier(sample: Sample) -> SurvivalCurve:
    """Where no unit is left under observation, nothing links the ages either side, so the curve restarts."""
    ages, age_index = np.unique(sample.age, return_inverse=True)
    exits = np.bincount(age_index, sample.count)
    failures = np.bincount(age_index, sample.count * sample.failed)
    entries, entry_index = np.unique(sample.entry, return_inverse=True)
    entered = np.cumsum(np.bincount(entry_index, sample.count))[np.searchsorted(entries, ages) - 1]
    at_risk = entered - (np.cumsum(exits) - exits)

    starts_stretch = np.concatenate([[True], (at_risk == exits)[:-1]])
    first = np.maximum.accumulate(np.where(starts_stretch, np.arange(len(ages)), 0))
    from_age = entries[np.searchsorted(entries, np.concatenate([[0.0], ages])[first])]

    def within_stretch(terms: Array) -> Array:
        totals = np.concatenate([[0.0], np.cumsum(terms)])
        return floats(totals[1:] - totals[first])

    is_exhausted = at_risk == failures
    survivors = np.where(is_exhausted, at_risk, at_risk - failures)
    reliability = np.where(is_exhausted, 0.0, np.exp(within_stretch(np.log(survivors / at_risk))))
    log_variance = np.where(is_exhausted, np.nan, within_stretch(failures / (at_risk * survivors)))
    columns = (ages, from_age, at_risk, failures, reliability, log_variance)
    return SurvivalCurve(*(floats(column[failures > 0]) for column in columns))
