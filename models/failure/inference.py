"""One kind of model's posterior and evidence, for many components at once.

Newton-Raphson finds the mode, and Laplace's method gives the evidence and a normal approximation. Where
failures are few, two rounds of adaptive importance sampling correct both. The points are quasi-random and
fixed, so nothing depends on a seed or on which components share a batch.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations

import numpy as np
from scipy import special

from models.arrays import Array, Indices, floats
from models.failure.candidates import Background, RenewalModel
from models.failure.likelihood import HistoryLikelihood
from models.failure.plant_priors import PlantPriors
from models.failure.process import FailureProcess
from models.failure.spans import Spans

POINTS = 199
DRAWS = 149
_FIRST_POINTS = 47
_DEGREES_OF_FREEDOM = 5
_STEP = 1e-3
_LONGEST_STEP = 2.0
_SHORTER_STEPS = np.array([1.0, 0.25, 0.04])
_MOST_ITERATIONS = 40
# A tolerance that serves where only the evidence is wanted, and that is summed over a plant.
ROUGHLY = 0.3

# Coordinates (coordinate, component, trial) to values (component, trial).
Density = Callable[[Array], Array]


@dataclass(frozen=True)
class Target:
    """The log posterior density of a kind of model; without `has_prior`, the log-likelihood."""

    kind: RenewalModel
    likelihood: HistoryLikelihood
    given: Background
    has_prior: bool = True
    plant: PlantPriors = field(default_factory=PlantPriors)

    def __getitem__(self, rows: Indices) -> "Target":
        if len(rows) == self.likelihood.spans.components:
            return self
        return replace(self, likelihood=self.likelihood.of_components(rows), given=self.given[rows])

    def process(self, at: Array) -> FailureProcess:
        return self.kind.process(np.clip(at, -200, 200), self.given)

    def __call__(self, at: Array) -> Array:
        with np.errstate(all="ignore"):
            process = self.process(at)
            value = self.likelihood(process)
            if self.has_prior:
                value = value + self.kind.log_prior(at, process, self.given)
                # What the user states of a life comes before what the plant suggests.
                of_scale = self.plant.log_scale_prior(process) * (self.given.log_mean_precision == 0)
                value += (self.plant.log_shape_odds(self.kind, at) + of_scale) * self.given.may_be_any_family
                value -= self.given.quick_failure_penalty(process)
        return np.where(np.isfinite(value), value, -1e300)


@dataclass(frozen=True)
class Mode:
    """The peak's coordinates (component, coordinate), its height, and the Hessian of −ln density there."""

    at: Array
    value: Array
    precision: Array

    @property
    def log_evidence(self) -> Array:
        volume = self.at.shape[1] * np.log(2 * np.pi) - np.linalg.slogdet(self.precision)[1]
        return floats(self.value + volume / 2)

    @property
    def variance(self) -> Array:
        return floats(np.diagonal(_covariance(self.precision), axis1=1, axis2=2))

    @property
    def trial(self) -> Array:
        return self.at.T[:, :, None]


@dataclass(frozen=True)
class WeightedPoints:
    """Coordinates (coordinate, component, point), with weights that add up to 1 for each component."""

    at: Array
    weight: Array
    log_evidence: Array


@cache
def _stencil(size: int) -> Array:
    axes = np.eye(size)
    pairs = [axes[one] + axes[other] for one, other in combinations(range(size), 2)]
    return floats(np.vstack([axes, -axes, *pairs]).T * _STEP)


def _score_and_hessian(target: Density, at: Array, value: Array) -> tuple[Array, Array]:
    """By finite differences. The Hessian is of the negative, and is made positive definite."""
    size = at.shape[1]
    rise = np.clip(target(at.T[:, :, None] + _stencil(size)[:, None]) - value[:, None], -1e12, 1e12)
    up, down = rise[:, :size], rise[:, size : 2 * size]
    hessian = -np.eye(size) * (up + down)[:, None]
    for column, (one, other) in enumerate(combinations(range(size), 2), 2 * size):
        hessian[:, one, other] = hessian[:, other, one] = up[:, one] + up[:, other] - rise[:, column]
    curvatures, axes = np.linalg.eigh(hessian / _STEP**2)
    curvatures = np.clip(np.abs(curvatures), 0.1, 1e12)
    return (up - down) / (2 * _STEP), floats((axes * curvatures[:, None]) @ axes.swapaxes(1, 2))


