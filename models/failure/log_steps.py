"""A step up in a whole plant's orders, as when a new CMMS makes people enter what they used to leave out."""

from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array, floats

_YEAR, _WINDOW = 12, 24
_LEAST_STEP, _LEAST_Z = 1.6, 4.0
_FEWEST_COMPONENTS, _SHARE_RISING = 3, 0.75


class LogStep(NamedTuple):
    """Before this month, the log held only `share_recorded` of the orders that it has held since."""

    month: int
    share_recorded: float


def find_log_step(orders: Array, watched: Array) -> LogStep | None:
    """Both are (component, month), and `watched` counts the positions.

    An ageing fleet and the seasons also raise the orders, so the step must stand out from a trend and a
    yearly harmonic, and be shared by most components.
    """
    expected = watched * (orders.sum(axis=1) / np.maximum(watched.sum(axis=1), 1e-9))[:, None]
    seen, usual = orders.sum(axis=0), expected.sum(axis=0)
    months = np.arange(_YEAR, len(seen) - _YEAR + 1)
    if len(orders) < _FEWEST_COMPONENTS or not len(months):
        return None

    def sides(values: Array) -> Array:
        total = np.append(0, values.cumsum())
        return floats([total[months] - total[months - _YEAR], total[months + _YEAR] - total[months]]) + 0.5

    counts, bases = sides(seen), sides(usual)
    gain = special.xlogy(counts, counts / bases).sum(axis=0)
    gain -= special.xlogy(counts.sum(axis=0), counts.sum(axis=0) / bases.sum(axis=0))
    is_rise = counts[1] / bases[1] > _LEAST_STEP * counts[0] / bases[0]
    if not is_rise.any():
        return None
    # A step shows for some months on either side, and the regression tells which month it is.
    rough = int(months[np.where(is_rise, gain, -1).argmax()])
    near = np.arange(max(rough - _WINDOW, 0), min(rough + _WINDOW, len(seen)))
    near = near[usual[near] > 0]
    _, step, z, month = min(
        (*_fit_step(seen[near], usual[near], near - at), at) for at in range(rough - 3, rough + 4)
    )

    before, after = (
        orders[:, side].sum(axis=1) - expected[:, side].sum(axis=1) for side in np.s_[:month, month:]
    )
    is_judged = (expected[:, :month].sum(axis=1) >= 2) & (expected[:, month:].sum(axis=1) >= 2)
    rising = (after > before)[is_judged].sum()
    is_shared = rising >= max(_FEWEST_COMPONENTS, _SHARE_RISING * is_judged.sum())
    return LogStep(month, 1 / step) if step > _LEAST_STEP and z > _LEAST_Z and is_shared else None


def _fit_step(seen: Array, usual: Array, month: np.ndarray) -> tuple[float, float, float]:
    """The deviance of a quasi-Poisson regression with a step at month 0, the step's ratio, and its z."""
    angle = 2 * np.pi * month / _YEAR
    x = np.column_stack([month >= 0, np.ones(len(month)), month / _WINDOW, np.cos(angle), np.sin(angle)])
    mean = (seen + usual) / 2
    for _ in range(12):
        covariance = np.linalg.inv(x.T @ (x * mean[:, None]) + 1e-6 * np.eye(x.shape[1]))
        coefficients = covariance @ x.T @ (mean * np.log(mean / usual) + seen - mean)
        mean = usual * np.exp(np.clip(x @ coefficients, -20, 20))
    dispersion = max(((seen - mean) ** 2 / mean).sum() / max(len(seen) - x.shape[1], 1), 1)
    z = coefficients[0] / np.sqrt(covariance[0, 0] * dispersion)
    return float(special.kl_div(seen, mean).sum()), float(np.exp(min(coefficients[0], 20))), float(z)
