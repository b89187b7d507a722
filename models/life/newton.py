"""Newton-Raphson with step halving, for many small problems at once. Problems lie along the last axis."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Values

# From every problem's parameters, the value, score and information of the problems that are flagged.
Objective = Callable[[Array, Flags], tuple[Array, Array, Array]]

_LAST_STEP = 1e-9
# This near a maximum, rounding hides the gain of a step from the line search.
_CLOSE_STEP, _CLOSE_GAIN = 1e-4, 1e-6
_ROUNDING = 1e-11
_SMALLEST_PIVOT = 1e-9


class Maxima(NamedTuple):
    """Where `is_found`, the score is zero and the information positive definite."""

    parameters: Array
    value: Array
    information: Array
    is_found: Flags


@np.errstate(all="ignore")
def maximise(objective: Objective, start: Array, most_steps: int, longest_step: Values = 1.0) -> Maxima:
    """Climb until a step is negligible, or rounding ends the progress. No problem affects another."""
    width, size = start.shape
    best, step, information = start.copy(), np.zeros((width, size)), np.zeros((width, width, size))
    value, gain = np.full(size, -np.inf), np.full(size, np.inf)
    is_active, is_close = np.ones(size, bool), np.zeros(size, bool)
    for _ in range(most_steps):
        reached, score, curvature = objective(best + step, is_active)
        is_better = is_close[is_active] | (reached >= value[is_active] - _ROUNDING * np.abs(reached))
        is_better &= np.isfinite(reached + score.sum(axis=0) + curvature.sum(axis=(0, 1)))
        moved, refused = (is_active.nonzero()[0][which] for which in (is_better, ~is_better))
        score, curvature = score.compress(is_better, -1), curvature.compress(is_better, -1)
        best[:, moved] += step[:, moved]
        value[moved], information[..., moved] = reached[is_better], curvature
        ascent, is_concave = _ascent(score, curvature)
        step[:, moved] = ascent / np.maximum(1, np.abs(ascent / longest_step).max(axis=0))
        step[:, refused] /= 2
        length, last_gain = np.abs(step).max(axis=0), gain[moved]
        gain[moved] = (ascent * score).sum(axis=0)
        is_close[moved] = is_concave & (length[moved] < _CLOSE_STEP) & (gain[moved] < _CLOSE_GAIN)
        is_active[moved] = ~is_close[moved] | (gain[moved] < last_gain)
        is_active &= length > _LAST_STEP
        if not is_active.any():
            break
    is_found = is_close & ~is_active
    return Maxima(best + np.where(is_found, step, 0), value, information, is_found)


def _ascent(score: Array, information: Array) -> tuple[Array, Flags]:
    """Newton's step by Gaussian elimination, and whether the information is positive definite.

    Taking each pivot as positive keeps the step uphill where it is not. LAPACK would cost a call a problem.
    """
    smallest = np.maximum(_SMALLEST_PIVOT * np.abs(np.einsum("iij->ij", information)), 1e-150)
    rows, step = information.copy(), score.copy()
    for k in range(len(step)):
        pivot = np.copysign(np.maximum(np.abs(rows[k, k]), smallest[k]), rows[k, k])
        rows[k, k + 1 :] /= pivot
        rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k, None] * rows[k, k + 1 :]
        step[k + 1 :] -= rows[k, k + 1 :] * step[k]
        step[k] /= np.abs(pivot)
    for k in reversed(range(1, len(step))):
        step[:k] -= rows[:k, k] * step[k]
    return step, (np.einsum("iij->ij", rows) > smallest).all(axis=0)
