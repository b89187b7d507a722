"""The Bayesian posterior of a life's parameters, by quadrature on a grid, for samples of any size.

At each of a row of shapes the density is concave in the location, so it is integrated around its peak.
What is left is a smooth curve over the shapes, which is interpolated. The Weibull and the lognormal are
weighed by the areas under their curves.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Indices, floats
from models.belief.draws import Draws, lattice
from models.belief.prior import WEIBULL_SHARE, Prior, spread_of
from models.belief.slices import LognormalSlices, Samples, Slices, WeibullSlices
from models.life.distribution import Family, Life

_LOG_SHAPES = np.log([0.1, 40.0])
_SHAPE_NODES = 20
_CELLS = 256
_CELL_PLACES = (np.arange(_CELLS) + 0.5) / _CELLS
# Cell edges in the location, in standard deviations from the peak. Few failures leave a long upper tail.
_EDGES = {
    Family.WEIBULL: np.sinh(np.linspace(-2.5, 4.0, 61)),
    Family.LOGNORMAL: np.linspace(-4.5, 7.5, 61),
}
_LOGNORMAL_NODES = 9


def _cubic(values: Array, place: Array) -> Array:
    """Cubic Lagrange interpolation of rows of evenly spaced values, at places from 0 to 1."""
    position = np.atleast_2d(place) * (values.shape[1] - 1)
    first = np.clip(position.astype(int) - 1, 0, values.shape[1] - 4)
    x = position - first
    weights = (
        (1 - x) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        x * (1 - x) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
    return floats(sum(weight * np.take_along_axis(values, first + k, 1) for k, weight in enumerate(weights)))


def _cumulative(log_mass: Array) -> Array:
    """The distribution function at the edges of cells, which lie along the last axis."""
    running = np.exp(log_mass - log_mass.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    return np.concatenate([np.zeros_like(running[..., :1]), running / running[..., -1:]], axis=-1)


def _inverse(cumulative: Array, row: Indices, share: Array) -> Array:
    """The quantile function of each given row of `cumulative`, counted in cells."""
    rows, edges = cumulative.shape
    laid_end_to_end = (cumulative + 2 * np.arange(rows)[:, None]).ravel()
    cell = np.clip(np.searchsorted(laid_end_to_end, share + 2 * row) - 1 - row * edges, 0, edges - 2)
    below, above = cumulative[row, cell], cumulative[row, cell + 1]
    return floats(cell + np.clip((share - below) / np.maximum(above - below, 1e-300), 0, 1))


def _peak(slices: Slices, centre: Array, precision: Array) -> tuple[Array, Array]:
    """The conditional mode of the location at each spread, by Newton-Raphson, and its standard deviation."""
    location = np.where(np.isfinite(slices.start), slices.start, centre)
    for _ in range(60):
        score, information = slices.score_and_information(location)
        score, information = score - precision * (location - centre), information + precision
        is_open = np.abs(score) > 0.01 * np.sqrt(information)
        if not is_open.any():
            break
        # Below its mode a Weibull's log density falls exponentially, so a full step could overshoot far.
        furthest_down = 2 * slices.spread if isinstance(slices, WeibullSlices) else np.inf
        location = location + is_open * np.maximum(score / information, -furthest_down)
    return location, floats(information**-0.5)


@dataclass(frozen=True)
class PosteriorGrid:
    """One family's posterior over ln(shape) and location. A `place` scales the range of ln(shape) to 0-1."""

    family: Family
    log_shape_range: Array
    log_likelihood: Array
    log_mass: Array
    peak: Array
    log_deviation: Array
    location_cumulative: Array

    def log_shape(self, place: Array) -> Array:
        low, high = self.log_shape_range
        return floats(low + (high - low) * place)

    def place(self, share: Array) -> Array:
        return _inverse(_cumulative(self.log_mass), np.arange(len(self.peak))[:, None], share) / _CELLS

    def lives(self, shape_share: Array, location_share: Array) -> tuple[Array, Array]:
        """Location and spread, at these quantiles of the shape and of the location given the shape."""
        place, edges = self.place(shape_share), _EDGES[self.family]
        node = np.arange(len(place))[:, None] * _SHAPE_NODES + np.rint(place * (_SHAPE_NODES - 1)).astype(int)
        cell = _inverse(self.location_cumulative.reshape(-1, len(edges)), node, location_share)
        offset = np.interp(cell, np.arange(len(edges)), edges) * np.exp(_cubic(self.log_deviation, place))
        return _cubic(self.peak, place) + offset, spread_of(self.family, self.log_shape(place))

    @property
    def log_shape_cells(self) -> Array:
        """The shapes that `log_likelihood` and `log_mass` are given at."""
        return self.log_shape(_CELL_PLACES)

    @property
    def central(self) -> Life:
        """The median shape, with the likeliest scale at that shape."""
        place = self.place(np.array([0.5]))
        spread = spread_of(self.family, self.log_shape(place))
        return Life(self.family, _cubic(self.peak, place)[:, 0], spread[:, 0])


