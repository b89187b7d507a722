"""Wear that grows at a steady mean rate: a Wiener process with a drift for each part, or a gamma process."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from models.arrays import Array, Indices, Values, floats

# The variance of a reading's error, and of the drifts, against that which a usual step adds.
_ERROR_RATIOS = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 1000.0)
_DRIFT_RATIOS = np.geomspace(1e-4, 1e3, 29)


class WearSteps(NamedTuple):
    """The `rise` of the wear over each `span` between two readings of a life, in order of `life`."""

    life: Indices
    span: Array
    rise: Array


class WearState(NamedTuple):
    """What is known of each part's true level and drift at its last reading."""

    level: Array
    drift: Array
    level_variance: Array
    drift_variance: Array


def _cholesky(steps: WearSteps, error_ratio: float) -> Array:
    """Of the steps' covariance over the diffusion. Neighbouring steps share one reading's error."""
    shared = -error_ratio * np.r_[np.diff(steps.life) == 0, False]
    return floats(scipy.linalg.cholesky_banded(np.stack([steps.span + 2 * error_ratio, shared]), lower=True))


@dataclass(frozen=True)
class WienerWear:
    """Parts' drifts vary about `drift`, which is known to within `mean_variance`, from `degrees` steps."""

    drift: float
    diffusion: float
    drift_variance: float = 0.0
    error_variance: float = 0.0
    mean_variance: float = 0.0
    degrees: float = np.inf

    def states(self, steps: WearSteps, readings: Array) -> WearState:
        """For lives with these last `readings`, each with its steps, if any."""
        count, ratio = len(readings), self.error_variance / self.diffusion
        weight, pull, shift, of_drift, of_level = np.zeros((5, count))
        if len(steps.life):
            factor = _cholesky(steps, ratio)
            spans, rises = scipy.linalg.cho_solve_banded((factor, True), np.column_stack(steps[1:])).T
            weight, pull = floats(
                [np.bincount(steps.life, steps.span * each, count) for each in (spans, rises)]
            )
            shift[steps.life], of_drift[steps.life], of_level[steps.life] = rises, spans, factor[0] ** -2
        prior = self.drift_variance + self.mean_variance
        variance = prior / (1 + prior * weight / self.diffusion)
        drift = self.drift + variance * (pull - self.drift * weight) / self.diffusion
        doubt = self.error_variance * (1 - ratio * of_level) + (ratio * of_drift) ** 2 * variance
        return WearState(readings - ratio * (shift - drift * of_drift), drift, doubt, variance)

    def chance_past(self, limit: float, state: WearState, hours: Values) -> Array:
        level, drift, level_variance, drift_variance = state
        variance = level_variance + self.diffusion * hours + drift_variance * hours**2
        z = (level + drift * hours - limit) / np.sqrt(variance + 1e-30)
        return floats(special.stdtr(self.degrees, z) if self.degrees < 100 else special.ndtr(z))

    def first_passage(self, distance: float, hours: Values) -> Array:
        """The chance that a part with the mean drift has ever been this far up: the inverse Gaussian law."""
        mean, spread = self.drift * hours, np.sqrt(self.diffusion * hours)
        returned = 2 * self.drift * distance / self.diffusion + special.log_ndtr(-(mean + distance) / spread)
        return floats(special.ndtr((mean - distance) / spread) + np.exp(returned))

    def draw(
        self, generator: np.random.Generator, span: float, shape: tuple[int, int]
    ) -> tuple[Array, Array]:
        """(part, step) rises, and each part's drift. Drifts are lognormal, so that every part wears out."""
        spread = np.sqrt(np.log1p(min((self.drift_variance + self.mean_variance) / self.drift**2, 1.0)))
        scores = special.ndtri((np.arange(shape[0]) + 0.5) / shape[0])
        drifts = self.drift * np.exp(spread * scores - spread**2 / 2)
        return generator.normal(drifts[:, None] * span, np.sqrt(self.diffusion * span), shape), drifts


