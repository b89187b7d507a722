"""Maximum-likelihood parameters: lifelines finds them, and our own derivatives check them."""

import warnings
from typing import NamedTuple

import numpy as np

from models.life.distribution import Family, Life
from models.life.likelihood import Likelihood, likelihood, why_no_estimate
from models.life.sample import Sample
from models.life.standard import Array, floats

_LOG_SHAPE_RANGE = (-12.0, 40.0)
_LARGEST_LOG_HOURS = 200.0
# Log-likelihood that lifelines may leave unclaimed and still be named as the engine.
_AGREEMENT = 1e-3
_NEAR_MAXIMUM = 1e-6
_AT_MAXIMUM = 1e-14
_TOO_FLAT = "The likelihood is too flat to give a usable estimate."


class NoEstimateError(Exception):
    """The data do not determine the parameters. The message says why, for the user."""


class Estimate(NamedTuple):
    life: Life
    engine: str


def estimate(family: Family, sample: Sample, *, use_lifelines: bool = True) -> Estimate:
    """The verified maximum. The engine is `newton` where lifelines failed, stopped short or was not used."""
    start = _start(family, sample)
    found = _fit_with_lifelines(start, sample) if use_lifelines else None
    if found and likelihood(found, sample).value < likelihood(start, sample).value - _AGREEMENT:
        found = None
    best = _climb(found or start, sample)
    log_mean = best.location + family.standard.log_mean(best.spread)
    if max(abs(float(best.location)), abs(float(log_mean))) > _LARGEST_LOG_HOURS:
        raise NoEstimateError(_TOO_FLAT)
    agrees = found and likelihood(best, sample).value - likelihood(found, sample).value < _AGREEMENT
    return Estimate(best, "lifelines" if agrees else "newton")


def second_opinion(life: Life, sample: Sample) -> Life | None:
    """What lifelines alone finds when it starts well away from `life`; None if it fails."""
    return _fit_with_lifelines(_moved(life, np.array([0.3 * float(life.spread), 0.3])), sample)


def _start(family: Family, sample: Sample) -> Life:
    if reason := why_no_estimate(sample):
        raise NoEstimateError(reason)
    weibull = profile_weibull(sample)
    return _matching_lognormal(weibull, sample) if family is Family.LOGNORMAL else weibull


def profile_weibull(sample: Sample) -> Life:
    """The Weibull at which the likelihood, with the scale solved out, is level in the shape."""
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

    def slope(log_shape: float) -> float:
        shape = np.exp(log_shape)
        late_entry = finite_span * np.exp(-shape * log_span) / -np.expm1(-shape * log_span)
        weights = exposure(shape)
        return float(target + 1 / shape - (weights * (log_age + late_entry)).sum() / weights.sum())

    low, high = _LOG_SHAPE_RANGE
    if not slope(low) > 0 > slope(high):
        raise NoEstimateError(_TOO_FLAT)
    shape = float(np.exp(optimize.brentq(slope, low, high)))
    location = log_longest + np.log(exposure(shape).sum() / sample.failures) / shape
    return Life(Family.WEIBULL, float(location), 1 / shape)


def _matching_lognormal(weibull: Life, sample: Sample) -> Life:
    """The lognormal with the Weibull's reliability and hazard at the typical age of failure."""
    normal, log_age = Family.LOGNORMAL.standard, sample.mean_log_failure_age
    cumulative_hazard = weibull.cumulative_hazard(np.exp(log_age))
    z = normal.z_at(cumulative_hazard)
    sigma = float(np.exp(normal.log_hazard(z)) * weibull.spread / cumulative_hazard)
    return Life.lognormal(float(log_age - sigma * z), sigma)


def _fit_with_lifelines(start: Life, sample: Sample) -> Life | None:
    from lifelines import LogNormalFitter, WeibullFitter, exceptions

    def rescaled(age: Array) -> Array:
        # Both families are closed under powers, so lifelines can work with parameters near 1.
        return np.where(age > 0, np.exp(np.clip(start.z_at(age), -600, 600)), 0.0)

    is_weibull = start.family is Family.WEIBULL
    fitter = WeibullFitter() if is_weibull else LogNormalFitter()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # These concern lifelines' own variance matrix, which we do not use.
        warnings.simplefilter("ignore", exceptions.StatisticalWarning)
        warnings.simplefilter("ignore", exceptions.ApproximationWarning)
        try:
            fitter.fit(
                rescaled(sample.age),
                sample.failed,
                entry=rescaled(sample.entry),
                weights=sample.count,
                timeline=[1.0],
                initial_point=np.array([1.0 if is_weibull else 0.0, 1.0]),
            )
        except (exceptions.ConvergenceError, ValueError):
            return None
    unit = (
        Life.weibull(fitter.lambda_, fitter.rho_) if is_weibull else Life.lognormal(fitter.mu_, fitter.sigma_)
    )
    return Life(
        start.family, float(start.location + start.spread * unit.location), float(start.spread * unit.spread)
    )


def _newton_step(here: Likelihood) -> tuple[Array, bool]:
    """An uphill step, and whether the surface curves downward in every direction."""
    size = np.sqrt(np.abs(np.diag(here.information)))
    if not (np.isfinite(here.information).all() and size.all()):
        raise NoEstimateError(_TOO_FLAT)
    curvatures, axes = np.linalg.eigh(here.information / np.outer(size, size))
    step = axes @ (axes.T @ (here.gradient / size) / np.maximum(np.abs(curvatures), 1e-12)) / size
    return step, bool(curvatures.min() > 1e-12)


def _moved(life: Life, step: Array) -> Life:
    return Life(life.family, float(life.location + step[0]), float(life.spread * np.exp(step[1])))


def _climb(life: Life, sample: Sample) -> Life:
    """Damped Newton steps to a point with no slope and downward curvature, or an error."""
    last_gain = np.inf
    for _ in range(300):
        here = likelihood(life, sample)
        step, is_concave = _newton_step(here)
        gain = float(step @ here.gradient)
        step /= max(1.0, abs(step[1]))
        if is_concave and gain < _NEAR_MAXIMUM:
            # Rounding hides gains this small from a line search, and ends the progress of full steps.
            if gain < _AT_MAXIMUM or gain >= last_gain:
                return _moved(life, step) if gain < _AT_MAXIMUM else life
            last_gain = gain
        else:
            for _ in range(40):
                if likelihood(_moved(life, step), sample).value > here.value:
                    break
                step /= 2
            else:
                break
        life = _moved(life, step)
    raise NoEstimateError(_TOO_FLAT)
