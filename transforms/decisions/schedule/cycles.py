"""Intervals as a planner writes them, and the ones on offer near an exact figure."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from transforms.common.settings import unit_hours
from warehouse.tables.inputs import CALENDAR_UNITS

_USUAL_COUNTS = {
    "days": (1, 2, 3),
    "weeks": (1, 2, 3, 6),
    "months": (1, 2, 3, 4, 6, 9, 18, 30),
    "years": (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50),
}
_USUAL_FIGURES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 8, 10)
# Further apart than this many turns, two jobs seldom meet whatever their intervals.
_MOST_TURNS = 12


class PmCycle(NamedTuple):
    count_of_units: float
    unit: str

    @classmethod
    def of_size(cls, size: float, unit: str) -> "PmCycle":
        return cls(float(f"{size / cls(1, unit).size:.10g}"), unit)

    @property
    def is_calendar(self) -> bool:
        return self.unit in CALENDAR_UNITS

    @property
    def size(self) -> float:
        """In calendar hours if it goes by the calendar, and else in its own unit."""
        return self.count_of_units * (unit_hours(self.unit) if self.is_calendar else 1.0)

    @property
    def words(self) -> str:
        is_one = self.count_of_units == 1 and self.unit != "km"
        return f"{self.count_of_units:,.10g} {self.unit.removesuffix('s') if is_one else self.unit}"

    def counts_like(self, other: "PmCycle") -> bool:
        return self.unit == other.unit or (self.is_calendar and other.is_calendar)


def _in_largest_unit(size: float, like: PmCycle) -> PmCycle:
    """A whole number of the largest unit that gives one."""
    cycles = [
        PmCycle.of_size(size, unit) for unit in (CALENDAR_UNITS[::-1] if like.is_calendar else [like.unit])
    ]
    return next((each for each in cycles if float(each.count_of_units).is_integer()), cycles[-1])


def _either_side(size: float, step: float, like: PmCycle) -> list[PmCycle]:
    below = math.floor(size / step + 1e-9)
    return [_in_largest_unit(turns * step, like) for turns in (below, below + 1) if turns]


def usual_cycles(size: float, like: PmCycle) -> list[PmCycle]:
    """The common cycles just below and above `size`."""
    decade = 10.0 ** math.floor(math.log10(size))
    cycles = [PmCycle.of_size(figure * decade, like.unit) for figure in _USUAL_FIGURES]
    if like.is_calendar:
        cycles = [PmCycle(count, unit) for unit, counts in _USUAL_COUNTS.items() for count in counts]
    below = sum(each.size <= size * (1 + 1e-9) for each in cycles)
    return sorted(cycles, key=lambda each: each.size)[max(below - 1, 0) : below + 1]


def shared_cycles(size: float, visit: PmCycle) -> list[PmCycle]:
    """The cycles near `size` that fall on some of another line's visits, or on all of them."""
    if size > _MOST_TURNS * visit.size:
        return []
    if size >= visit.size:
        return _either_side(size, visit.size, visit)
    turns = math.floor(visit.size / size)
    parts = [_in_largest_unit(visit.size / each, visit) for each in (turns + 1, turns) if each <= _MOST_TURNS]
    return [each for each in parts if each in usual_cycles(each.size, visit)]


def ever_finer_cycles(size: float, like: PmCycle, most_steps: float = math.inf) -> Iterator[list[PmCycle]]:
    """The common cycles, then whole months, weeks and days, or figures of two and three digits."""
    yield usual_cycles(size, like)
    decade = 10.0 ** math.floor(math.log10(size))
    steps = map(unit_hours, ("months", "weeks", "days")) if like.is_calendar else (decade / 10, decade / 100)
    for at, step in enumerate(steps):
        if not at or size < most_steps * step:
            yield _either_side(size, step, like)


def cycle_within(size: float, like: PmCycle) -> PmCycle:
    """The plainest cycle that is no longer than `size`, and as good as equal to it."""
    offered = [
        each for some in ever_finer_cycles(size, like) for each in some if each.size <= size * (1 + 1e-9)
    ]
    near = [each for each in offered if each.size >= 0.995 * size]
    if near or offered:
        return near[0] if near else max(offered, key=lambda each: each.size)
    return PmCycle.of_size(size, "days")
