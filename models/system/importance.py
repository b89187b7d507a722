"""Importance measures of a system's units, averaged over weighted cases such as times and phases."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.system.circuit import Availability
from models.system.solved import System

# Below this share of Q, what is left of Q after a subtraction is only rounding.
_ROUNDING = 1e-12


class Importance(NamedTuple):
    """With Q the system's mean unavailability and q a unit's. NaN where Q is 0.

    Birnbaum is ∂Q/∂q, criticality is q ∂Q/∂q / Q, the risk achievement worth is Q(q = 1) / Q, and the risk
    reduction worth is Q / Q(q = 0), which is infinite for a unit in every cut set.
    """

    birnbaum: Array
    criticality: Array
    risk_achievement_worth: Array
    risk_reduction_worth: Array


def importance(system: System, units: Availability, weights: Array) -> Importance:
    """`units` has a column for each of `weights`, which add up to 1."""
    top = system.long_run(units).down[0] @ weights
    slopes = system.birnbaum(units)
    removable = (slopes * units.down) @ weights
    if_failed, if_perfect = top + (slopes * units.up) @ weights, top - removable
    # Q is linear in each q, except for the units of a standby block.
    for row, unit in enumerate(system.units):
        if system.structure.duty[unit] < 1:
            if_failed[row], if_perfect[row] = (_top_with(system, units, row, q) @ weights for q in (1, 0))
    if_failed, if_perfect = (np.where(each > _ROUNDING * top, each, 0) for each in (if_failed, if_perfect))
    divisor = top or np.nan
    with np.errstate(divide="ignore", over="ignore"):
        return Importance(slopes @ weights, removable / divisor, if_failed / divisor, divisor / if_perfect)


def _top_with(system: System, units: Availability, row: int, down: float) -> Array:
    changed = Availability(units.down.copy(), units.up.copy())
    changed.down[row], changed.up[row] = down, 1 - down
    return system.long_run(changed).down[0, :]