def start_of(target: Target, shape: Array | float = 0.0) -> Array:
    """The kind's own start, moved by `shape`, at the level that expects as many failures as there were."""
    spans = target.likelihood.spans
    at = np.tile(target.kind.start(), (spans.components, 1))
    at[:, 0], at[:, 1] = -2.0, at[:, 1] + shape
    with np.errstate(all="ignore"):
        expected = spans.total(target.likelihood.gained(target.process(at.T[:, :, None])))[:, 0]
        at[:, 0] += np.clip(np.nan_to_num(np.log(spans.failures / expected), posinf=0, neginf=0), -100, 5)
    return at


def find_mode(target: Target, start: Array | None = None, tolerance: float = 0.05) -> Mode:
    """Damped Newton-Raphson steps, until one would gain less than `tolerance`."""
    at = start_of(target) if start is None else start.copy()
    value = target(at.T[:, :, None])[:, 0]
    precision = np.tile(np.eye(at.shape[1]), (len(at), 1, 1))
    rows, active = np.arange(len(at)), target
    for _ in range(_MOST_ITERATIONS if tolerance > 1e-6 else 10 * _MOST_ITERATIONS):
        score, precision[rows] = _score_and_hessian(active, at[rows], value[rows])
        step = np.linalg.solve(precision[rows], score[..., None])[..., 0]
        gain = (step * score).sum(axis=1) / 2
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        tried = at[rows].T[:, :, None] + step.T[:, :, None] * _SHORTER_STEPS
        values = active(tried)
        best = np.arange(len(rows)), values.argmax(axis=1)
        is_better = values[best] > value[rows]
        at[rows[is_better]], value[rows[is_better]] = tried[:, *best].T[is_better], values[best][is_better]
        if not len(goes_on := np.flatnonzero(is_better & (gain > tolerance))):
            break
        rows, active = rows[goes_on], active[goes_on]
    return Mode(at, value, precision)


