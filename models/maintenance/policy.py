"""What a maintenance policy does in the long run, under any model of failure, by the renewal-reward theorem.

Each rate is the expected number of events in a cycle from new, over the cycle's expected uptime.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from models.arrays import Array, Values, floats

# A warning said to be about as long as the life itself would otherwise leave cycles of no length.
_LEAST_CYCLE_SHARE = 0.1


class Cycle(NamedTuple):
    """From new until renewal, for each renewal age. `failed` has a first axis of failure modes."""

    uptime: Array
    failed: Array
    survived: Array


class CycleModel(Protocol):
    """Anything that a policy can be priced under. An infinite age is run to failure."""

    def cycle(self, renewal_ages: Array, /) -> Cycle: ...


class Detection(NamedTuple):
    """What checks do to one mode: the share that becomes planned work, and the mean life given up for it."""

    share: Values = 0.0
    lost_hours: float = 0.0


class Rates(NamedTuple):
    """Events per operating hour, for each renewal age. `failures` has a first axis of failure modes."""

    failures: Array
    planned_repairs: Array
    renewals: Array

    @property
    def planned(self) -> Array:
        return self.planned_repairs + self.renewals

    def at_trial(self, trial: int) -> "Rates":
        return Rates(*(each[..., trial] for each in self))

    def cost_rate(self, per_failure: Sequence[Values] | Array, per_planned_job: Values) -> Array:
        """Cost, or downtime, per operating hour. An unknown (NaN) price matters only if it is ever paid."""
        with np.errstate(invalid="ignore", over="ignore"):
            unplanned = sum(rate * price for rate, price in zip(self.failures, per_failure, strict=True))
            return floats(unplanned + np.where(self.planned > 0, self.planned * per_planned_job, 0.0))

    def burden(self, per_failure: Sequence[float] | Array, per_planned_job: float) -> Array:
        return self.cost_rate(per_failure, per_planned_job)

    def availability(self, mttr_hours: Values, pm_hours: Values) -> Array:
        return floats(1 / (1 + self.cost_rate([mttr_hours] * len(self.failures), pm_hours)))


@dataclass(frozen=True)
class MaintenancePolicy:
    """Replacement when a part has been `interval` in service since it was new, with checks on each mode.

    Where failures renew the part this is age replacement, and where they do not it is periodic replacement
    (Barlow and Hunter, 1960). An infinite interval runs to failure.
    """

    interval: Values = np.inf
    detections: Sequence[Detection] = ()

    def rates(self, model: CycleModel) -> Rates:
        ages = floats(self.interval)
        cycle = model.cycle(ages)
        uptime, caught = cycle.uptime, np.zeros_like(cycle.failed)
        for mode, (share, lost_hours) in enumerate(self.detections):
            caught[mode] = cycle.failed[mode] * share
            if lost_hours and np.all(share):
                # Checks also cut short the parts that would have failed just after the renewal age.
                uptime = uptime - lost_hours * model.cycle(ages + lost_hours / share / 2).failed[mode]
        uptime = np.maximum(uptime, _LEAST_CYCLE_SHARE * cycle.uptime)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return Rates(
                (cycle.failed - caught) / uptime, caught.sum(axis=0) / uptime, cycle.survived / uptime
            )
