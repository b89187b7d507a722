"""The ages that safety, the environment or the law let no part pass. They bind every table and plan."""

import math
from dataclasses import replace

from models.failure.clock import AgeClock
from transforms.common.wording import period
from transforms.decisions.tasks.logic import choose_tasks
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.renewals import renewal_limit
from transforms.reliability.components.profiles import AgeLimit, Profile
from warehouse.tables.rcm import RENEWALS

_CHECKS = ("on_condition", "function_test")


def is_guarded(mode: FailureMode) -> bool:
    return mode.is_safety or mode.is_hidden or "max_interval_hours" in mode.cells


def find_limit(part: AnalysedPart) -> AgeLimit:
    own = [_mode_limit(part, at, each.task, bool(each.missing)) for at, each in enumerate(choose_tasks(part))]
    return _tightest(own, part.modes)


def fallback_limit(profile: Profile, modes: list[FailureMode]) -> AgeLimit:
    """What is known of the limit when no task could be chosen."""
    return _tightest(
        [_limit_with_no_task(each, profile.todays_interval_hours, profile.clock) for each in modes], modes
    )


def _tightest(limits: list[AgeLimit], modes: list[FailureMode]) -> AgeLimit:
    return replace(
        min(limits, key=lambda each: each.age_hours),
        calendar_hours=min(each.calendar_hours for each in limits),
        is_safety=any(mode.is_safety for mode in modes),
    )


def _mode_limit(part: AnalysedPart, at: int, task: str, is_provisional: bool) -> AgeLimit:
    """One mode's limit on the part's age.

    A mode that is checked or tested is limited in those checks, and not in the part's age.
    """
    mode, profile = part.modes[at], part.profile
    if task in _CHECKS or not is_guarded(mode):
        return AgeLimit()
    unprotected = _limit_with_no_task(mode, profile.todays_interval_hours, profile.clock)
    if task not in RENEWALS or (is_provisional and part.doubts_the_life(at)):
        return unprotected
    stated = _limit_with_no_task(mode, math.inf, profile.clock)
    safe_age, why = renewal_limit(part, at)
    return replace(stated, age_hours=safe_age, why=why) if safe_age < stated.age_hours else stated


def _limit_with_no_task(mode: FailureMode, today: float, clock: AgeClock) -> AgeLimit:
    """The sheet's limit. Until a task makes a safety mode safe, today's replacement is not relaxed either."""
    stated = mode.cells.get("max_interval_hours", math.inf)
    stated_age = clock.to_age(stated) if clock.has_calendar else math.inf
    if mode.is_safety and today < stated_age:
        return AgeLimit(
            today,
            stated,
            why=f"'{mode.name}' has a {mode.cells['consequence']} consequence, and no task yet makes it safe",
        )
    why = f"the sheet limits '{mode.name}' to {period(stated)}" if math.isfinite(stated) else ""
    return AgeLimit(stated_age, stated, why=why)
