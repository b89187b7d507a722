"""The one conversion between a component's ages and calendar time."""

from dataclasses import dataclass, replace
from typing import TypeVar

from models.arrays import Array

HOURS_PER_YEAR = 8760.0

Hours = TypeVar("Hours", float, Array)


@dataclass(frozen=True)
class AgeClock:
    """A typical position gains `hours_per_year` of age in a year, and the busiest `busiest` times that.

    Ages in another `unit`, such as km, are held as hours at the mean use, `units_per_hour`. Where that is
    None the use is unknown: one unit stands for one hour, and no age has a calendar time.
    """

    hours_per_year: float = HOURS_PER_YEAR
    busiest: float = 1.0
    unit: str = "hours"
    units_per_hour: float | None = 1.0

    @property
    def running_share(self) -> float:
        return self.hours_per_year / HOURS_PER_YEAR

    @property
    def has_calendar(self) -> bool:
        return self.units_per_hour is not None

    def at_pace(self, hours_per_year: float) -> "AgeClock":
        """The clock of one position, which gains this much age in a year."""
        return replace(self, hours_per_year=hours_per_year, busiest=1.0)

    def to_calendar(self, age_hours: Hours) -> Hours:
        return age_hours / self.running_share

    def to_age(self, calendar_hours: Hours) -> Hours:
        return calendar_hours * self.running_share

    def calendar_limit(self, age_hours: float) -> float:
        """The calendar time in which not even the busiest position gains more than this age."""
        return age_hours / max(self.running_share, min(self.running_share * self.busiest, 1.0))

    def in_units(self, age_hours: Hours) -> Hours:
        return age_hours * (self.units_per_hour or 1.0)
