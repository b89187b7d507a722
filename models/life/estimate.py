"""Maximum-likelihood estimates: lifelines finds them, and Newton-Raphson checks and finishes them."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags
from models.life.batch import Batch
from models.life.batch_estimate import ExactFailures
from models.life.distribution import Family, Life
from models.life.existence import why_no_estimate
from models.life.lifelines_fit import fit_with_lifelines
from models.life.likelihood import likelihood
from models.life.newton import maximise
from models.life.sample import Sample

_LARGEST_LOG_HOURS = 200.0
# A failure tells about 1 of the location, in spreads. With far less, a zero score is a plateau, not a peak.
_LEAST_INFORMATION = 1e-8
# With every age beyond this z, rounding swamps the curvature.
_FARTHEST_TAIL = 200.0
_MOST_STEPS, _FINISHING_STEPS = 300, 8
# lifelines has found the maximum if finishing its estimate changes no parameter by this share.
_AGREEMENT = 2e-5
_TOO_FLAT = "The likelihood is too flat to give a usable estimate."


class NoEstimateError(Exception):
    """The data do not determine the parameters. The message says why, for the user."""


class Estimate(NamedTuple):
    """`engine` names the solver that found the maximum: `lifelines` or `newton`."""

    life: Life
    engine: str


def estimate(family: Family | str, sample: Sample, *, use_lifelines: bool = True) -> Estimate:
    """The life of this family that maximises the sample's likelihood (see `log_likelihood_terms`).

    lifelines fits it from a plain guess, and Newton-Raphson adds the last digits, so that every engine gives
    the same numbers. If lifelines misses the maximum, or `use_lifelines` is off, Newton-Raphson works alone.
    Raises NoEstimateError where the likelihood has none.

    >>> estimate("exponential", Sample.of([100, 200, 300], ["F", "F", "S"])).life
    Life.of('exponential', scale_hours=300)

    Reference: Meeker and Escobar, Statistical Methods for Reliability Data (1998).
    """
    family = Family(family)
    if reason := why_no_estimate(sample, family):
        raise NoEstimateError(reason)
    theirs = fit_with_lifelines(family, sample) if use_lifelines else None
    if theirs and (finished := _finish(theirs, sample)):
        best = Estimate(finished, "lifelines")
    else:
        best = Estimate(_climb(_start(family, sample), sample, _MOST_STEPS), "newton")
    location = float(best.life.location)
    log_mean = location + float(family.standard.log_mean(best.life.spread))
    if abs(location) > _LARGEST_LOG_HOURS or _LARGEST_LOG_HOURS < abs(log_mean) < np.inf:
        raise NoEstimateError(_TOO_FLAT)
    return best


def second_opinion(life: Life, sample: Sample) -> Life | None:
    """The earlier name of `fit_with_lifelines`."""
    return fit_with_lifelines(life.family, sample)


def profile_weibull(sample: Sample) -> Life:
    """The Weibull at which the profile likelihood of the shape peaks. Failures are taken as exact."""
    exact = Sample(sample.age, sample.failed, sample.entry, sample.count)
    return estimate(Family.WEIBULL, exact, use_lifelines=False).life


def _finish(life: Life, sample: Sample) -> Life | None:
    """The maximum, if `life` all but stands on it."""
    try:
        best = _climb(life, sample, _FINISHING_STEPS)
    except NoEstimateError:
        return None
    shift = float(best.location - life.location) / min(1.0, float(life.spread))
    return best if max(abs(shift), abs(float(best.spread / life.spread) - 1)) < _AGREEMENT else None


@np.errstate(all="ignore")
def _start(family: Family, sample: Sample) -> Life:
    sample = sample.at_midpoints()
    if family.standard.has_fixed_spread or why_no_estimate(sample):
        mean_life = (sample.count * (sample.age - sample.entry)).sum() / sample.failures
        return Life(family, float(np.log(mean_life)), 1.0)
    sums = ExactFailures(Batch(sample, np.array([len(sample.age)])))
    return sums.match_weibull(family, sums.fit_weibull(_MOST_STEPS))


@np.errstate(all="ignore")
def _climb(start: Life, sample: Sample, most_steps: int) -> Life:
    """The maximum in (location, ln spread), or in the location alone if the family fixes the spread."""
    width = len(start.family.standard.parameter_names)

    def life_at(parameters: Array) -> Life:
        return Life(start.family, float(parameters[0, 0]), float(np.exp(parameters[1:].sum())))

    def objective(parameters: Array, _: Flags) -> tuple[Array, Array, Array]:
        value, score, information = likelihood(life_at(parameters), sample)
        return np.array([value]), score[:width, None], information[:width, :width, None]

    guess = np.vstack([start.location, np.log(start.spread)])
    peak = maximise(objective, guess[:width], most_steps, np.array([[np.inf], [1.0]])[:width])
    best = life_at(peak.parameters)
    is_plateau = peak.information[0, 0, 0] * best.spread**2 < _LEAST_INFORMATION
    if not peak.is_found[0] or is_plateau or best.z_at(sample.age.min()) > _FARTHEST_TAIL:
        raise NoEstimateError(_TOO_FLAT)
    return best
