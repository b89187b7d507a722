"""What is watched on a component's parts: their forecasts, and the rules by which to act on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices, floats
from models.condition.acting import Rehearsal, Visits
from models.condition.landmark import LandmarkFit
from models.condition.limit import LimitModel
from models.condition.paths import Paths
from models.condition.remaining import RemainingLife
from models.condition.wear import WearState

_RISKS = np.geomspace(2e-4, 0.2, 16)
_SHARES_LEFT = np.r_[np.geomspace(0.8, 0.21, 10), np.arange(0.2, 0.0, -0.005)]
# A failure was foreseen if the limit had this chance of being reached by one reading later.
_FORESEEN = 0.02
_MOST_VISITS_IN_A_LIFE = 120


class PartsOutlook(NamedTuple):
    """The parts in service that have been read: their `rows` among the positions, and the age since."""

    rows: Indices
    elapsed: Array
    at_reading: RemainingLife
    now: RemainingLife


@dataclass(frozen=True)
class LimitWatch:
    """One quantity with a known limit. Its rules are levels, at which a reading sets off a replacement.

    Failures that the path did not foresee come besides, at `sudden_rate`.
    """

    quantity: str
    model: LimitModel
    gap_hours: float
    outlook: PartsOutlook
    state: WearState
    levels: Array
    foreseen: int
    unforeseen: int
    sudden_rate: float
    life_error: float

    @classmethod
    def of(cls, quantity: str, model: LimitModel, paths: Paths, present: Indices) -> "LimitWatch":
        """`present` has the life that is under way at each position in service."""
        failed = np.flatnonzero(paths.failed & (paths.visits > 0))
        reach = paths.remaining[paths.last[failed]] + paths.usual_gap
        foreseen = int((model.wear.chance_past(1.0, model.states(paths, failed), reach) > _FORESEEN).sum())
        rows = np.flatnonzero(paths.visits[present] > 0)
        lives, back = np.unique(present[rows], return_inverse=True)
        state = WearState(*(each[back] for each in model.states(paths, lives)))
        last = paths.last[present[rows]]
        at_reading, elapsed = model.remaining_life(state), paths.remaining[last]
        # Only where reaching the limit is known to stop a part does no news mean that it has not.
        outlook = PartsOutlook(
            rows, elapsed, at_reading, at_reading.after(elapsed, has_survived=foreseen > 1)
        )
        unforeseen, is_read = len(failed) - foreseen, paths.visits > 0
        sudden_rate = unforeseen / max(paths.remaining[paths.first[is_read]].sum(), 1e-9)
        levels, gap = model.scale.levels(paths.values[last, 0]), paths.usual_gap
        return cls(
            quantity, model, gap, outlook, state, levels, foreseen, unforeseen, sudden_rate, model.error
        )

    @property
    def mean_life(self) -> float:
        return self.model.typical_life

    @property
    def gaps(self) -> list[float]:
        """The times between readings that can be priced, with today's first."""
        shortest, longest = self.mean_life / _MOST_VISITS_IN_A_LIFE, self.mean_life / 2
        usual = max(self.gap_hours, shortest)
        return [
            usual,
            *(usual * each for each in (1 / 8, 1 / 4, 1 / 2, 2, 4, 8) if shortest <= usual * each <= longest),
        ]

    def rehearse(self, gap_hours: float, lead_hours: float) -> list[Rehearsal]:
        if not np.isfinite(self.mean_life):
            return []
        gap_hours = max(gap_hours, self.mean_life / _MOST_VISITS_IN_A_LIFE)
        return self.model.rehearse_limits(1 - (1 - self.model.start) * _SHARES_LEFT, gap_hours, lead_hours)

    def hours_until_due(self, rule: Rehearsal, lead_hours: float) -> Array:
        """From now until the reading that is expected to show the level, and the time to act on it."""
        drift = np.where(self.state.drift > 0, self.state.drift, 1e-30)
        readings = np.ceil(np.maximum(rule.setting - self.levels, 0) / drift / rule.gap_hours)
        by_rule = readings * rule.gap_hours + lead_hours
        # A part that wears unusually fast must not wait for its next reading.
        latest = self.outlook.at_reading.quantile(0.2)
        return floats(np.minimum(by_rule, latest) - self.outlook.elapsed)


@dataclass(frozen=True)
class HealthWatch:
    """A health index. Its rules are risks: a part goes by the date at which its chance of failing is that."""

    fit: LandmarkFit
    quantities: tuple[str, ...]
    outlook: PartsOutlook
    sudden_rate = 0.0
    # Its rehearsals are of real lives, and so hold the doubt already.
    life_error = 0.0

    @classmethod
    def of(
        cls, fit: LandmarkFit, quantities: tuple[str, ...], paths: Paths, present: Indices
    ) -> "HealthWatch":
        rows = np.flatnonzero(paths.visits[present] > 0)
        lives, back = np.unique(present[rows], return_inverse=True)
        own, model = paths.of_lives(lives), fit.model
        health = model.health_at(own, own.last) if len(lives) else np.empty(0)
        health, age, elapsed = health[back], own.age[own.last][back], own.remaining[own.last][back]
        forecasts = (model.remaining_life(health, age, each) for each in (0.0, elapsed))
        return cls(fit, quantities, PartsOutlook(rows, elapsed, *forecasts))

    @property
    def mean_life(self) -> float:
        return float(self.fit.ends.mean())

    @property
    def gaps(self) -> list[float]:
        """Readings that were never taken cannot be rehearsed, so none is shorter than today's."""
        usual = np.nan_to_num(self.fit.paths.usual_gap, nan=self.mean_life)
        return [usual, *(usual * each for each in (2, 4, 8) if usual * each <= self.mean_life / 4)]

    def _visits_read(self, gap_hours: float) -> Indices:
        paths, every = self.fit.paths, max(round(gap_hours / self.gaps[0]), 1)
        return np.flatnonzero((np.arange(len(paths.age)) - paths.first[paths.life] + paths.life) % every == 0)

    def rehearse(self, gap_hours: float, lead_hours: float) -> list[Rehearsal]:
        paths, read = self.fit.paths, self._visits_read(gap_hours)
        life, age = paths.life[read], paths.age[read]
        left = self.fit.model.remaining_life(self.fit.health[read], age)
        visits = Visits(
            life, age, left.chance_within(gap_hours), self.fit.ends, paths.failed, gap_hours, True
        )
        in_lead, rules = left.chance_within(lead_hours), []
        for risk in _RISKS:
            wait = left.quantile(risk)
            is_alarm = wait < gap_hours + lead_hours
            rules.append(
                visits.rehearse(risk, is_alarm, np.maximum(wait, lead_hours), np.maximum(in_lead, risk))
            )
        return [each.stretched_to(self.mean_life) for each in rules]

    def hours_until_due(self, rule: Rehearsal, lead_hours: float) -> Array:
        return floats(self.outlook.at_reading.quantile(rule.setting) - self.outlook.elapsed)

    def usual_values_at_alarm(self, rule: Rehearsal) -> Array:
        """Each quantity's median over the readings that would have set off a replacement."""
        at_alarm = self.fit.paths.values[self._visits_read(rule.gap_hours)[rule.alarm_visits]]
        read = (column[~np.isnan(column)] for column in at_alarm.T)
        return floats([np.median(each) if len(each) else np.nan for each in read])


Watch = LimitWatch | HealthWatch