@dataclass(frozen=True)
class GammaWear:
    """Wear that never falls: a step's rise is gamma, with a shape in proportion to its span."""

    shape_per_hour: float
    scale: float
    error_variance = 0.0

    @property
    def drift(self) -> float:
        return self.shape_per_hour * self.scale

    @property
    def diffusion(self) -> float:
        return self.drift * self.scale

    def states(self, steps: WearSteps, readings: Array) -> WearState:
        return WearState(readings, np.full(len(readings), self.drift), 0 * readings, 0 * readings)

    def chance_past(self, limit: float, state: WearState, hours: Values) -> Array:
        shape = np.maximum(self.shape_per_hour * hours, 1e-12)
        return floats(special.gammaincc(shape, np.maximum(limit - state.level, 0) / self.scale))

    def draw(
        self, generator: np.random.Generator, span: float, shape: tuple[int, int]
    ) -> tuple[Array, Array]:
        return generator.gamma(self.shape_per_hour * span, self.scale, shape), np.full(shape[0], self.drift)


Wear = WienerWear | GammaWear


def fit_wiener(steps: WearSteps, *, is_plain: bool = False) -> tuple[WienerWear, float]:
    """The process and its log likelihood. A plain one has one drift for all, and exact readings.

    The mean drift and the diffusion have closed forms, and the other two variances are found on a grid. A
    weak prior keeps the drifts from being taken as all alike just because the parts are few.
    """
    usual, count, fits = float(np.median(steps.span)), len(steps.span), []
    life = np.unique(steps.life, return_inverse=True)[1]
    ratios = np.zeros((1, 1)) if is_plain else _DRIFT_RATIOS[:, None] / usual
    for error in (0.0,) if is_plain else usual * floats(_ERROR_RATIOS):
        factor = _cholesky(steps, error)
        spans, rises = scipy.linalg.cho_solve_banded((factor, True), np.column_stack(steps[1:])).T
        weight, pull = (np.bincount(life, steps.span * each) for each in (spans, rises))
        kept = 1 / (1 + ratios * weight)
        precision = (weight * kept).sum(axis=1)
        drift = (pull * kept).sum(axis=1) / precision
        squares = steps.rise @ rises - (ratios * kept * pull**2).sum(axis=1) - drift**2 * precision
        diffusion = np.maximum(squares / count, 1e-8 * (drift * usual) ** 2 / usual + 1e-30)
        fit = -count / 2 * (np.log(2 * np.pi * diffusion) + 1) - np.log(factor[0]).sum()
        fit = fit + np.log(kept).sum(axis=1) / 2
        prior = np.zeros(1) if is_plain else np.log(1 - kept.mean(axis=1)) / 2
        at = int(np.argmax(fit + prior))
        own = diffusion[at] * (1 if is_plain else count / max(count - 1, 1))
        wear = WienerWear(
            drift[at], own, ratios[at, 0] * own, error * own, own / precision[at], max(count - 1, 1)
        )
        fits.append((fit[at] + prior[at] - (error > 0), fit[at], wear))
    _, likelihood, best = max(fits, key=lambda each: each[0])
    return best, float(likelihood)


def fit_gamma(steps: WearSteps) -> tuple[GammaWear, float]:
    """The process and its log likelihood. Every rise must be above 0."""
    drift, logs = steps.rise.sum() / steps.span.sum(), np.log(steps.rise)

    def loss(log_shape: float) -> float:
        shapes, scale = np.exp(log_shape) * steps.span, drift / np.exp(log_shape)
        terms = (shapes - 1) * logs - steps.rise / scale - special.gammaln(shapes) - shapes * np.log(scale)
        return -float(terms.sum())

    centre = -np.log(np.median(steps.span))
    found = scipy.optimize.minimize_scalar(loss, bounds=(centre - 8, centre + 12), options={"xatol": 1e-8})
    return GammaWear(float(np.exp(found.x)), float(drift / np.exp(found.x))), -float(found.fun)
