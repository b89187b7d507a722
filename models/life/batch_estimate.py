"""Maximum likelihood for a whole batch at once, by Newton-Raphson.

Any family and censoring can be fitted as a regression with no covariates. The Weibull and lognormal also
have quicker sums for exact failures, which the tests hold to the one likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.batch import Batch
from models.life.distribution import Family, Life
from models.life.regression import Design, regress
from models.life.standard import Normal

_MOST_STEPS = 20
_LAST_STEP = 1e-9
# Beyond these the sums lose digits, and the careful solver for one sample takes over.
_SPREAD_RANGE = (1e-3, 30.0)
_LARGEST_LOCATION = 60.0
_LARGEST_CONDITION = 1e8


@dataclass(frozen=True)
class Estimates:
    """One entry per sample; `covariance`, of (location, ln spread), has them on its last axis."""

    location: Array
    spread: Array
    log_likelihood: Array
    covariance: Array
    is_found: Flags

    @classmethod
    def unsolved(cls, size: int) -> "Estimates":
        return cls(
            np.zeros(size), np.ones(size), np.zeros(size), np.zeros((2, 2, size)), np.zeros(size, bool)
        )


@dataclass(frozen=True)
class _Terms:
    """The likelihood's terms −weight × H(age), by x = ln age less the mean ln age of the failures."""

    owner: Indices
    x: Array
    weight: Array
    samples: int

    @cached_property
    def _runs(self) -> Indices:
        return np.diff(self.owner, prepend=-1).nonzero()[0]

    def total(self, values: Array) -> Array:
        # Adding up each run of one owner first is several times quicker than counting row by row.
        return floats(np.bincount(self.owner[self._runs], np.add.reduceat(values, self._runs), self.samples))

    def moments(self, values: Array) -> tuple[Array, Array, Array]:
        weighted = self.weight * values
        first = weighted * self.x
        return self.total(weighted), self.total(first), self.total(first * self.x)


def estimate_batch(
    batch: Batch, families: Sequence[Family] = (Family.WEIBULL, Family.LOGNORMAL)
) -> dict[Family, Estimates]:
    """Every sample needs a failure. Where `is_found` is false, no sound maximum was reached."""
    quick = _of_exact_failures(batch)
    weibull, found = quick[Family.WEIBULL], {}
    # Where the quick sums found nothing, an exponential life is the start.
    mean_life = batch.total(batch.rows.count * (batch.rows.age - batch.rows.entry)) / batch.failures
    location, spread = (
        np.where(weibull.is_found, weibull.location, np.log(mean_life)),
        np.where(weibull.is_found, weibull.spread, 1.0),
    )
    for family in families:
        found[family] = quick.get(family) or Estimates.unsolved(len(batch))
        rest = batch.has_intervals | (family not in quick)
        if rest.any():
            general = _of_any_sample(Life(family, location[rest], spread[rest]), batch.only(rest))
            for name, values in vars(general).items():
                getattr(found[family], name)[..., rest] = values
    return found


def _of_any_sample(start: Life, batch: Batch) -> Estimates:
    fitted = regress(
        start, batch, Design(np.ones((len(batch), 1)), batch.sizes, np.ones(len(batch), np.intp))
    )
    information = [fitted.information[:, row, column] for row, column in ((0, 0), (0, 1), (1, 1))]
    with np.errstate(all="ignore"):
        step = np.where(fitted.is_found, 0.0, np.inf)
        return _estimates(fitted.coefficients[:, 0], fitted.spread, fitted.log_likelihood, information, step)


def _of_exact_failures(batch: Batch) -> dict[Family, Estimates]:
    rows, failures = batch.rows, batch.failures
    failing = rows.count * rows.failed
    log_age = np.log(rows.age)
    centre = batch.total(failing * log_age) / failures
    x = log_age - batch.each(centre)
    squares = batch.total(failing * x * x)
    is_late = rows.entry > 0
    late_x = np.log(rows.entry[is_late]) - centre[batch.owner[is_late]]

    def terms(exits: Flags | slice) -> _Terms:
        # A late entry gives back the hazard up to its age.
        return _Terms(
            np.concatenate([batch.owner[exits], batch.owner[is_late]]),
            np.concatenate([x[exits], late_x]),
            np.concatenate([rows.count[exits], -rows.count[is_late]]),
            len(batch),
        )

    # Samples with no maximum run off to infinity or NaN, and end as not found.
    with np.errstate(all="ignore"):
        weibull = _weibull(terms(slice(None)), failures, centre, squares, np.log(batch.longest) - centre)
        lognormal = _lognormal(terms(~rows.failed), failures, centre, squares, weibull)
    return {Family.WEIBULL: weibull, Family.LOGNORMAL: lognormal}


