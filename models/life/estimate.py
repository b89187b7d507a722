"""Maximum-likelihood estimates: lifelines finds them, and our own score and Hessian check them."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, floats
from models.life.distribution import Family, Life
from models.life.existence import why_no_estimate
from models.life.lifelines_fit import fit_with_lifelines
from models.life.likelihood import Likelihood, likelihood, log_likelihood
from models.life.sample import Sample

_LOG_SHAPE_RANGE = (-12.0, 40.0)
_LARGEST_LOG_HOURS = 200.0
# lifelines' estimate stands if one more Newton step would change no parameter by this share.
_AGREEMENT = 2e-5
_NEAR_MAXIMUM = 1e-6
_AT_MAXIMUM = 1e-14
_TOO_FLAT = "The likelihood is too flat to give a usable estimate."


class NoEstimateError(Exception):
    """The data do not determine the parameters. The message says why, for the user."""


class Estimate(NamedTuple):
    """`engine` names the solver whose numbers these are: `lifelines` or `newton`."""

    life: Life
    engine: str


def estimate(family: Family | str, sample: Sample, *, use_lifelines: bool = True) -> Estimate:
    """The life of this family that maximises the sample's likelihood (see `log_likelihood_terms`).

    lifelines fits it from a plain guess. Its estimate is returned if the score there is zero and the
    Hessian negative definite. Otherwise, or with `use_lifelines` off, Newton-Raphson finds the maximum.
    Raises NoEstimateError where the likelihood has none.

    >>> estimate("exponential", Sample.of([100, 200, 300], ["F", "F", "S"])).life
    Life.of('exponential', scale_hours=300)

    Reference: Meeker and Escobar, Statistical Methods for Reliability Data (1998).
    """
    family = Family(family)
    if reason := why_no_estimate(sample, family):
        raise NoEstimateError(reason)
    found = fit_with_lifelines(family, sample) if use_lifelines else None
    if found and _is_maximum(found, sample):
        best = Estimate(found, "lifelines")
    else:
        best = Estimate(_newton_raphson(_start(family, sample), sample), "newton")
    location = float(best.life.location)
    log_mean = location + float(family.standard.log_mean(best.life.spread))
    if abs(location) > _LARGEST_LOG_HOURS or _LARGEST_LOG_HOURS < abs(log_mean) < np.inf:
        raise NoEstimateError(_TOO_FLAT)
    return best


def second_opinion(life: Life, sample: Sample) -> Life | None:
    """The earlier name of `fit_with_lifelines`."""
    return fit_with_lifelines(life.family, sample)


def _is_maximum(life: Life, sample: Sample) -> bool:
    try:
        step, is_concave = _newton_step(likelihood(life, sample), life.family)
    except NoEstimateError:
        return False
    return is_concave and bool(np.abs(step / [min(1.0, float(life.spread)), 1]).max() < _AGREEMENT)


def _start(family: Family, sample: Sample) -> Life:
    """The life with the Weibull fit's reliability and hazard at the typical age of failure."""
    sample, standard = sample.at_midpoints(), family.standard
    mean_life = (sample.count * (sample.age - sample.entry)).sum() / sample.failures
    if standard.has_fixed_spread or why_no_estimate(sample):
        return Life(family, float(np.log(mean_life)), 1.0)
    weibull, log_age = profile_weibull(sample), sample.mean_log_failure_age
    if family is weibull.family:
        return weibull
    cumulative_hazard = weibull.cumulative_hazard(np.exp(log_age))
    z = standard.z_at(cumulative_hazard)
    spread = float(np.exp(standard.log_hazard(z)) * weibull.spread / cumulative_hazard)
    return Life(family, float(log_age - spread * z), spread)


def profile_weibull(sample: Sample) -> Life:
    """The Weibull at which the profile likelihood of the shape peaks. Failures are taken as exact."""
    from scipy import optimize

    log_longest = np.log(sample.age.max())
    log_age = np.log(sample.age) - log_longest
    is_late = sample.entry > 0
    log_span = np.full(len(log_age), np.inf)
    log_span[is_late] = np.log1p((sample.age - sample.entry)[is_late] / sample.entry[is_late])
    finite_span = np.where(is_late, log_span, 0.0)
    target = sample.mean_log_failure_age - log_longest

    def exposure(shape: float) -> Array:
        return floats(sample.count * np.exp(shape * log_age) * -np.expm1(-shape * log_span))

    def score(log_shape: float) -> float:
        shape = np.exp(log_shape)
        late_entry = finite_span * np.exp(-shape * log_span) / -np.expm1(-shape * log_span)
        weights = exposure(shape)
        return float(target + 1 / shape - (weights * (log_age + late_entry)).sum() / weights.sum())

    low, high = _LOG_SHAPE_RANGE
    if not score(low) > 0 > score(high):
        raise NoEstimateError(_TOO_FLAT)
    shape = float(np.exp(optimize.brentq(score, low, high)))
    location = log_longest + np.log(exposure(shape).sum() / sample.failures) / shape
    return Life(Family.WEIBULL, float(location), 1 / shape)


def _newton_step(here: Likelihood, family: Family) -> tuple[Array, bool]:
    """An ascent step in (location, ln spread), and whether the Hessian is negative definite."""
    if family.standard.has_fixed_spread:
        here = Likelihood(here.value, here.gradient * [1, 0], np.diag([here.information[0, 0], 1.0]))
    size = np.sqrt(np.abs(np.diag(here.information)))
    if not (np.isfinite(here.information).all() and size.all()):
        raise NoEstimateError(_TOO_FLAT)
    curvatures, axes = np.linalg.eigh(here.information / np.outer(size, size))
    step = axes @ (axes.T @ (here.gradient / size) / np.maximum(np.abs(curvatures), 1e-12)) / size
    return step, bool(curvatures.min() > 1e-12)


def _moved(life: Life, step: Array) -> Life:
    return Life(life.family, float(life.location + step[0]), float(life.spread * np.exp(step[1])))


def _newton_raphson(life: Life, sample: Sample) -> Life:
    """Damped steps to a point where the score is zero and the Hessian negative definite, or an error."""
    last_gain = np.inf
    for _ in range(300):
        here = likelihood(life, sample)
        step, is_concave = _newton_step(here, life.family)
        gain = float(step @ here.gradient)
        step /= max(1.0, abs(step[1]))
        if is_concave and gain < _NEAR_MAXIMUM:
            # Rounding hides gains this small from a line search, and ends the progress of full steps.
            if gain < _AT_MAXIMUM or gain >= last_gain:
                return _moved(life, step) if gain < _AT_MAXIMUM else life
            last_gain = gain
        else:
            for _ in range(40):
                if log_likelihood(_moved(life, step), sample) > here.value:
                    break
                step /= 2
            else:
                break
        life = _moved(life, step)
    raise NoEstimateError(_TOO_FLAT)
