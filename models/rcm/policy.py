"""Long-run rates of a part under condition checks and a renewal age, by renewal-reward."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.life.standard import Array, floats
from models.rcm.competing import CompetingRisks

# A warning said to be about as long as the life itself would otherwise leave cycles of no length.
_LEAST_CYCLE_SHARE = 0.1


class Catch(NamedTuple):
    """What checks do to one mode: the share that becomes planned work, and the mean life given up for it."""

    share: float = 0.0
    lost_hours: float = 0.0


class Rates(NamedTuple):
    """Events per operating hour, for each renewal age. `failures` has one row a mode."""

    failures: Array
    planned_repairs: Array
    renewals: Array

    def burden(self, per_failure: Sequence[float] | Array, per_planned_job: float) -> Array:
        """Cost, or downtime, per operating hour. An unknown (NaN) price matters only if it is ever paid."""
        planned = self.planned_repairs + self.renewals
        unplanned = (self.failures * floats(per_failure)[:, None]).sum(axis=0)
        return floats(unplanned + np.where(planned > 0, planned * per_planned_job, 0.0))


def rates(risks: CompetingRisks, renewal_ages: Sequence[float] | Array, catches: Sequence[Catch]) -> Rates:
    ages, cycle = floats(renewal_ages), risks.cycle(renewal_ages)
    uptime = cycle.uptime
    for catch, failed in zip(catches, risks.curve.failed, strict=True):
        if catch.share:
            # Checks also cut short the parts that would have failed just after the renewal age.
            reach = ages + catch.lost_hours / catch.share / 2
            uptime = uptime - catch.lost_hours * np.interp(reach, risks.ages, failed)
    uptime = np.maximum(uptime, _LEAST_CYCLE_SHARE * cycle.uptime)
    caught = floats([catch.share for catch in catches])[:, None]
    return Rates(
        cycle.failed * (1 - caught) / uptime,
        (cycle.failed * caught).sum(axis=0) / uptime,
        cycle.survived / uptime,
    )


def cheapest_age(
    risks: CompetingRisks, catches: Sequence[Catch], per_failure: Sequence[float], per_planned_job: float
) -> float:
    """The renewal age of least cost, searched over every age, since several modes can give several dips."""
    ages = risks.ages[1:]
    for _ in range(2):
        best = int(rates(risks, ages, catches).burden(per_failure, per_planned_job).argmin())
        ages = np.geomspace(ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)], 65)
    return float(ages[32])
