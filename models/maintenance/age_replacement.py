"""Renewal at failure or at a fixed age, whichever comes first. An infinite interval is run to failure.

Every argument may be a float or an array, and they broadcast.
"""

import numpy as np

from models.arrays import Array, Values, floats
from models.life.distribution import Life
from models.maintenance.discounting import NEGLIGIBLE_EXPONENT, discount_cycle
from models.maintenance.policy import Cycle


def cost_rate(
    life: Life, interval: Values, failure_cost: Values, pm_cost: Values, discount_rate: Values = 0.0
) -> Array:
    """Long-run cost per operating hour: (failure_cost F + pm_cost R) / U.

    With a continuous `discount_rate` for such an hour, it is the steady cost of the same present value.
    """

    def cycle_at(ages: Values) -> Cycle:
        return Cycle(life.mean_uptime(ages), life.unreliability(ages), life.reliability(ages))

    if np.any(discount_rate):
        end = life.age_at_reliability(np.exp(-NEGLIGIBLE_EXPONENT))
        uptime, failed, survived = discount_cycle(cycle_at, floats(interval), discount_rate, end)
    else:
        uptime, failed, survived = cycle_at(interval)
    per_cycle = failure_cost * failed + pm_cost * survived
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return floats(per_cycle / uptime)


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
    from scipy.optimize import elementwise

    def excess(log_interval: Array, location: Array, spread: Array, rate: Array) -> Array:
        found = cost_rate(Life(life.family, location, spread), np.exp(log_interval), 0.0, 1.0)
        # Bounded, since the two rates may differ by hundreds of orders of magnitude.
        return floats((found - rate) / (found + rate))

    # R / U is at most 1 / T, which gives the upper end.
    is_never = floats(replacements_per_hour) == 0
    rate = np.where(is_never, 1.0, replacements_per_hour)
    high, given = 1 - np.log(rate), (floats(life.location), floats(life.spread), rate)
    return np.where(is_never, np.inf, np.exp(elementwise.find_root(excess, (high - 300, high), args=given).x))
