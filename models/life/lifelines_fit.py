"""A fit by lifelines alone, from a plain guess."""

import warnings

import numpy as np
from scipy import special

from models.arrays import Array
from models.life.distribution import Family, Life
from models.life.sample import Sample

_GUESSED_SPREADS = (0.01, 2.0)
_TOLERANCES = {"ftol": 1e-15, "gtol": 1e-9}


def fit_with_lifelines(family: Family, sample: Sample) -> Life | None:
    """lifelines' estimate, unchecked; None if it gives none, or has no fitter for the family."""
    import lifelines

    standard = family.standard
    if standard.lifelines_fitter is None:
        return None
    guess = _plain_guess(family, sample.at_midpoints())

    def rescaled(age: Array) -> Array:
        # A family is closed under powers of age, so lifelines can work with parameters near 1.
        return np.where(age > 0, np.exp(np.clip(guess.z_at(age) + 1, -600, 600)), 0.0)

    fitter = getattr(lifelines, standard.lifelines_fitter)()
    age = rescaled(sample.age)
    options = {
        "entry": rescaled(sample.entry),
        "weights": sample.count,
        "timeline": [1.0],
        "initial_point": np.array(standard.parameters(1.0, 1.0)),
        "fit_options": _TOLERANCES,
    }
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # These concern lifelines' own variance matrix, which we do not use.
        warnings.simplefilter("ignore", lifelines.exceptions.StatisticalWarning)
        warnings.simplefilter("ignore", lifelines.exceptions.ApproximationWarning)
        try:
            if sample.has_intervals:
                lower = np.where(sample.is_interval, rescaled(sample.last_good), age)
                fitter.fit_interval_censoring(lower, np.where(sample.failed, age, np.inf), **options)
            else:
                fitter.fit(age, sample.failed, **options)
        except (lifelines.exceptions.ConvergenceError, ValueError):
            return None
        location, spread = standard.location_and_spread(*fitter.params_)
    return Life(family, float(guess.location + guess.spread * (location - 1)), float(guess.spread * spread))


def _plain_guess(family: Family, sample: Sample) -> Life:
    """The scatter of the log ages of failure, and the total time on test per failure on that scale."""
    log_age, failures = np.log(sample.age), sample[sample.failed]
    variance = np.average((np.log(failures.age) - sample.mean_log_failure_age) ** 2, weights=failures.count)
    spread = (
        1.0
        if family.standard.has_fixed_spread or variance < 1e-12
        else float(np.clip(np.sqrt(variance), *_GUESSED_SPREADS))
    )
    watched = sample.count * (1 - (sample.entry / sample.age) ** (1 / spread))
    return Life(
        family, float(spread * special.logsumexp(log_age / spread, b=watched / sample.failures)), spread
    )
