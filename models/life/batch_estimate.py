"""Maximum likelihood for a whole batch at once.

Any family and censoring is fitted as a regression with no covariates. For exact failures, the Weibull's and
the lognormal's likelihood reduce to a few sums, which are quicker. The tests hold those to `likelihood`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.batch import Batch
from models.life.distribution import Family, Life
from models.life.newton import maximise
from models.life.regression import Design, regress
from models.life.standard import Normal

_MOST_STEPS = 20
_ROOT_TWO_PI = np.sqrt(2 * np.pi)
# Beyond these the sums lose digits, and `estimate` takes over.
_SPREAD_RANGE = (1e-3, 30.0)
_LARGEST_LOCATION = 60.0
_LARGEST_CONDITION = 1e8
_LARGEST_Z = 15.0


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

    def of_active(self, is_active: Flags) -> "_Terms":
        """Without the finished samples' terms, once they are enough to repay the copy."""
        if is_active.mean() > 0.5:
            return self
        kept = is_active[self.owner].nonzero()[0]
        return _Terms(self.owner[kept], self.x[kept], self.weight[kept], self.samples)

    def total(self, values: Array) -> Array:
        # Adding up each run of one owner first is several times quicker than counting row by row.
        return floats(np.bincount(self.owner[self._runs], np.add.reduceat(values, self._runs), self.samples))

    def moments(self, values: Array) -> tuple[Array, Array, Array]:
        weighted = self.weight * values
        first = weighted * self.x
        return self.total(weighted), self.total(first), self.total(first * self.x)


# Samples with no maximum run off to infinity or NaN, and end as not found.
@np.errstate(all="ignore")
def estimate_batch(
    batch: Batch, families: Sequence[Family] = (Family.WEIBULL, Family.LOGNORMAL)
) -> dict[Family, Estimates]:
    """Every sample needs a failure. Where `is_found` is false, no sound maximum was reached."""
    sums, found = ExactFailures(batch), {}
    weibull = sums.fit_weibull()
    # Where the Weibull has no maximum, an exponential life is the start.
    mean_life = batch.total(batch.rows.count * (batch.rows.age - batch.rows.entry)) / batch.failures
    location = np.where(weibull.is_found, weibull.location, np.log(mean_life))
    spread = np.where(weibull.is_found, weibull.spread, 1.0)
    quick = {Family.WEIBULL: weibull}
    if Family.LOGNORMAL in families:
        quick[Family.LOGNORMAL] = sums.fit_lognormal(sums.match_weibull(Family.LOGNORMAL, weibull))
    for family in families:
        fit = found[family] = quick.get(family) or Estimates.unsolved(len(batch))
        rest = batch.has_intervals | (family not in quick)
        if rest.any():
            general = _fit_any_censoring(Life(family, location[rest], spread[rest]), batch.only(rest))
            for name, values in vars(general).items():
                getattr(fit, name)[..., rest] = values
        fit.is_found[np.abs(sums.centre - fit.location) > _LARGEST_Z * fit.spread] = False
    return found


def _fit_any_censoring(start: Life, batch: Batch) -> Estimates:
    fit = regress(start, batch, Design(np.ones((len(batch), 1)), batch.sizes, np.ones(len(batch), np.intp)))
    information = fit.information.T[[0, 0, 1], [0, 1, 1]]
    return _estimates(fit.coefficients[:, 0], fit.spread, fit.log_likelihood, information, fit.is_found)


