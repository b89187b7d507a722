"""Independent failure modes of one part. Whichever strikes first renews the part, and so all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Values, floats
from models.life.distribution import Life
from models.maintenance.policy import Cycle as Cycle
from models.maintenance.policy import CycleModel

# Each mode adds the ages at which its cumulative hazard takes these values, so no cell hides a steep rise.
_HAZARDS = np.geomspace(1e-9, 60, 200)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Risk:
    """A mode whose hazard is `share` times that of `life`."""

    life: Life
    share: float = 1.0

    def cumulative_hazard(self, age: Values) -> Array:
        return self.share * self.life.cumulative_hazard(age)

    def age_at_hazard(self, cumulative_hazard: Values) -> Array:
        return self.life.age_at(self.life.family.standard.z_at(cumulative_hazard / self.share))


@dataclass(frozen=True)
class SharedModes:
    """Modes that each take a fixed share of one model's failures, at every age."""

    model: CycleModel
    shares: Sequence[float]

    def cycle(self, renewal_ages: Sequence[float] | Array) -> Cycle:
        whole = self.model.cycle(floats(renewal_ages))
        return whole._replace(failed=floats(self.shares)[:, None] * whole.failed)


class CompetingRisks:
    def __init__(self, risks: Sequence[Risk]) -> None:
        self.risks = risks
        ages = np.array([risk.age_at_hazard(_HAZARDS) for risk in risks])
        self.ages = np.unique(np.append(ages[ages <= ages[:, -1].min()], 0.0))
        cells = self._between(self.ages[:-1], self.ages[1:])
        self.curve = Cycle(
            np.append(0.0, cells.uptime.cumsum()),
            np.hstack([np.zeros((len(risks), 1)), cells.failed.cumsum(axis=1)]),
            np.append(1.0, cells.survived),
        )

    def _between(self, start: Array, end: Array) -> Cycle:
        half = (end - start) / 2
        ages = np.vstack([start, end, start + half * (1 + _NODES[:, None])])
        by_mode = np.array([risk.cumulative_hazard(ages) for risk in self.risks])
        survived = np.exp(-by_mode.sum(axis=0))
        gains = by_mode[:, 1] - by_mode[:, 0]
        gain = gains.sum(axis=0)
        failed = survived[0] * -np.expm1(-gain) * gains / np.where(gain > 0, gain, 1.0)
        return Cycle(half * (_WEIGHTS[:, None] * survived[2:]).sum(axis=0), failed, survived[1])

    def cycle(self, renewal_ages: Sequence[float] | Array) -> Cycle:
        """An infinite age is run to failure."""
        given = floats(renewal_ages)
        ages = np.minimum(given, self.ages[-1])
        cell = np.searchsorted(self.ages, ages, side="right") - 1
        rest = self._between(self.ages[cell], ages)
        return Cycle(
            self.curve.uptime[cell] + rest.uptime,
            self.curve.failed[:, cell] + rest.failed,
            np.where(np.isinf(given), 0.0, rest.survived),
        )

    def shares_by(self, ages: Array) -> Array:
        """Each mode's share of the failures up to each age."""
        failed = self.cycle(np.maximum(ages, self.ages[1])).failed
        return floats(failed / failed.sum(axis=0))

    def age_at_reliability(self, reliability: float) -> float:
        """Between grid ages the cumulative hazard is taken as a power of age, as a Weibull's is."""
        ages = self.ages[1:]
        hazard = np.sum([risk.cumulative_hazard(ages) for risk in self.risks], axis=0)
        return float(np.exp(np.interp(np.log(-np.log(reliability)), np.log(hazard), np.log(ages))))
