"""The renewal function m(t) of a life that each failure restarts, as a power series on a lattice."""

import math
from collections.abc import Callable

import numpy as np

from models.arrays import Array, Values, floats
from models.life.distribution import Family, Life

OfAges = Callable[[Array], Array]

_LEVEL_RATIO = 8
_FEWEST_CELLS, _MOST_CELLS = 2**10, 2**18
_CELLS_PER_WIDTH = 24
_NEGLIGIBLE = 1e-9


class LifeRenewals:
    """Solves m = F + m * dF on a lattice that keeps the life's mean, at two steps, and extrapolates.

    Each eightfold range of age has its own lattice, to resolve a steep start as well as the long run.
    """

    def __init__(self, life: Life) -> None:
        self._life, self._mean = life, float(life.mean)
        self._width = min(self._mean, float(np.ptp(life.quantile(np.array([0.16, 0.84])))) / 2)
        self._width = max(self._width, self._mean / 8) if life.spread >= 1 else self._width
        # By here m has long been a straight line.
        self._far = self._width * _MOST_CELLS / _CELLS_PER_WIDTH
        self._levels: dict[int, OfAges] = {}

    def __call__(self, ages: Values) -> Array:
        all_ages = floats(ages)
        if self._life.family is Family.EXPONENTIAL:
            return floats(all_ages / self._mean)
        near = np.minimum(all_ages, self._far).ravel()
        count = self._life.unreliability(near).copy()
        # Second failures are at most F², so they are lost beside a tiny F.
        spots = np.flatnonzero(count > _NEGLIGIBLE)
        levels = np.ceil(np.log(near[spots] / self._mean) / math.log(_LEVEL_RATIO)).astype(int)
        for level in np.unique(levels).tolist():
            chosen = spots[levels == level]
            count[chosen] += np.maximum(self._later_failures(level)(near[chosen]), 0)
        return floats(count.reshape(all_ages.shape) + np.maximum(all_ages - self._far, 0) / self._mean)

    def _later_failures(self, level: int) -> OfAges:
        if level not in self._levels:
            end = min(self._mean * float(_LEVEL_RATIO) ** level, self._far)
            cells = int(
                np.clip(
                    2 ** math.ceil(math.log2(_CELLS_PER_WIDTH * end / self._width)),
                    _FEWEST_CELLS,
                    _MOST_CELLS,
                )
            )
            coarse, fine = (later_renewals(self._life.mean_uptime, end, n) for n in (cells // 2, cells))
            self._levels[level] = lambda ages: (4 * fine(ages) - coarse(ages)) / 3
        return self._levels[level]


def later_renewals(mean_uptime: OfAges, end: float, cells: int) -> OfAges:
    """m − F for a life with this integral of reliability, rounded at random to the two nearest points."""
    from scipy.interpolate import CubicSpline

    step = end / (cells - 4)
    edges = step * np.arange(cells + 1, dtype=np.float64)
    surviving = np.diff(mean_uptime(edges)) / step
    # As power series, the survival's differences are 1 - P, and the partial sums of 1 / (1 - P) are 1 + m.
    renewals = np.cumsum(_reciprocal(np.diff(surviving, prepend=0))) - 1
    spline: OfAges = CubicSpline(edges[1:] - step / 2, renewals - (1 - surviving))
    return spline


def _reciprocal(series: Array) -> Array:
    """The first terms of one over a power series, by Newton's doubling. Its length is a power of two."""
    inverse = 1 / series[:1]
    while (known := len(inverse)) < len(series):
        size = 2 * known
        spectrum = np.fft.rfft(inverse, size)
        excess = np.fft.irfft(np.fft.rfft(series[:size]) * spectrum, size)[known:]
        inverse = np.append(inverse, -np.fft.irfft(np.fft.rfft(excess, size) * spectrum, size)[:known])
    return floats(inverse)