@cache
def even_shares(count: int, size: int) -> Array:
    """Points (coordinate, point) that fill the unit cube evenly, and are symmetric about its centre.

    They are a rank-1 lattice of a prime `count`, built component by component (Sloan and Reztsov, 2002).
    """
    strides = np.arange(1, count // 2 + 1)[:, None] * np.arange(count)
    gaps = strides % count / count
    errors = 1 + 2 * np.pi**2 * (gaps**2 - gaps + 1 / 6) / 2
    chosen = [0]
    while len(chosen) < size:
        chosen.append(int((errors * errors[chosen].prod(axis=0)).sum(axis=1).round(9).argmin()))
    return floats(((strides[chosen] + count // 2) % count + 0.5) / count)


@cache
def _student_points(count: int, size: int) -> tuple[Array, Array]:
    """Points of independent Student's t coordinates, and their log density."""
    freedom = _DEGREES_OF_FREEDOM
    points = special.stdtrit(freedom, even_shares(count, size))
    constant = -special.betaln(0.5, freedom / 2) - np.log(freedom) / 2
    return points, floats((constant - (freedom + 1) / 2 * np.log1p(points**2 / freedom)).sum(axis=0))


def _placed(centre: Array, covariance: Array, points: Array) -> tuple[Array, Array]:
    root = np.linalg.cholesky(covariance + 1e-14 * np.eye(len(points)))
    at = centre[:, :, None] + np.einsum("cij,jp->cip", root, points)
    return floats(at.swapaxes(0, 1)), floats(np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1))


def _covariance(precision: Array) -> Array:
    curvatures, axes = np.linalg.eigh(precision)
    return floats((axes / np.clip(curvatures, 0.1, 1e10)[:, None]) @ axes.swapaxes(1, 2))


def normal_points(mode: Mode) -> WeightedPoints:
    points = special.ndtri(even_shares(POINTS, mode.at.shape[1]))
    at, _ = _placed(mode.at, _covariance(mode.precision), points)
    return WeightedPoints(at, np.full(at.shape[1:], 1 / POINTS), mode.log_evidence)


def _sampled(target: Density, centre: Array, covariance: Array, count: int) -> WeightedPoints:
    points, log_density = _student_points(count, centre.shape[1])
    at, log_volume = _placed(centre, covariance, points)
    log_weight = target(at) - log_density
    highest = log_weight.max(axis=1)
    weight = np.exp(log_weight - highest[:, None])
    total = weight.sum(axis=1)
    return WeightedPoints(at, weight / total[:, None], highest + np.log(total / count) + log_volume)


def importance_points(target: Density, centre: Array, precision: Array) -> WeightedPoints:
    """The second round is drawn about the first's moments, as far as its effective size can be trusted."""
    covariance = _covariance(precision)
    first = _sampled(target, centre, covariance, _FIRST_POINTS)
    trust = (1 / (1 + 3 * centre.shape[1] * (first.weight**2).sum(axis=1)))[:, None]
    mean = (first.at * first.weight).sum(axis=2).T
    offsets = first.at - mean.T[:, :, None]
    scatter = np.einsum("icp,jcp,cp->cij", offsets, offsets, first.weight)
    covariance = covariance + trust[..., None] * (scatter - covariance)
    return _sampled(target, centre + trust * (mean - centre), covariance, POINTS)


def normal_draws(mode: Mode) -> Array:
    """Coordinates (coordinate, component, draw) of Laplace's approximation."""
    order, scores = _draw_axes(mode.at.shape[1])
    return _placed(mode.at[:, order], _covariance(mode.precision)[:, order][:, :, order], scores)[0][order]


def equal_draws(points: WeightedPoints) -> Array:
    """Equally likely draws that move smoothly with the points and their weights, as resampling would not.

    They have the points' margins along uncorrelated axes, and so their means, covariances and skew.
    """
    order, wanted = _draw_axes(len(points.at))
    at = points.at[order].swapaxes(0, 1)
    mean = (at * points.weight[:, None]).sum(axis=2, keepdims=True)
    covariance = np.einsum("cip,cjp,cp->cij", at - mean, at - mean, points.weight)
    root = np.linalg.cholesky(covariance + 1e-12 * np.eye(len(order)))
    along_axes = np.linalg.solve(root, at - mean)
    weight = np.take_along_axis(points.weight[:, None], along_axes.argsort(axis=2), 2)
    scores = special.ndtri(np.clip(weight.cumsum(axis=2) - weight / 2, 1e-9, 1 - 1e-9))
    along_axes, drawn = np.sort(along_axes), np.empty((*at.shape[:2], DRAWS))
    for place in np.ndindex(at.shape[:2]):
        drawn[place] = np.interp(wanted[place[1]], scores[place], along_axes[place])
    return floats((mean + root @ drawn).swapaxes(0, 1)[order])


def _draw_axes(size: int) -> tuple[list[int], Array]:
    """The coordinates with the shape first, since advice turns on it, and each draw's fixed normal scores.

    The lattice's own first coordinate is left to choose each draw's kind of model.
    """
    return [1, 0, *range(2, size)], floats(special.ndtri(even_shares(DRAWS, size + 1)[1:]))


def maximum_likelihood(kind: RenewalModel, spans: Spans) -> tuple[FailureProcess, Array]:
    """The process of greatest likelihood for each component, with no prior, and its log-likelihood."""
    given = Background.of(spans)
    target = Target(kind, HistoryLikelihood(spans), given, has_prior=False)
    mode = find_mode(target, find_mode(replace(target, has_prior=True)).at, tolerance=1e-12)
    return target.process(mode.trial), mode.value
