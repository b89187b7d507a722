"""Cycles in which an hour or an event at age t counts exp(-rate × t).

A cycle's discounted cost over its discounted uptime is the equivalent annual cost of all cycles to come
(Fox, 1966), so the renewal-reward formulas stand as they are.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Values, floats
from models.maintenance.policy import Cycle, CycleModel

# A life has all but surely ended by this cumulative hazard, and money counts for nothing after as much.
NEGLIGIBLE_EXPONENT = 14.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)
# The nodes crowd towards age 0, where a falling hazard is steep.
_SHARES, _SHARE_WEIGHTS = ((1 + _NODES) / 2) ** 2, _WEIGHTS * (1 + _NODES)


def discount_cycle(cycle_at: Callable[[Array], Cycle], ages: Array, rate: Values, end: Values) -> Cycle:
    """`rate` is for a unit of age, and may be 0. Next to nothing happens in a cycle after the age `end`.

    By parts, a discounted total is the mean of the plain total up to an exponential time of that rate.
    """
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        rate = floats(rate)
        reach = np.minimum(ages, 2 * NEGLIGIBLE_EXPONENT / rate)
        span = np.minimum(np.minimum(reach, end), 1e100)
        weights = [each * np.exp(-rate * span * at) for at, each in zip(_SHARES, _SHARE_WEIGHTS, strict=True)]
        scale, last = -np.expm1(-rate * span) / sum(weights), cycle_at(reach)
        uptime, failed = (np.exp(-rate * span) * each for each in last[:2])
        for at, weight in zip(_SHARES, weights, strict=True):
            node = cycle_at(span * at)
            uptime, failed = uptime + scale * weight * node.uptime, failed + scale * weight * node.failed
        return Cycle(uptime, failed, last.survived * np.where(rate > 0, np.exp(-rate * ages), 1.0))


@dataclass(frozen=True)
class DiscountedCycles:
    """Any model of like units, with the arguments of `discount_cycle`."""

    model: CycleModel
    rate: float
    end: float

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        return discount_cycle(self.model.cycle, renewal_ages, self.rate, self.end)
