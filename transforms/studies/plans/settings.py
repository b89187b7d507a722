"""`[plan.NAME]`."""

import math
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from transforms.common.settings import PositiveStudyDuration, Settings, study_hours
from transforms.studies.systems.settings import Name, Names
from warehouse.tables.common import BASE_SCENARIO


def _interval_hours(written: object) -> float:
    if str(written).strip().lower() == "never":
        return math.inf
    if (hours := study_hours(written)) <= 0:
        raise ValueError('an interval must be longer than zero. Write "never" to run to failure')
    return hours


def _sort_intervals(intervals: tuple[float, ...]) -> tuple[float, ...]:
    if not intervals:
        raise ValueError('list at least one interval, such as ["6 months", "12 months", "never"]')
    return tuple(sorted(set(intervals)))


Interval = Annotated[float, Field(allow_inf_nan=True), BeforeValidator(_interval_hours)]
Intervals = Annotated[tuple[Interval, ...], AfterValidator(_sort_intervals)]


class PlanSettings(Settings):
    system: Name
    horizon: PositiveStudyDuration
    intervals: Intervals
    objective: Literal["tasks", "cost"] = "tasks"
    target_availability: Annotated[float, Field(ge=0, lt=1)] | None = None
    scenario: Name = BASE_SCENARIO
    allowed: dict[Name, Intervals] = Field(default_factory=dict)
    fixed: dict[Name, Interval] = Field(default_factory=dict)
    packages: dict[Name, Annotated[Names, Field(min_length=1)]] = Field(default_factory=dict)
    shortened: Annotated[int, Field(ge=0, strict=True)] | None = None
