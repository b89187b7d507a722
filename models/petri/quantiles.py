"""Quantile functions as piecewise polynomials, which draw a delay without logarithms."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial

from models.arrays import Array
from models.life.distribution import Life
from models.petri.kernel import LOG_ODDS_RANGE
from models.petri.net import Delay, Fixed

CELLS = 256
COEFFICIENTS = 6
TOLERANCE = 1e-8

_KNOTS = (1 - np.cos(np.pi * (np.arange(COEFFICIENTS) + 0.5) / COEFFICIENTS)) / 2
_POWERS = np.vander(_KNOTS, increasing=True)
_CHECKS = np.linspace(0, 1, 2 * COEFFICIENTS + 1)


@lru_cache(maxsize=64)
def quantile_table(delay: Delay) -> Array:
    """Row i is the polynomial on the i-th of equal cells of probability, lowest power first.

    A row of NaN, as in both tails, is one that missed the tolerance: the kernel uses `log_quantile_table`.
    """
    table: Array = np.zeros((CELLS, COEFFICIENTS))
    if isinstance(delay, Fixed):
        table[:, 0] = delay.hours
        return table
    with np.errstate(all="ignore"):
        table = np.linalg.solve(_POWERS, _exact(delay, _KNOTS).T).T
        error = np.abs(polynomial.polyval(_CHECKS, table.T) / _exact(delay, _CHECKS) - 1).max(axis=1)
    return np.where((error < TOLERANCE)[:, None], table, np.nan)


@lru_cache(maxsize=64)
def log_quantile_table(delay: Delay) -> Array:
    """The same for ln(delay), on equal cells of the log odds, in which every family's tails are smooth."""
    if isinstance(delay, Fixed):
        return np.zeros((CELLS, COEFFICIENTS))
    log_odds = LOG_ODDS_RANGE * (2 * (np.arange(CELLS)[:, None] + _KNOTS) / CELLS - 1)
    logs = delay.location + delay.spread * delay.family.standard.z_at(np.logaddexp(0, log_odds))
    return np.linalg.solve(_POWERS, logs.T).T


def _exact(life: Life, within_cell: Array) -> Array:
    return life.quantile((np.arange(CELLS)[:, None] + within_cell) / CELLS)
