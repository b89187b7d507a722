"""The programs of Pariaman et al. (2017) as rules. Each gives the units' intervals, in calendar steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.life.distribution import Life
from models.life.standard import Flags

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    """A stake is a unit's consequence over the acceptable risk. Its risk index is F(interval) × stake."""

    lives: Sequence[Life]
    stakes: Sequence[float]
    step_hours: float
    reliability: float
    risk_limit: float

    def _steps(self, hours: object) -> float:
        return min(float(hours) / self.step_hours, 1e12)  # type: ignore[arg-type]

    def risk_index(self, unit: int, steps: int) -> float:
        return float(self.lives[unit].unreliability(steps * self.step_hours)) * self.stakes[unit]

    def _longest_safe(self) -> list[float]:
        """The most steps with a risk index below the limit, and one where there are none."""
        return [
            math.inf
            if stake <= self.risk_limit
            else max(1, math.ceil(self._steps(life.quantile(self.risk_limit / stake)) - _ROUNDING) - 1)
            for life, stake in zip(self.lives, self.stakes, strict=True)
        ]

    def conventional(self) -> list[int]:
        """The first step after reliability has fallen to the threshold."""
        ages = (self._steps(life.age_at_reliability(self.reliability)) for life in self.lives)
        return [max(1, math.ceil(age - _ROUNDING)) for age in ages]

    def rcm(self) -> list[int]:
        """The lowest MTTF, rounded down, sets the rhythm. Each unit takes the multiple nearest its MTTF."""
        means = [self._steps(life.mean) for life in self.lives]
        rhythm = max(1, math.floor(min(means) + _ROUNDING))
        return [rhythm if mean == min(means) else _aligned(mean, rhythm) for mean in means]

    def _critical(self) -> dict[int, int]:
        """Units at too high a risk under the conventional program, and their longest safe intervals."""
        pairs = enumerate(zip(self.conventional(), self._longest_safe(), strict=True))
        return {unit: int(safe) for unit, (usual, safe) in pairs if safe < usual}

    def rbm(self) -> list[int]:
        """Critical units are shortened until safe. The shortest sets the rhythm, and the rest align to it."""
        if not (critical := self._critical()):
            return self.conventional()
        return self._safely_aligned(self.conventional(), min(critical.values()))

    def integrated(self) -> list[int]:
        """The rhythm lies midway between RCM's and RBM's. The weakest units take it; the rest align."""
        critical, by_reliability = self._critical(), self.rcm()
        shortest = min(by_reliability)
        rhythm = (shortest + min(critical.values(), default=shortest)) // 2
        ages = [self._steps(life.age_at_reliability(self.reliability)) for life in self.lives]
        for unit, age in enumerate(ages):
            ages[unit] = rhythm if by_reliability[unit] == shortest else min(age, critical.get(unit, age))
        return self._safely_aligned(ages, rhythm)

    def _safely_aligned(self, wanted: Sequence[float], rhythm: int) -> list[int]:
        return [
            int(
                min(
                    _aligned(steps, rhythm),
                    safe if safe < rhythm or math.isinf(safe) else safe // rhythm * rhythm,
                )
            )
            for steps, safe in zip(wanted, self._longest_safe(), strict=True)
        ]


def _aligned(steps: float, rhythm: int) -> int:
    """The nearest multiple of the rhythm; the shorter on a tie."""
    return rhythm * max(1, math.ceil(steps / rhythm - 0.5 - _ROUNDING))


def periodic(intervals: Sequence[int], stops: int) -> Flags:
    return np.asarray(np.arange(1, stops + 1)[:, None] % np.array(intervals) == 0)
