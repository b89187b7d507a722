"""Bounds on a count of which the mean and variance are known."""

import numpy as np
from scipy import special

from models.arrays import Array, floats

_NEARLY_POISSON = 1e-6
# With more variance than this many squared means, the law piles up at zero and its upper bound falls again.
_WIDEST = 10


def chance_of_at_most(count: Array, mean: Array, variance: Array) -> Array:
    """By the negative binomial law if the variance exceeds the mean, and else by the binomial."""
    mean = np.maximum(mean, 1e-12)
    excess = variance / mean - 1
    size = mean / np.maximum(np.abs(excess), _NEARLY_POISSON)
    negative_binomial = special.betainc(size, count + 1, size / (size + mean))
    binomial = special.betainc(np.maximum(size - count, 1e-12), count + 1, np.maximum(1 - mean / size, 1e-12))
    return floats(np.where(excess > 0, negative_binomial, binomial))


def count_bounds(mean: Array, variance: Array, confidence: float) -> Array:
    """Rows of the lower and the upper bound, in whole numbers. NaN stays NaN."""
    return count_quantiles(mean, variance, np.array([[1 - confidence], [1 + confidence]]) / 2)


def count_quantiles(mean: Array, variance: Array, share: Array) -> Array:
    """A row for each of a column of shares: the least count that at least this share do not exceed."""
    is_known = np.isfinite(mean + variance)
    mean, variance = (
        np.where(is_known, mean, 0).clip(1e-12, 1e14),
        np.where(is_known, variance, 0).clip(0, 1e28),
    )
    variance = np.minimum(variance, mean + _WIDEST * mean**2)
    # No law has more than the tail's share beyond this, by Chebyshev's inequality.
    enough = np.minimum(np.ceil(mean + np.sqrt(variance / (1 - share.max()))), 1e15) + np.zeros_like(share)
    too_few = np.full_like(enough, -1)
    # A search over whole numbers, on a step function that no root finder could take.
    while (is_open := enough - too_few > 1).any():
        middle = np.where(is_open, np.floor((enough + too_few) / 2), enough)
        is_enough = ~is_open | (chance_of_at_most(middle, mean, variance) >= share)
        too_few, enough = np.where(is_enough, too_few, middle), np.where(is_enough, middle, enough)
    return np.where(is_known, enough, np.nan)
