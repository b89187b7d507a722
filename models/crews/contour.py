"""Points on a fit's likelihood contour: the edge of the parameters that the data cannot rule out."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from models.arrays import Array, Values
from models.failure.draws import ProcessDraws
from models.failure.model import FailureModel
from models.life.bounds import covariance
from models.life.distribution import Life
from models.life.likelihood import likelihood
from models.life.sample import Sample

CONFIDENCE = 0.9

_DIRECTIONS = 48
# In standard errors. A contour that has not closed by then is cut off there.
_FARTHEST = 20.0
_FEATURES: dict[str, Callable[[Life], Values]] = {
    "mean": lambda life: life.mean,
    "scale": lambda life: life.location,
    "scatter": lambda life: life.spread,
    "b10": lambda life: life.quantile(0.1),
}


class ContourEdge(NamedTuple):
    life: Life
    is_cut_off: bool


def trace_contour(life: Life, sample: Sample) -> list[ContourEdge]:
    """The contour around the fit `life`, once round."""
    level = likelihood(life, sample).value - special.chdtri(2, 1 - CONFIDENCE) / 2
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
    variances, axes = np.linalg.eigh(covariance(life, sample))
    steps = (axes * np.sqrt(np.abs(variances))) @ np.array([np.cos(angles), np.sin(angles)])
    with np.errstate(all="ignore"):
        return [_edge(life, sample, step, level) for step in steps.T]


def contour_points(life: Life, sample: Sample) -> dict[str, Life]:
    """The extreme lives on the contour around the fit `life`."""
    return extreme_lives([edge.life for edge in trace_contour(life, sample)])


def extreme_lives(ring: list[Life]) -> dict[str, Life]:
    """Those of lowest and highest mean, scale, scatter and B10."""
    extremes: dict[int, str] = {}
    with np.errstate(all="ignore"):
        for name, feature in _FEATURES.items():
            values = [float(feature(point)) for point in ring]
            extremes.setdefault(int(np.argmin(values)), f"lowest {name}")
            extremes.setdefault(int(np.argmax(values)), f"highest {name}")
    return {name: ring[index] for index, name in extremes.items()}


def _edge(life: Life, sample: Sample, step: Array, level: float) -> ContourEdge:
    def at(distance: float) -> Life:
        location, log_spread = distance * step
        return Life(life.family, float(life.location + location), float(life.spread * np.exp(log_spread)))

    def height(distance: float) -> float:
        value = likelihood(at(distance), sample).value - level
        return max(value, -100.0) if np.isfinite(value) else -100.0

    for near, far in ((0.0, 2.5), (2.5, 6.0), (6.0, _FARTHEST)):
        if height(far) < 0:
            return ContourEdge(at(scipy.optimize.brentq(height, near, far, xtol=1e-5)), is_cut_off=False)
    return ContourEdge(at(_FARTHEST), is_cut_off=True)


def credible_lives(draws: ProcessDraws) -> dict[str, Life]:
    """For a life that is no plain fit: the posterior draws at the credible limits of its mean."""
    order = np.argsort(draws.each(lambda process: process.mean_uptime(np.inf))[0], kind="stable")
    tail = int((1 - CONFIDENCE) / 2 * len(order))
    places = {"lowest mean": tail, "highest mean": -1 - tail}
    processes = {name: draws.process(0, int(order[place])) for name, place in places.items()}
    return {name: FailureModel(name, each, draws).renewal_life for name, each in processes.items()}


def rate_limits(life: Life, failures: int) -> dict[str, Life]:
    """The same for a constant rate, whose one parameter rests on the count of failures alone."""
    drop = special.chdtri(1, 1 - CONFIDENCE) / 2

    def height(log_ratio: float) -> float:
        return float(failures * (log_ratio - np.expm1(log_ratio)) + drop)

    ends = {"lowest mean": 10.0, "highest mean": -10.0}
    return {
        name: replace(life, location=life.location - scipy.optimize.brentq(height, 0, end))
        for name, end in ends.items()
    }
