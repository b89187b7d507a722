"""The replacement interval of least expected cost over posterior draws of a plain life."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.belief.draws import Draws, probability
from models.maintenance.age_replacement import cost_rate
from models.maintenance.optimum import best_cost_interval, least_loss

_FINEST_STEP = 0.02
_WIDEST_SEARCH = 8.0
# Added to the logarithm of a cost, this ranks every interval that is sure enough above every other.
_UNSURE = 1e4


@dataclass(frozen=True)
class Choice:
    """Each component's two costs, and the cost per hour of today's policy for each of its draws."""

    draws: Draws
    failure_cost: Array
    pm_cost: Array
    todays_rate: Array

    @classmethod
    def facing(cls, draws: Draws, today: Array, failure_cost: Array, pm_cost: Array) -> "Choice":
        """An infinite interval runs to failure."""
        return cls(draws, failure_cost, pm_cost, draws.each(cost_rate, today, failure_cost, pm_cost))

    def __getitem__(self, rows: Indices | Flags) -> "Choice":
        return Choice(self.draws[rows], self.failure_cost[rows], self.pm_cost[rows], self.todays_rate[rows])

    def rate(self, interval: Array) -> Array:
        return self.draws.each(cost_rate, interval, self.failure_cost, self.pm_cost)

    def own_best(self, min_saving: float) -> Array:
        """The interval that would be best if each draw were the truth."""
        best = partial(best_cost_interval, min_saving=min_saving)
        return self.draws.each(best, self.failure_cost, self.pm_cost)

    def least_rate(self, own_best: Array) -> Array:
        least = np.empty_like(own_best)
        for is_own, life in self.draws.by_family():
            rows = np.nonzero(is_own)[0]
            least[is_own] = cost_rate(life, own_best[is_own], self.failure_cost[rows], self.pm_cost[rows])
        return least

    def loss(self, interval: Array, min_probability: float) -> Array:
        rate = self.rate(interval)
        is_unsure = probability(rate < self.todays_rate) < min_probability
        return floats(np.log(rate.mean(axis=1) + 1e-300) + _UNSURE * is_unsure)


def _search(choice: Choice, own_best: Array, trials: int, min_probability: float) -> Array:
    """A grid search over the range of the draws' optima, refined around its best point."""
    low = np.log(own_best.min(axis=1))
    high = np.log(np.where(np.isfinite(own_best), own_best, 0).max(axis=1))
    step = np.minimum(high - low, _WIDEST_SEARCH) / trials
    tried = np.exp(low[:, None] + step[:, None] * (np.arange(-1, trials + 1) + 0.5))

    def loss(intervals: Array) -> Array:
        return np.column_stack([choice.loss(column, min_probability) for column in intervals.T])

    # The outermost two only bound the refinement.
    losses = np.pad(loss(tried[:, 1:-1]), [(0, 0), (1, 1)], constant_values=np.inf)
    best, least = least_loss(loss, tried, _FINEST_STEP, losses)
    unplanned = choice.loss(np.full(len(best), np.inf), min_probability)
    return np.where(least < unplanned - 1e-3, best, np.inf)


def cheapest_interval(choice: Choice, own_best: Array, trials: int, min_probability: float = 0.0) -> Array:
    """The interval of least expected cost, which may be infinite.

    Intervals that beat today's policy with `min_probability` come first, if there are any.
    """
    interval = np.full(len(own_best), np.inf)
    can_pay = np.flatnonzero(np.isfinite(own_best).any(axis=1))
    interval[can_pay] = _search(choice[can_pay], own_best[can_pay], trials, min_probability)
    return interval