class ExactFailures:
    """A batch with each failure taken at its age, in x = ln age less `centre`, the failures' mean ln age."""

    def __init__(self, batch: Batch) -> None:
        failing, log_age = batch.rows.count * batch.rows.failed, np.log(batch.rows.age)
        self.batch = batch
        self.centre = batch.total(failing * log_age) / batch.failures
        self.x = log_age - batch.each(self.centre)
        self.squares = batch.total(failing * self.x * self.x)

    def _terms(self, exits: Flags | slice) -> _Terms:
        # A late entry gives back the hazard up to its age.
        rows, owner, is_late = self.batch.rows, self.batch.owner, self.batch.rows.entry > 0
        return _Terms(
            np.concatenate([owner[exits], owner[is_late]]),
            np.concatenate([self.x[exits], np.log(rows.entry[is_late]) - self.centre[owner[is_late]]]),
            np.concatenate([rows.count[exits], -rows.count[is_late]]),
            len(self.batch),
        )

    def fit_weibull(self, most_steps: int = _MOST_STEPS) -> Estimates:
        """By the profile likelihood of the shape k. At its peak k × mean(x) = 1, with weights exp(k x)."""
        every, failures = self._terms(slice(None)), self.batch.failures
        longest, latest = np.log(self.batch.longest) - self.centre, np.ones((4, len(failures)))

        def profile(log_shape: Array, is_active: Flags) -> tuple[Array, Array, Array]:
            terms, shape = every.of_active(is_active), np.exp(log_shape[0])
            total, first, second = terms.moments(
                np.exp(shape[terms.owner] * (terms.x - longest[terms.owner]))
            )
            offset, mean = longest + np.log(total / failures) / shape, first / total
            curvature = 1 + shape**2 * (second / total - mean**2)
            np.copyto(latest, [shape, offset, shape * (mean - offset), curvature], where=is_active)
            value = log_shape[0] - shape * offset - 1 - self.centre
            sums = (failures * np.array([value, 1 - shape * mean, curvature])).compress(is_active, -1)
            return sums[0], sums[None, 1], sums[None, None, 2]

        guess = np.clip(1.28 * np.sqrt(failures / self.squares), 0.3, 8)
        peak = maximise(profile, np.log([guess]), most_steps)
        shape, offset, mean_z, curvature = latest
        information = failures * np.array([shape**2, shape * mean_z, mean_z**2 + curvature])
        return _estimates(self.centre + offset, 1 / shape, peak.value, information, peak.is_found)

    def match_weibull(self, family: Family, weibull: Estimates) -> Life:
        """The family's life with the Weibull's reliability and hazard at the typical age of failure."""
        cumulative_hazard = np.exp((self.centre - weibull.location) / weibull.spread)
        z = family.standard.z_at(cumulative_hazard)
        spread = np.exp(family.standard.log_hazard(z)) * weibull.spread / cumulative_hazard
        return Life(family, self.centre - spread * z, spread)

    def fit_lognormal(self, start: Life) -> Estimates:
        """In (a, b), with z = b x − a, where the likelihood is concave but for late entry."""
        every, failures, squares = self._terms(~self.batch.rows.failed), self.batch.failures, self.squares

        def objective(parameters: Array, is_active: Flags) -> tuple[Array, Array, Array]:
            terms, (a, b) = every.of_active(is_active), parameters
            # Below this the hazard adds nothing, and its logarithm would soon overflow.
            z = np.maximum(b[terms.owner] * terms.x - a[terms.owner], -20)
            hazard = Normal().hazard(z)
            weighted = terms.weight * hazard
            lost = terms.total(terms.weight * (np.log(hazard * _ROOT_TWO_PI) + z * z / 2))
            value = failures * (np.log(b / _ROOT_TWO_PI) - self.centre - a**2 / 2) - b**2 * squares / 2 - lost
            of_a = terms.total(weighted) - failures * a
            of_b = failures / b - b * squares - terms.total(weighted * terms.x)
            aa, ab, bb = terms.moments(hazard * (hazard - z))
            information = np.array([[failures + aa, -ab], [-ab, failures / b**2 + squares + bb]])
            return (
                value[is_active],
                np.compress(is_active, [of_a, of_b], -1),
                information.compress(is_active, -1),
            )

        guess = np.array([start.location - self.centre, np.ones_like(failures)]) / start.spread
        (a, b), value, ((aa, ab), (_, bb)), is_found = maximise(objective, guess, _MOST_STEPS, np.inf)
        information = np.array([b**2 * aa, -b * (a * aa + b * ab), a**2 * aa + 2 * a * b * ab + b**2 * bb])
        return _estimates(self.centre + a / b, 1 / b, value, information, is_found)


def _estimates(location: Array, spread: Array, value: Array, information: Array, is_peak: Flags) -> Estimates:
    first, cross, second = information
    determinant = first * second - cross**2
    is_found = (
        is_peak
        & (determinant * _LARGEST_CONDITION > np.abs(first * second))
        & (spread > _SPREAD_RANGE[0])
        & (spread < _SPREAD_RANGE[1])
        & (np.abs(location) + spread**2 / 2 < _LARGEST_LOCATION)
    )
    return Estimates(
        location, spread, value, np.array([[second, -cross], [-cross, first]]) / determinant, is_found
    )
