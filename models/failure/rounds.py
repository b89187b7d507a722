"""Failures that are dated only by the round, survey or month in which they were found."""

import numpy as np

from models.arrays import Array, Indices, floats

# Failures this close together were found on one round.
_DAYS_OF_A_ROUND = 3
_SHORTEST_GAP_DAYS, _FEWEST_ROUNDS, _FEWEST_FAILURES = 25, 6, 20
_LEAST_PER_ROUND, _MOST_SHARE_FAILED = 1.5, 0.8
_JITTER, _REGULAR_SHARE = 0.15, 0.8


def days_between_rounds(position: Indices, day: Array, positions: int) -> float:
    """For one component's failures, by position and day. It is NaN unless they are dated by regular rounds.

    They are where several positions fail together, at times that lie whole multiples of one gap apart.
    """
    if len(day) < _FEWEST_FAILURES:
        return np.nan
    order = day.argsort()
    begins = np.diff(day[order], prepend=-np.inf) > _DAYS_OF_A_ROUND
    gaps = np.diff(day[order][begins])
    if len(gaps) + 1 < _FEWEST_ROUNDS or (usual := float(np.median(gaps))) < _SHORTEST_GAP_DAYS:
        return np.nan
    findings = np.unique(position[order] * (len(day) + 1) + begins.cumsum())
    multiples = floats(gaps / usual)
    is_regular = (np.abs(multiples - np.maximum(multiples.round(), 1)) <= _JITTER).mean() >= _REGULAR_SHARE
    # Positions that nearly all fail each time tell nothing of when, and may as well be taken at their word.
    is_batched = _LEAST_PER_ROUND <= len(findings) / begins.sum() <= _MOST_SHARE_FAILED * positions
    # Where no life is as short as one gap, the dates hide little, and may be parts that age in step.
    by_position = np.lexsort((day, position))
    lives = np.diff(day[by_position])[np.diff(position[by_position]) == 0]
    hides_short_lives = (np.abs(lives / usual - 1) <= _JITTER).any()
    return usual if is_regular and is_batched and hides_short_lives else np.nan
