"""Which option is best, and which cannot be told apart from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags
from models.petri.replication import Summary

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Ranking:
    """`order` lists the options, best first. `gaps[a, b]` is how much worse a is than b."""

    order: list[int]
    is_by_cost: bool
    is_eligible: Flags
    gaps: Array
    gap_errors: Array

    @property
    def best(self) -> int:
        return self.order[0]

    def beats(self, winner: int, loser: int, standard_errors: float) -> bool:
        if self.is_eligible[winner] != self.is_eligible[loser]:
            return bool(self.is_eligible[winner])
        return bool(self.gaps[loser, winner] > standard_errors * self.gap_errors[loser, winner])


def rank(summary: Summary, crews: Sequence[int], has_costs: bool, min_availability: float | None) -> Ranking:
    """The cheapest of those that reach `min_availability`; without costs, the one with fewest crews.

    Where neither applies, or none reaches it, the most available. Equals keep their order.
    """
    availability = summary["availability"].mean
    is_eligible = availability >= (min_availability or 0)
    is_by_cost = has_costs and bool(is_eligible.any())
    paired = summary["cost_gaps" if is_by_cost else "availability_gaps"]
    size = np.abs(summary["cost_per_year"].mean).max() if is_by_cost else 1
    gaps = np.where(np.abs(paired.mean) > _ROUNDING * size, paired.mean if is_by_cost else -paired.mean, 0)
    if min_availability and not has_costs and is_eligible.any():
        is_eligible &= np.array(crews) == np.array(crews)[is_eligible].min()
    beaten_by = (gaps > 0).sum(axis=1)
    order = sorted(range(len(crews)), key=lambda at: (not is_eligible[at], beaten_by[at], -availability[at]))
    return Ranking(order, is_by_cost, is_eligible, gaps, paired.standard_error)
