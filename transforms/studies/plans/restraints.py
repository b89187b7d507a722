"""How a plan stands to the action list: the intervals that it may not choose, and where it departs."""

import math
from collections.abc import Iterable, Iterator, Sequence

from models.failure.clock import AgeClock
from transforms.common.findings import Finding
from transforms.common.wording import age, listing
from transforms.reliability.components.profiles import Profile

_ROUNDING = 1 + 1e-9


def is_held(profile: Profile) -> bool:
    """Whether a plan must leave its interval alone. A stated life is never held for lack of evidence."""
    return profile.objection is not None and profile.basis != "handbook"


def age_limit(profile: Profile, clock: AgeClock) -> float:
    """The age that a unit on this clock may not pass. One that runs little reaches a legal date first."""
    return min(profile.limit.age_hours, clock.to_age(profile.limit.calendar_hours))


def longest_interval(profile: Profile, clock: AgeClock) -> float:
    """Within its limit, and today's interval if it is held, or else the ages that have been seen."""
    seen = profile.todays_interval_hours if is_held(profile) else profile.longest_interval_hours
    return min(seen, age_limit(profile, clock))


def permitted_intervals(intervals: Iterable[float], longest: float) -> tuple[float, ...]:
    """The intervals up to `longest`, in order; where there are none, `longest` itself."""
    return tuple(each for each in sorted(intervals) if each <= longest * _ROUNDING) or (longest,)


def findings_about(plan: str, profiles: Sequence[Profile]) -> Iterator[Finding]:
    doubted: dict[tuple[bool, str], list[str]] = {}
    for profile in profiles:
        if profile.objection:
            doubted.setdefault((is_held(profile), profile.objection), []).append(profile.component)
    for (is_kept, objection), names in doubted.items():
        effect = "keeps today's interval for" if is_kept else "is provisional for"
        yield Finding(
            "warning", "plan_on_doubtful_model", plan, f"The plan {effect} {listing(names)}: {objection}."
        )


def departure(
    profile: Profile,
    interval: float,
    options: Sequence[float],
    package: str | None,
    *,
    is_fixed: bool,
    objective: str,
) -> str | None:
    decision = profile.decision
    if decision is None:
        return None
    if math.isclose(interval, decision.interval_hours, rel_tol=0.005):
        is_counted = decision.action != "change_task"
        return (
            None
            if is_counted
            else f"The action list says: {decision.advice}. A plan counts replacements alone."
        )
    if is_fixed:
        why = "The plan's settings fix the interval"
    elif package and len(options) > 1:
        why = f"It shares the interval of the package '{package}'"
    elif decision.objection:
        why = f"The plan takes the stated life as true, though {decision.objection}"
    elif decision.action == "change_task":
        why = "A plan chooses among replacement intervals, and counts no checks"
    else:
        aim = "fewest tasks" if objective == "tasks" else "least cost"
        why = f"The plan seeks the {aim} among its allowed intervals, at the system's availability"
    own = "runs it to failure" if math.isinf(interval) else f"replaces it at {age(profile.clock, interval)}"
    return f"The action list says: {decision.advice}. This plan {own}. {why}."
