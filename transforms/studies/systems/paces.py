"""How fast each unit of a system ages on the calendar."""

from collections.abc import Mapping

import numpy as np

from models.failure.clock import HOURS_PER_YEAR, AgeClock
from models.system.circuit import Availability
from models.system.solved import System
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile
from transforms.studies.systems.layout import SystemLayout


def require_calendar(profiles: Mapping[str, Profile]) -> None:
    if unknown := [each for each in profiles.values() if not each.clock.has_calendar]:
        raise StudyError(
            f"The ages of {listing(each.component for each in unknown)} are in {unknown[0].clock.unit}, and "
            "nothing says how long those take. Give use_per_year in the components sheet."
        )


def duty_of(unit: str, layout: SystemLayout, profile: Profile) -> float:
    """Members of a standby block share their stated running hours. Observed hours are shared already."""
    return 1.0 if profile.is_pace_observed else layout.structure.duty[unit]


def unit_clocks(layout: SystemLayout, profiles: Mapping[str, Profile]) -> dict[str, AgeClock]:
    require_calendar(profiles)
    return {
        unit: each.clock.at_pace(each.clock.hours_per_year * duty_of(unit, layout, each))
        for unit, each in profiles.items()
    }


def system_clock(layout: SystemLayout, clocks: Mapping[str, AgeClock]) -> AgeClock:
    """A system runs for as long as its busiest unit, or standby block, does."""
    paces = ((clock.hours_per_year, layout.structure.duty[unit]) for unit, clock in clocks.items())
    return AgeClock(max(min(pace / duty, max(pace, HOURS_PER_YEAR)) for pace, duty in paces))


def redundant_units(system: System) -> set[str]:
    """The units whose failure, on its own, leaves the system up."""
    count = len(system.units)
    slopes = system.birnbaum(Availability(np.zeros(count), np.ones(count)))
    return {unit for unit, slope in zip(system.units, slopes.tolist(), strict=True) if slope < 0.5}


def part_time_shares(
    layout: SystemLayout, profiles: Mapping[str, Profile], system: System
) -> dict[str, float]:
    """The units in series that run less than the system, with their share of its hours.

    A redundant unit counts in full, since a spare runs whenever it is needed, however seldom that is.
    """
    is_timed = profiles and all(each.clock.has_calendar for each in profiles.values())
    if not is_timed or layout.proof_tests or not layout.structure.is_coherent:
        return {}
    clocks = unit_clocks(layout, profiles)
    hours = system_clock(layout, clocks).hours_per_year
    slower = {
        unit: clock.hours_per_year / hours for unit, clock in clocks.items() if clock.hours_per_year < hours
    }
    redundant = redundant_units(system) if slower else set()
    return {unit: share for unit, share in slower.items() if unit not in redundant}
