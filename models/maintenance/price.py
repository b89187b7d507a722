"""What a policy brings under each draw of a failure model, and the one figure that stands for them all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.arrays import Array, Values, floats
from models.failure.cycles import DrawCycles
from models.failure.draws import ProcessDraws
from models.maintenance.policy import CycleModel, Detection, MaintenancePolicy, Rates
from models.maintenance.practice import Practice, Practices, PractisedCycles

# A draw that fails almost at once would otherwise make the mean of all draws infinite or undefined.
_MOST = 1e200


def weighted_mean(values: Array, weights: Array) -> Array:
    """Over the draws of (component, draw, ...). A draw of no weight may be unknown."""
    weights = weights.reshape(weights.shape + (1,) * (values.ndim - 2))
    return floats((np.where(weights > 0, np.minimum(values, _MOST), 0.0) * weights).sum(axis=1))


@dataclass(frozen=True)
class Posteriors:
    """The draws of several components. Acting on alarms forestalls `caught_share` of each one's failures.

    `weights` say what each draw counts for in a figure, and by default all count alike. Bounds and
    probabilities always count them alike. Without `practices`, every job comes exactly at its interval.
    `discount_rates` are for an hour of each one's age, and bear only on the `present_rates`.
    """

    draws: ProcessDraws
    caught_share: Array
    weights: Array | None = field(default=None, kw_only=True)
    practices: Sequence[Practice] = field(default=(), kw_only=True)
    discount_rates: Values = field(default=0.0, kw_only=True)

    @cached_property
    def cycles(self) -> CycleModel:
        return self._cycles_at(0.0)

    @cached_property
    def present_cycles(self) -> CycleModel:
        return self._cycles_at(self.discount_rates) if self.is_discounted else self.cycles

    @property
    def is_discounted(self) -> bool:
        return bool(np.any(self.discount_rates))

    def _cycles_at(self, discount_rates: Values) -> CycleModel:
        cycles = DrawCycles(self.draws, discount_rates)
        is_tidy = all(each.is_tidy for each in self.practices)
        return cycles if is_tidy else PractisedCycles(cycles, Practices(self.practices), discount_rates)

    @cached_property
    def draw_weights(self) -> Array:
        return np.full(self.draws.shape, 1 / self.draws.shape[1]) if self.weights is None else self.weights

    def rates(self, intervals: Array) -> Rates:
        """From (component, trial) to (component, draw, trial)."""
        return self._policy(intervals).rates(self.cycles)

    def present_rates(self, intervals: Array) -> Rates:
        """The steady rates that have the same present value as a new part's events. They price a policy."""
        return self._policy(intervals).rates(self.present_cycles)

    def _policy(self, intervals: Array) -> MaintenancePolicy:
        checks = [Detection(self.caught_share[:, None, None])] if self.caught_share.any() else []
        return MaintenancePolicy(intervals, checks)

    def mean(self, values: Array) -> Array:
        return weighted_mean(values, self.draw_weights)


@dataclass(frozen=True)
class Price:
    """What one policy brings each component in an hour of its age. NaN where a price that is paid is unknown.

    The fields are (component, draw), and `failures` has a first axis of failure modes. With a discount
    rate the `cost` is the steady one of the same present value, from new. Nothing else is discounted.
    """

    failures: Array
    planned_jobs: Array
    downtime: Array
    cost: Array
    weights: Array

    @property
    def failure_rate(self) -> Array:
        return weighted_mean(self.failures.sum(axis=0), self.weights)

    @property
    def planned_rate(self) -> Array:
        return weighted_mean(self.planned_jobs, self.weights)

    @property
    def cost_rate(self) -> Array:
        return weighted_mean(self.cost, self.weights)

    @property
    def mtbf_hours(self) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return floats(1 / self.failure_rate)

    @property
    def availability(self) -> Array:
        return floats(1 / (1 + weighted_mean(self.downtime, self.weights)))

    @property
    def drawn_availability(self) -> Array:
        return floats(1 / (1 + self.downtime))
