"""The renewal solver: the failures expected of a position that starts new, under any failure process.

With p the share of failures that renew and S(x | s) the survival after a repair at age s, the failures M of
one cycle solve F(t) = ∫₀ᵗ (p + (1 − p) S(t − s | s)) dM(s). Cycles have the distribution p M, and their
renewal function m gives m / p failures in all. A plain life has p = 1 and M = F.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from models.arrays import Array, floats
from models.failure.lattice import LifeRenewals, OfAges, later_renewals
from models.failure.process import UNIT_NODES, FailureProcess

MOST_HAZARD = 1e12
# A cycle has all but surely ended once its renewing failures have this cumulative hazard.
SPENT_HAZARD = 10.0

# A patch may fail again within a small part of its own cell, so that cell is divided finely.
_WITHIN_CELL = np.append(0.0, np.geomspace(1e-4, 1, 9))
_CYCLE_CELLS, _LATTICE_CELLS = 256, 2**12


def renewal_function(process: FailureProcess, longest: float) -> OfAges:
    """The expected failures by each age up to `longest`, with no planned renewal. Parameters are numbers."""
    if process.has_unlike_units:
        kinds = [renewal_function(process.units().take(np.array(at)), longest) for at in range(UNIT_NODES)]
        return lambda ages: floats(np.mean([kind(ages) for kind in kinds], axis=0))
    if process == FailureProcess(process.life) and np.isfinite(process.life.mean):
        return LifeRenewals(process.life)
    if (repair := process.repair) is None:
        later = later_renewals(process.mean_uptime, longest, _LATTICE_CELLS)
        return lambda ages: _with_later(-np.expm1(-process.cumulative_hazard(ages)), later(ages))
    renews = float(repair.renewal_share)
    if not renews and repair.virtual_age_factor == 1 and not repair.later_life:
        return lambda ages: np.minimum(process.cumulative_hazard(ages), MOST_HAZARD)
    if renews == 1:
        return renewal_function(replace(process, repair=None), longest)
    return _with_repairs(process, renews, longest)


def _with_later(first: Array, later: Array) -> Array:
    """Later renewals number at most F² / (1 − F), which bounds the lattice's error at small ages."""
    return floats(first + np.clip(later, 0, first**2 / np.maximum(1 - first, 1e-300)))


def _with_repairs(process: FailureProcess, renews: float, longest: float) -> OfAges:
    from scipy.integrate import cumulative_trapezoid

    times = longest * np.linspace(0, 1, _CYCLE_CELLS + 1) ** 2
    counts = failures_in_cycle(process, times)
    if not renews:
        return lambda ages: floats(np.interp(ages, times, counts))
    ended = np.minimum(renews * counts, 1)
    edges = np.linspace(0, 1.01 * longest, 8 * _LATTICE_CELLS)
    uptime = cumulative_trapezoid(1 - np.interp(edges, times, ended), edges, initial=0)
    later = later_renewals(lambda ages: floats(np.interp(ages, edges, uptime)), longest, _LATTICE_CELLS)
    return lambda ages: _with_later(floats(np.interp(ages, times, ended)), later(ages)) / renews


def _mean_survival(hazard: Array) -> Array:
    """Over each cell between the cumulative hazards along the last axis, where they change linearly."""
    low = np.minimum(hazard[..., 1:], hazard[..., :-1])
    return floats(np.exp(-low) * special.exprel(-np.abs(np.diff(hazard, axis=-1))))


def failures_in_cycle(process: FailureProcess, times: Array) -> Array:
    """M at rising `times`, which start at 0 and lie along the last axis, for a process with repairs."""
    assert process.repair
    renews = process.repair.renewal_share
    first = -np.expm1(-process.cumulative_hazard(times))
    times, counts = np.broadcast_to(times, first.shape), np.zeros(first.shape)
    # A repair at time 0 is a repair all the same.
    repaired = np.maximum(times, 1e-9 * times[..., 1:2])
    before = np.minimum(process.hazard_after(repaired, 0.0), MOST_HAZARD)
    for cell in range(1, times.shape[-1]):
        since, now = repaired[..., :cell], times[..., cell : cell + 1]
        spent = np.minimum(process.hazard_after(since, now - times[..., :cell]), 2 * MOST_HAZARD)
        earlier = _mean_survival(np.maximum(spent - before[..., :cell], 0))
        back = (now - times[..., cell - 1 : cell]) * _WITHIN_CELL
        latest = np.minimum(
            process.hazard_between(np.maximum(now - back, since[..., -1:]), 0.0, back), MOST_HAZARD
        )
        own = (_mean_survival(latest) * np.diff(_WITHIN_CELL)).sum(axis=-1, keepdims=True)
        explained = ((renews + (1 - renews) * earlier) * counts[..., 1:cell]).sum(axis=-1, keepdims=True)
        added = (first[..., cell : cell + 1] - explained) / (renews + (1 - renews) * own)
        counts[..., cell] = np.maximum(added[..., 0], 0)
    return floats(counts.cumsum(axis=-1))
