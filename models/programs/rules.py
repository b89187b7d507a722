"""The programs of Pariaman et al. (2017) as rules. Each gives the units' intervals, in calendar steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Flags
from models.life.distribution import Life

_ROUNDING = 1e-9
MEDIUM_RISK, HIGH_RISK = 0.4, 0.8


def risk_band(index: float) -> str:
    return "high" if index >= HIGH_RISK else "medium" if index >= MEDIUM_RISK else "low"


@dataclass(frozen=True)
class StrategyRules:
    """`stakes` are the consequence ratios: each unit's consequence over the acceptable risk.

    A unit's risk index is F(interval) × its ratio. Its life is in calendar hours.
    """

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
            if ratio <= self.risk_limit
            else max(1, math.ceil(self._steps(life.quantile(self.risk_limit / ratio)) - _ROUNDING) - 1)
            for life, ratio in zip(self.lives, self.stakes, strict=True)
        ]

    def conventional(self) -> list[int]:
        """The first step after reliability has fallen to the threshold."""
        ages = (self._steps(life.age_at_reliability(self.reliability)) for life in self.lives)
        return [max(1, math.ceil(age - _ROUNDING)) for age in ages]

    def rcm(self) -> list[int]:
        """The base interval is the lowest MTTF, rounded down. Units take the multiple nearest their own."""
        means = [self._steps(life.mean) for life in self.lives]
        base_interval = max(1, math.floor(min(means) + _ROUNDING))
        return [base_interval if mean == min(means) else _aligned(mean, base_interval) for mean in means]

    def _critical(self) -> dict[int, int]:
        """Units at too high a risk under the conventional program, and their longest safe intervals."""
        pairs = enumerate(zip(self.conventional(), self._longest_safe(), strict=True))
        return {unit: int(safe) for unit, (usual, safe) in pairs if safe < usual}

    def rbm(self) -> list[int]:
        """Critical units are shortened until safe. The rest take a multiple of the shortest of those."""
        if not (critical := self._critical()):
            return self.conventional()
        return self._safely_aligned(self.conventional(), min(critical.values()))

    def integrated(self) -> list[int]:
        """The weakest take a base interval midway between RCM's and RBM's, and the rest a multiple."""
        critical, by_reliability = self._critical(), self.rcm()
        shortest = min(by_reliability)
        base_interval = (shortest + min(critical.values(), default=shortest)) // 2
        ages = [self._steps(life.age_at_reliability(self.reliability)) for life in self.lives]
        for unit, age in enumerate(ages):
            ages[unit] = (
                base_interval if by_reliability[unit] == shortest else min(age, critical.get(unit, age))
            )
        return self._safely_aligned(ages, base_interval)

    def _safely_aligned(self, wanted: Sequence[float], base_interval: int) -> list[int]:
        return [
            int(
                min(
                    _aligned(steps, base_interval),
                    safe
                    if safe < base_interval or math.isinf(safe)
                    else safe // base_interval * base_interval,
                )
            )
            for steps, safe in zip(wanted, self._longest_safe(), strict=True)
        ]


def _aligned(steps: float, base_interval: int) -> int:
    """The nearest multiple of the base interval; the shorter on a tie."""
    return base_interval * max(1, math.ceil(steps / base_interval - 0.5 - _ROUNDING))


def periodic(intervals: Sequence[int], stops: int) -> Flags:
    return np.asarray(np.arange(1, stops + 1)[:, None] % np.array(intervals) == 0)


# As released.
from models.programs.rules import StrategyRules as Rules  # noqa: E402, F401