def posterior_grid(family: Family, samples: Samples, prior: Prior) -> PosteriorGrid:
    """Prior times likelihood on a grid. Each component needs a failure, or a prior on its mean life."""
    middle, deviation = prior.log_shape, prior.log_shape_deviation
    low = np.clip(_LOG_SHAPES[0], middle - 10 * deviation, middle - 3 * deviation)
    high = np.clip(_LOG_SHAPES[1], middle + 3 * deviation, middle + 10 * deviation)
    spread = spread_of(family, low + (high - low) * np.linspace(0, 1, _SHAPE_NODES))
    slices = (WeibullSlices if family is Family.WEIBULL else LognormalSlices)(samples, spread)
    centre, precision = prior.log_mean - family.standard.log_mean(spread), prior.log_mean_precision
    peak, width = _peak(slices, centre, precision)

    def log_density(offsets: Array) -> Array:
        locations = (peak + offset * width for offset in offsets)
        return np.stack([slices.value(at) - precision * (at - centre) ** 2 / 2 for at in locations], axis=-1)

    edges = _EDGES[family]
    middles = (edges[1:] + edges[:-1]) / 2
    if family is Family.WEIBULL:
        cells = log_density(middles)
    else:
        # Each lognormal value costs a pass over the lives, and the curve is nearly a parabola.
        nodes = log_density(np.linspace(edges[0], edges[-1], _LOGNORMAL_NODES)).reshape(-1, _LOGNORMAL_NODES)
        cells = _cubic(nodes, (middles - edges[0]) / (edges[-1] - edges[0])).reshape(*peak.shape, -1)
    cells = cells + np.log(np.diff(edges))
    log_likelihood = _cubic(special.logsumexp(cells, axis=-1) + np.log(width), _CELL_PLACES)
    from_prior = (low + (high - low) * _CELL_PLACES - middle) / np.maximum(deviation, 1e-12)
    log_mass = log_likelihood - from_prior**2 / 2
    ends = np.stack([low, high])
    return PosteriorGrid(family, ends, log_likelihood, log_mass, peak, np.log(width), _cumulative(cells))


def split_by_family(share: Array, weibull_probability: Array) -> tuple[Array, Array]:
    """Splits uniform variates at the Weibull's probability, and rescales each family's part to 0-1."""
    weight = weibull_probability[:, None]
    parts = share / np.maximum(weight, 1e-9), (1 - share) / np.maximum(1 - weight, 1e-9)
    return np.minimum(parts[0], 0.999), np.minimum(parts[1], 0.999)


@dataclass(frozen=True)
class Posterior:
    weibull: PosteriorGrid
    lognormal: PosteriorGrid | None = None

    @classmethod
    def of_history(cls, samples: Samples) -> "Posterior":
        """Either family, under the default prior."""
        prior = Prior.usual(samples.components)
        return cls(
            posterior_grid(Family.WEIBULL, samples, prior), posterior_grid(Family.LOGNORMAL, samples, prior)
        )

    @property
    def weibull_probability(self) -> Array:
        if self.lognormal is None:
            return np.ones(len(self.weibull.peak))
        weibull, lognormal = (special.logsumexp(each.log_mass, 1) for each in (self.weibull, self.lognormal))
        return floats(special.expit(weibull - lognormal + special.logit(WEIBULL_SHARE)))

    def draws(self, count: int, *, only_weibull: bool = False) -> Draws:
        first, second = lattice(count)
        if only_weibull or self.lognormal is None:
            location, spread = self.weibull.lives(first, second)
            return Draws(np.zeros(location.shape, bool), location, spread)
        weight = self.weibull_probability
        of_weibull, of_lognormal = split_by_family(first, weight)
        is_lognormal = first > weight[:, None]
        rivals = self.lognormal.lives(of_lognormal, second), self.weibull.lives(of_weibull, second)
        return Draws(is_lognormal, *np.where(is_lognormal, *rivals))


# As released.
from models.belief.posterior import PosteriorGrid as Surface  # noqa: E402, F401
from models.belief.posterior import posterior_grid as surface  # noqa: E402, F401
