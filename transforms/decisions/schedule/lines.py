"""A line of the PM schedule, with the positions that it serves and what the orders say of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median_low
from typing import NamedTuple

from models.failure.clock import HOURS_PER_YEAR
from transforms.decisions.schedule.cycles import PmCycle
from transforms.lifetimes.keys import PositionKey
from transforms.reliability.components.profiles import AgeLimit

_KM = {"km": 1.0, "miles": 1.609344}


class Place(NamedTuple):
    """A position in service. It gains `pace` hours of age in a year, and its component `mean_pace`."""

    component: str
    asset_id: str
    part: str | None
    pace: float
    mean_pace: float
    age_unit: str
    units_per_hour: float | None

    @property
    def key(self) -> PositionKey:
        return PositionKey(self.asset_id, self.part)

    def age_of(self, cycle: PmCycle, *, is_typical: bool = False) -> float:
        """The hours of age that it, or a typical position, gains in a cycle. NaN where no rate links them."""
        if cycle.unit == self.age_unit or {cycle.unit, self.age_unit} == _KM.keys():
            in_units = cycle.size * _KM.get(cycle.unit, 1.0) / _KM.get(self.age_unit, 1.0)
            return in_units / (self.units_per_hour or 1.0)
        if cycle.is_calendar and self.units_per_hour:
            return cycle.size * ((self.mean_pace if is_typical else self.pace) or math.nan) / HOURS_PER_YEAR
        return math.nan


class VisitRecord(NamedTuple):
    """`gap_hours` is the mean calendar time between its latest visits.

    Of the other jobs on its asset or part since its first visit, `follow_ups` came just after a visit and
    `other_jobs` between visits, where chance would put `window_share` of them all just after one.
    """

    visits: int = 0
    cancelled: int = 0
    renewals: int = 0
    gap_hours: float | None = None
    follow_ups: int = 0
    other_jobs: int = 0
    failures_between: int = 0
    window_share: float = 0.0


@dataclass(frozen=True)
class ScheduleLine:
    """`task` is None where neither the line nor its orders say what it does."""

    pm_id: str
    asset_id: str
    part: str | None
    task: str | None
    description: str | None
    cycle: PmCycle
    cost: float | None = None
    is_statutory: bool = False
    site: str | None = None
    plan_id: str | None = None
    asset_class: str | None = None
    is_in_service: bool = True
    places: tuple[Place, ...] = ()
    record: VisitRecord = field(default_factory=VisitRecord)


class Renewal(NamedTuple):
    """A line that replaces a position's part when it has gained `age_hours`."""

    line: ScheduleLine
    place: Place
    age_hours: float


@dataclass(frozen=True)
class PlantSchedule:
    """`places` are all the positions in service, by component."""

    lines: Sequence[ScheduleLine] = ()
    places: Mapping[str, Sequence[Place]] = field(default_factory=dict)

    @cached_property
    def renewals(self) -> dict[str, dict[PositionKey, Renewal]]:
        """For each component and position, the line that replaces the part soonest."""
        found: dict[str, dict[PositionKey, Renewal]] = {}
        every = (
            Renewal(line, place, age)
            for line in self.lines
            if line.task == "replace"
            for place in line.places
            if not math.isnan(age := place.age_of(line.cycle))
        )
        for each in sorted(every, key=lambda each: (each.age_hours, not each.line.is_statutory)):
            found.setdefault(each.place.component, {}).setdefault(each.place.key, each)
        return found

    @cached_property
    def legal_limits(self) -> dict[str, AgeLimit]:
        """The shortest statutory line of each kind binds its whole component."""
        limits: dict[str, AgeLimit] = {}
        for line in (each for each in self.lines if each.is_statutory):
            for place in line.places:
                limit = _legal_limit(line, place)
                limits[place.component] = limits.get(place.component, limit).tightened_by(limit)
        return limits

    @cached_property
    def todays_intervals(self) -> dict[str, float]:
        """A legal limit, or else the middle line of a component most of whose positions have one."""
        intervals = {}
        for name, own in self.renewals.items():
            usual = median_low(each.place.age_of(each.line.cycle, is_typical=True) for each in own.values())
            legal = self.legal_limits.get(name, AgeLimit()).age_hours
            if math.isfinite(legal) or 2 * len(own) >= len(self.places[name]):
                intervals[name] = min(usual, legal)
        return intervals


def _legal_limit(line: ScheduleLine, place: Place) -> AgeLimit:
    age = place.age_of(line.cycle, is_typical=True)
    calendar = line.cycle.size if line.cycle.is_calendar else math.inf
    if line.task in ("inspect", "test"):
        by_use = age * HOURS_PER_YEAR / place.pace if place.pace and not math.isnan(age) else math.inf
        gap = calendar if line.cycle.is_calendar else by_use
        return AgeLimit(test_hours=gap) if line.task == "test" else AgeLimit(check_hours=gap)
    if line.task != "replace" or math.isnan(age):
        return AgeLimit(is_statutory=True)
    why = f"line {line.pm_id} of the PM schedule is statutory, at {line.cycle.words}"
    return AgeLimit(age, calendar, why=why, is_statutory=True)
