"""Renewal at failure or at a fixed age, whichever comes first. An infinite interval is run to failure.

Every argument may be a float or an array, and they broadcast.
"""

import numpy as np

from models.life.distribution import Life
from models.life.standard import Array, Values, floats


def cost_rate(life: Life, interval: Values, failure_cost: Values, pm_cost: Values) -> Array:
    """Long-run cost per operating hour: (failure_cost F + pm_cost R) / U."""
    per_cycle = failure_cost * life.unreliability(interval) + pm_cost * life.reliability(interval)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return floats(per_cycle / life.mean_uptime(interval))


def availability(life: Life, interval: Values, mttr_hours: Values, pm_hours: Values) -> Array:
    """U / (U + F mttr + R pm_hours)."""
    return floats(1 / (1 + cost_rate(life, interval, mttr_hours, pm_hours)))


def unavailability(life: Life, interval: Values, mttr_hours: Values, pm_hours: Values) -> Array:
    """One minus the availability, without the loss of digits."""
    down_per_hour_up = cost_rate(life, interval, mttr_hours, pm_hours)
    return floats(down_per_hour_up / (1 + down_per_hour_up))


def mtbf(life: Life, interval: Values) -> Array:
    """Mean operating time between failures: U / F."""
    with np.errstate(divide="ignore", over="ignore"):
        return floats(life.mean_uptime(interval) / life.unreliability(interval))


def interval_for_pm_rate(life: Life, replacements_per_hour: Values) -> Array:
    """The interval at which planned replacements come at this rate; R / U falls steadily with age."""
    # R / U is at most 1 / T, which gives the upper end.
    high = floats(-np.log(replacements_per_hour) + np.zeros_like(life.mean))
    low = high - 300
    for _ in range(60):
        middle = (low + high) / 2
        is_short = cost_rate(life, np.exp(middle), 0.0, 1.0) > replacements_per_hour
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return floats(np.exp(high))
