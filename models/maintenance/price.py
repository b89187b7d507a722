"""What a policy brings under each draw of a failure model, and the one figure that stands for them all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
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
    """

    draws: ProcessDraws
    caught_share: Array
    weights: Array | None = field(default=None, kw_only=True)
    practices: Sequence[Practice] = field(default=(), kw_only=True)

    @cached_property
    def cycles(self) -> CycleModel:
        cycles = DrawCycles(self.draws)
        is_tidy = all(each.is_tidy for each in self.practices)
        return cycles if is_tidy else PractisedCycles(cycles, Practices(self.practices))

    @cached_property
    def draw_weights(self) -> Array:
        return np.full(self.draws.shape, 1 / self.draws.shape[1]) if self.weights is None else self.weights

    def rates(self, intervals: Array) -> Rates:
        """From (component, trial) to (component, draw, trial)."""
        checks = [Detection(self.caught_share[:, None, None])] if self.caught_share.any() else []
        return MaintenancePolicy(intervals, checks).rates(self.cycles)

    def mean(self, values: Array) -> Array:
        return weighted_mean(values, self.draw_weights)


@dataclass(frozen=True)
class Price:
    """What one policy brings each component in an hour of its age. NaN where a price that is paid is unknown.

    The fields are (component, draw), and `failures` has a first axis of failure modes.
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
