"""All that a component's readings and codes add to its failure model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Indices
from models.condition.acting import Rehearsal
from models.condition.remaining import RemainingLife, first_of
from models.condition.watch import HealthWatch, Watch
from models.life.distribution import Life

_USUAL_COST_RATIO, _FEWEST_WARNINGS = 10.0, 5


class Alerts(NamedTuple):
    """Each position's cumulative hazard over the next `hours` of its age, given its latest codes."""

    hours: Array
    hazard: Array
    is_raised: Flags


class WarningTimes(NamedTuple):
    """The age at which readings call for action, the time from then to failure, and the share warned."""

    to_alarm: Life
    alarm_to_failure: Life
    share: float


@dataclass(frozen=True)
class Condition:
    """The first of the `watches` ends most lives. `lead_hours` is the age gained while acting.

    `reading_cost` is for one reading of one position, and `longest_gap_hours` a limit on the age between two.
    Once replacing on the readings is advised, `rules` has the one for each watch.
    """

    watches: tuple[Watch, ...] = ()
    alerts: Alerts | None = None
    lead_hours: float = 0.0
    reading_cost: float | None = None
    longest_gap_hours: float = math.inf
    rules: tuple[Rehearsal, ...] = ()

    @property
    def basis(self) -> str:
        return "limit" if self.watches and not isinstance(self.watches[0], HealthWatch) else "readings"

    @property
    def sudden_rate(self) -> float:
        return min((each.sudden_rate for each in self.watches), default=0.0)

    @cached_property
    def rows(self) -> Indices:
        """The positions, among the component's in service, that have a forecast from readings."""
        return np.unique(
            np.concatenate([np.empty(0, np.intp), *(each.outlook.rows for each in self.watches)])
        )

    @cached_property
    def remaining(self) -> RemainingLife:
        ways = []
        for rows, _, _, now in (each.outlook for each in self.watches):
            hours = np.full((len(self.rows), now.hours.shape[1]), 1e11) * np.linspace(
                1, 2, now.hours.shape[1]
            )
            hours[np.searchsorted(self.rows, rows)] = now.hours
            ways.append(RemainingLife(hours))
        return first_of(ways).with_hazard(self.sudden_rate) if self.sudden_rate else first_of(ways)

    def measure_warning(self, cost_ratio: float | None) -> WarningTimes | None:
        """At the cheapest rule for today's readings. `cost_ratio` is a failure's cost in replacements."""
        rules = self.watches[0].rehearse(self.watches[0].gaps[0], self.lead_hours) if self.watches else []
        if not rules:
            return None
        rule = min(rules, key=lambda each: each.cost_rate(max(cost_ratio or _USUAL_COST_RATIO, 2.0), 1.0))
        is_warned = (rule.alarm_hours > 0) & (rule.alarm_hours < rule.life_hours)
        if is_warned.sum() < _FEWEST_WARNINGS:
            return None
        spans = np.log([rule.alarm_hours[is_warned], (rule.life_hours - rule.alarm_hours)[is_warned]])
        before, after = (
            Life.lognormal(float(each.mean()), max(float(each.std(ddof=1)), 0.05)) for each in spans
        )
        sudden = math.exp(-self.sudden_rate * self.watches[0].mean_life)
        return WarningTimes(before, after, float(is_warned.mean()) * sudden)
