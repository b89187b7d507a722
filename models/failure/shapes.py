"""What histories say of a plain Weibull life, read from the one likelihood."""

import numpy as np

from models.arrays import Array, floats
from models.failure.candidates import Background, RenewalModel
from models.failure.inference import Target, find_mode
from models.failure.likelihood import HistoryLikelihood
from models.failure.spans import Spans
from models.life.distribution import Family, Life

LOG_SHAPES = np.linspace(np.log(0.1), np.log(40.0), 256)
_NODES = np.linspace(LOG_SHAPES[0], LOG_SHAPES[-1], 24)


def shape_log_likelihood(spans: Spans) -> Array:
    """Each component's marginal likelihood at `LOG_SHAPES`, under a flat prior on ln(scale).

    Given the shape, the best level expects as many failures as there were. Every component needs one.
    """
    from scipy.interpolate import CubicSpline

    given, likelihood = Background.of(spans), HistoryLikelihood(spans)
    target = Target(RenewalModel(), likelihood, given, has_prior=False)
    at = np.zeros((2, spans.components, len(_NODES)))
    at[1] = (_NODES - given.log_shape) / given.log_shape_deviation
    # One round is exact unless a first age is unknown or a failure lies in an interval.
    for _ in range(3):
        with np.errstate(all="ignore"):
            expected = spans.total(likelihood.gained(target.process(at)))
            at[0] += np.nan_to_num(np.log(spans.failures[:, None] / expected), posinf=0, neginf=0)
    values = target(at) - _NODES
    values = np.maximum(values - values.max(axis=1, keepdims=True), -1e6)
    return floats(CubicSpline(_NODES, values, axis=1)(LOG_SHAPES))


def central_weibulls(spans: Spans, given: Background) -> list[Life]:
    """Each component's likeliest Weibull under its prior, were every failure to renew it."""
    target = Target(RenewalModel(), HistoryLikelihood(spans), given)
    life = target.process(find_mode(target, tolerance=1e-9).trial).life
    parameters = np.hstack(np.broadcast_arrays(life.location, life.spread)).tolist()
    return [Life(Family.WEIBULL, *each) for each in parameters]
