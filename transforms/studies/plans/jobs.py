"""What a plan may choose: its jobs, and the intervals allowed to each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from models.failure.clock import AgeClock
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile
from transforms.studies.plans import restraints
from transforms.studies.plans.settings import PlanSettings
from transforms.studies.systems.layout import SystemLayout


@dataclass(frozen=True)
class Job:
    """One unit, or a package of units that are renewed together and count as one task.

    `intervals` are ages on `clock`, which is that of its busiest unit.
    """

    units: tuple[str, ...]
    package: str | None
    intervals: tuple[float, ...]
    fixed_units: tuple[str, ...]
    clock: AgeClock

    def age_ratio(self, own: AgeClock) -> float:
        """The age that a member with this clock gains for each hour of the job's."""
        return own.hours_per_year / self.clock.hours_per_year


def find_jobs(
    settings: PlanSettings,
    layout: SystemLayout,
    profiles: Mapping[str, Profile],
    clocks: Mapping[str, AgeClock],
) -> list[Job]:
    package_of: dict[str, str] = {}
    for label, names in settings.packages.items():
        for unit in (unit for name in names for unit in layout.units_named(name, f"package '{label}'")):
            if package_of.setdefault(unit, label) != label:
                raise StudyError(
                    f"'{unit}' is in the packages '{package_of[unit]}' and '{label}'. Choose one."
                )
    allowed: dict[str, list[set[float]]] = {unit: [] for unit in layout.components}
    fixed: dict[str, set[float]] = {unit: set() for unit in layout.components}
    for name, intervals in settings.allowed.items():
        for unit in layout.units_named(name, "allowed"):
            allowed[unit].append(set(intervals))
    for name, interval in settings.fixed.items():
        for unit in layout.units_named(name, "fixed"):
            fixed[unit].add(interval)

    held = {unit for unit, profile in profiles.items() if restraints.is_held(profile) and not fixed[unit]}
    members: dict[tuple[str | None, str | None], list[str]] = {}
    for unit in layout.structure.units:
        key = (package_of[unit], None) if unit in package_of and unit not in held else (None, unit)
        members.setdefault(key, []).append(unit)
    jobs = []
    for (package, _), units in members.items():
        if units[0] in layout.laws:
            jobs.append(Job(tuple(units), None, (math.inf,), (), AgeClock()))
            continue
        clock = max((clocks[unit] for unit in units), key=lambda each: each.hours_per_year)
        fixed_units = tuple(unit for unit in units if fixed[unit])
        bound = restraints.age_limit if fixed_units else restraints.longest_interval
        longest = min(
            bound(profiles[unit], clocks[unit]) * (clock.hours_per_year / clocks[unit].hours_per_year)
            for unit in units
        )
        if units[0] in held:
            jobs.append(Job(tuple(units), None, (longest,), (), clock))
            continue
        rules = [{clock.to_age(interval)} for unit in units for interval in fixed[unit]]
        rules = rules or [each for unit in units for each in allowed[unit]] or [set(settings.intervals)]
        if not (common := set.intersection(*rules)):
            what = f"the package '{package}'" if package else f"'{units[0]}'"
            raise StudyError(
                f"No interval suits all that fixed and allowed ask of {what}. Let them share one."
            )
        jobs.append(
            Job(tuple(units), package, restraints.permitted_intervals(common, longest), fixed_units, clock)
        )
    return jobs
