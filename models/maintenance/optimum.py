"""The globally best age-replacement interval, for arrays of components or of parameter draws.

The cost rate falls while g(T) = hazard × U − F is below pm_cost / (failure_cost − pm_cost), and g rises
exactly where the hazard does. Our hazards rise at most once, so there is at most one inner minimum: the
crossing on the rising side. Its only rival is running to failure.

An interval of infinity means run to failure. An interval of 0 means that there is no optimum: planned
replacement is free, so shorter is always better. Unknown (NaN) costs give NaN, unless the life alone
rules out replacement.
"""

from collections.abc import Callable

import numpy as np

from models.life.distribution import Family, Life
from models.life.standard import Array, Values, floats
from models.maintenance.age_replacement import cost_rate, unavailability

MIN_SAVING = 0.001


def best_cost_interval(
    life: Life, failure_cost: Values, pm_cost: Values, min_saving: float = MIN_SAVING
) -> Array:
    """The cheapest interval, where it saves at least the share `min_saving` on running to failure."""
    return _least(cost_rate, life, failure_cost, pm_cost, min_saving)


def best_availability_interval(
    life: Life, mttr_hours: Values, pm_hours: Values, min_saving: float = MIN_SAVING
) -> Array:
    """The interval of least unavailability, where it removes at least the share `min_saving` of it."""
    return _least(unavailability, life, mttr_hours, pm_hours, min_saving)


def _least(
    burden: Callable[..., Array], life: Life, failure: Values, planned: Values, min_saving: float
) -> Array:
    interval = _inner_minimum(life, failure, planned, min_saving)
    best, unplanned = (burden(life, age, failure, planned) for age in (interval, np.inf))
    return np.where((interval > 0) & (best > unplanned * (1 - min_saving)), np.inf, interval)


def _inner_minimum(life: Life, failure_cost: Values, pm_cost: Values, min_saving: float) -> Array:
    spread, failure, planned, _ = np.broadcast_arrays(life.spread, failure_cost, pm_cost, life.location)
    can_pay = life.can_wear_out & (failure > planned)
    z = np.where(can_pay, -np.inf, np.inf)
    z[life.can_wear_out & np.isnan(failure + planned)] = np.nan
    is_open = can_pay & (planned > 0)
    target = planned[is_open] / (failure[is_open] - planned[is_open])
    z[is_open] = _crossing(life.family, spread[is_open], target, min_saving)
    return life.age_at(z)


def _excess_and_slope(family: Family, spread: Array, z: Array, target: Array) -> tuple[Array, Array]:
    """ln(g / target), and its slope in z."""
    standard, life = family.standard, Life(family, -spread * z, spread)  # Scaled so that T = 1.
    hazard_by_uptime = life.hazard(1.0) * life.mean_uptime(1.0)
    g = hazard_by_uptime - life.unreliability(1.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (standard.log_hazard_slope(z) - spread) * hazard_by_uptime / g
        return np.log(g / target), np.where(g > 0, slope, -1.0)


def _crossing(family: Family, spread: Array, target: Array, min_saving: float) -> Array:
    """z at the rising crossing, by bracketed Newton steps; infinity where none can save enough."""
    standard = family.standard
    # The saving is at most R(T), so the search can end where R falls to the least saving.
    last = float(standard.z_at(-np.log(min_saving)))
    low, high = np.full(len(spread), standard.z_at(1e-200)), np.full(len(spread), last)
    excess, slope = _excess_and_slope(family, spread, high, target)
    found = np.full(len(spread), np.inf)
    rows = np.flatnonzero(~((excess < 0) & (slope > 0)))
    low, high = low[rows], high[rows]
    z = standard.z_at(np.clip(target[rows] * spread[rows], 1e-100, -np.log(min_saving) / 2))
    for _ in range(200):
        if not len(rows):
            break
        excess, slope = _excess_and_slope(family, spread[rows], z, target[rows])
        is_early = (excess < 0) & (slope > 0)
        low, high = np.where(is_early, z, low), np.where(is_early, high, z)
        with np.errstate(divide="ignore", invalid="ignore"):
            newton = z - excess / slope
        is_found = (slope > 0) & (np.abs(newton - z) < 1e-7)
        found[rows[is_found]] = newton[is_found]
        z = floats(np.where((slope > 0) & (low < newton) & (newton < high), newton, (low + high) / 2))
        # A bracket that closes without a crossing has closed on the hazard's peak.
        goes_on = ~is_found & (high - low > 1e-7)
        rows, z, low, high = rows[goes_on], z[goes_on], low[goes_on], high[goes_on]
    return found
