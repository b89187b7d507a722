"""Summaries of equally likely draws, which lie along the second axis."""

import numpy as np

from models.arrays import Array, Flags, floats


def quantiles(values: Array, confidence: float) -> Array:
    """Rows of the median, lower bound and upper bound over each component's draws, which may be infinite."""
    ordered, count = np.sort(values, axis=1), values.shape[1]
    place = np.clip(np.array([1, 1 - confidence, 1 + confidence]) / 2 * count - 0.5, 0, count - 1)
    below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    with np.errstate(invalid="ignore"):
        return floats(np.where(np.isinf(above), above, below + (above - below) * (place % 1)).T)


def probability(holds: Flags) -> Array:
    """The share of draws. Half a draw is added on each side, for finitely many cannot show certainty."""
    return floats((holds.sum(axis=1) + 0.5) / (holds.shape[1] + 1))


def probability_of_gain(gains: Array, weights: Array) -> Array:
    """`probability(gains > 0)` by these weights, but continuous: it is interpolated between draws."""
    count = gains.shape[1]
    weights = np.broadcast_to(weights.reshape(weights.shape + (1,) * (gains.ndim - 2)), gains.shape)
    sides = np.where(gains > 0, gains, np.inf), np.where(gains <= 0, -gains, np.inf)
    above, below = (each.min(axis=1) for each in sides)
    of_above, of_below = (
        np.take_along_axis(weights, each.argmin(axis=1)[:, None], 1)[:, 0] for each in sides
    )
    with np.errstate(invalid="ignore"):
        shift = np.nan_to_num((above * of_below - below * of_above) / (above + below) / 2)
    return floats((count * ((weights * (gains > 0)).sum(axis=1) + shift) + 0.5) / (count + 1))
