"""How a program stands to its components' limits, to their evidence and to the action list."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from models.arrays import Array
from transforms.common.findings import Finding
from transforms.common.wording import age, listing, period
from transforms.reliability.components.profiles import Profile
from transforms.studies.programs.calendars import Scheduler

# Stops lie on a grid, so a program that comes this near the action list's interval agrees with it.
_NEAR = 0.1


def doubts(profiles: Sequence[Profile]) -> Iterator[str]:
    doubted: dict[str, list[str]] = {}
    for profile in profiles:
        if profile.objection:
            doubted.setdefault(profile.objection, []).append(profile.component)
    for objection, names in doubted.items():
        yield f"The figures are provisional for {listing(names, 3)}: {objection}."


def assumptions(profiles: Sequence[Profile], running_shares: Sequence[float]) -> Iterator[str]:
    if names := [
        each.component for each, share in zip(profiles, running_shares, strict=True) if share < 0.995
    ]:
        yield f"Stops are on the calendar, and {listing(names, 3)} age only while they run."
    if names := [each.component for each in profiles if each.model and each.model.caught_share]:
        yield f"Replacements on an alarm are left out, so all failures of {listing(names, 3)} are counted."


def findings_about(comparison: str, profiles: Sequence[Profile]) -> Iterator[Finding]:
    return (Finding("warning", "program_on_doubtful_model", comparison, doubt) for doubt in doubts(profiles))


def breach(scheduler: Scheduler, gaps: Array) -> str | None:
    """`gaps` are each unit's longest calendar time between renewals."""
    if not len(late := np.flatnonzero(gaps > scheduler.limits * (1 + 1e-9))):
        return None
    first = scheduler.profiles[late[0]]
    return (
        f"It must not be followed: it lets {listing(scheduler.plant.units[unit] for unit in late)} pass a "
        f"limit. '{first.component}' must be renewed within {period(float(scheduler.limits[late[0]]))} of "
        f"calendar time: {first.limit.why}."
    )


def departures(scheduler: Scheduler, gaps: Array) -> dict[str, str | None]:
    """For each component, the departure of the first of its units that has one."""
    found: dict[str, str | None] = {}
    for profile, clock, gap in zip(scheduler.profiles, scheduler.clocks, gaps.tolist(), strict=True):
        own = _departure(profile, clock.to_age(gap), clock.to_age(scheduler.settings.horizon))
        found[profile.component] = found.get(profile.component) or own
    return found


def _departure(profile: Profile, oldest_age: float, horizon_age: float) -> str | None:
    """`oldest_age` is the most that the program lets a unit gain between renewals, of the horizon's."""
    if (decision := profile.decision) is None:
        return None
    is_renewed = oldest_age < horizon_age * (1 - 1e-9)
    if is_renewed:
        agrees = math.isclose(oldest_age, decision.interval_hours, rel_tol=_NEAR)
    else:
        agrees = decision.interval_hours >= horizon_age * (1 - _NEAR)
    if agrees and decision.action != "change_task":
        return None
    own = f"renews it within {age(profile.clock, oldest_age)}" if is_renewed else "plans no renewal for it"
    if agrees:
        why = "A program counts replacements alone"
    elif oldest_age > profile.longest_interval_hours * (1 + 1e-9):
        why = "That passes its limit or the ages that have been seen"
    else:
        why = "It groups renewals in stops, from new, and is scored on availability"
    return f"For '{profile.component}', the action list says: {decision.advice}. This program {own}. {why}."