def _weibull(terms: _Terms, failures: Array, centre: Array, squares: Array, longest: Array) -> Estimates:
    """Newton-Raphson on the profile likelihood of the shape k.

    The root is k × mean(x) = 1, with x weighted by exp(k x).
    """
    below_longest = terms.x - longest[terms.owner]
    shape = np.clip(1.28 * np.sqrt(failures / squares), 0.3, 8)
    for _ in range(_MOST_STEPS):
        exposure, first, second = terms.moments(np.exp(shape[terms.owner] * below_longest))
        mean = first / exposure
        variance = second / exposure - mean**2
        step = (1 - shape * mean) / (1 + shape**2 * variance)
        is_moving = np.abs(step) > _LAST_STEP
        if not is_moving.any():
            break
        shape = np.where(is_moving, shape * np.exp(np.clip(step, -1, 1)), shape)
    offset = longest + np.log(exposure / failures) / shape
    mean_z = shape * (mean - offset)
    information = (shape**2, shape * mean_z, 1 + mean_z**2 + shape**2 * variance)
    value = failures * (np.log(shape) - shape * offset - 1 - centre)
    return _estimates(centre + offset, 1 / shape, value, [failures * each for each in information], step)


def _lognormal(
    terms: _Terms, failures: Array, centre: Array, squares: Array, weibull: Estimates
) -> Estimates:
    """Newton-Raphson in (a, b), with z = b x − a.

    The likelihood is concave in these but for late entry, and the failures enter only by their sum of
    `squares`.
    """
    normal = Normal()
    # Start with the Weibull's reliability and hazard at the typical age of failure.
    cumulative_hazard = np.exp((centre - weibull.location) / weibull.spread)
    a = -normal.z_at(cumulative_hazard)
    b = cumulative_hazard / (weibull.spread * np.exp(normal.log_hazard(-a)))
    for _ in range(_MOST_STEPS):
        z = b[terms.owner] * terms.x - a[terms.owner]
        hazard = normal.hazard(z)
        weighted_hazard = terms.weight * hazard
        score_a = terms.total(weighted_hazard) - failures * a
        score_b = failures / b - b * squares - terms.total(weighted_hazard * terms.x)
        curvature, cross, curvature_x2 = terms.moments(hazard * (hazard - z))
        aa, ab, bb = failures + curvature, -cross, failures / b**2 + squares + curvature_x2
        determinant = aa * bb - ab**2
        step_a, step_b = (
            (bb * score_a - ab * score_b) / determinant,
            (aa * score_b - ab * score_a) / determinant,
        )
        step = np.maximum(np.abs(step_a), np.abs(step_b / b))
        is_moving = step > _LAST_STEP
        if not is_moving.any():
            break
        share = np.where(is_moving, np.minimum(1, 0.5 * b / np.abs(step_b)), 0)
        a, b = a + share * step_a, b + share * step_b
    value = (
        failures * (np.log(b) - centre - (a**2 + np.log(2 * np.pi)) / 2)
        - b**2 * squares / 2
        - terms.total(terms.weight * normal.cumulative_hazard(z))
    )
    information = [b**2 * aa, -b * (a * aa + b * ab), a**2 * aa + 2 * a * b * ab + b**2 * bb]
    return _estimates(centre + a / b, 1 / b, value, information, step)


def _estimates(
    location: Array, spread: Array, value: Array, information: list[Array], step: Array
) -> Estimates:
    first, cross, second = information
    determinant = first * second - cross**2
    is_found = (
        (np.abs(step) <= _LAST_STEP)
        & (first > 0)
        & (determinant * _LARGEST_CONDITION > np.abs(first * second))
        & (spread > _SPREAD_RANGE[0])
        & (spread < _SPREAD_RANGE[1])
        & (np.abs(location) + spread**2 / 2 < _LARGEST_LOCATION)
    )
    return Estimates(
        location, spread, value, np.array([[second, -cross], [-cross, first]]) / determinant, is_found
    )
