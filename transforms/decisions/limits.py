"""The ages that safety, the environment or the law let no part pass. They bind every table and plan."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from models.failure.clock import AgeClock
from transforms.common.wording import period
from transforms.decisions.intervals import IntervalSettings
from transforms.decisions.tasks.logic import decide
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.renewals import renewal_limit
from transforms.decisions.tasks.settings import RcmSettings
from transforms.decisions.tasks.workshop import Workshop
from transforms.reliability.components.profiles import AgeLimit, Profiles
from warehouse.tables.rcm import RENEWALS

_CHECKS = ("on_condition", "function_test")


def _is_guarded(mode: FailureMode) -> bool:
    return mode.is_safety or mode.is_hidden or "max_interval_hours" in mode.cells


def find_limits(
    profiles: Profiles,
    sheet: pl.DataFrame,
    mode_fits: pl.DataFrame,
    fits: pl.DataFrame,
    intervals: IntervalSettings,
    settings: RcmSettings,
    advise: Callable[[Profiles], Profiles],
) -> Profiles:
    """The profiles with their age limits.

    The task that guards a mode may depend on what pays, so `advise` first decides with no limits.
    """
    if sheet.is_empty():
        return profiles
    workshop, limits = Workshop(profiles, sheet, mode_fits, fits, intervals, settings), {}
    guarded = {name for name, modes in workshop.modes.items() if any(map(_is_guarded, modes))}
    for profile in advise(profiles.only(guarded)):
        modes = workshop.modes[profile.component]
        try:
            with np.errstate(invalid="raise", over="ignore", divide="ignore"):
                part = workshop.part(profile)
                own = [
                    _of_mode(part, at, each.task, bool(each.missing)) for at, each in enumerate(decide(part))
                ]
        except (
            Exception
        ):  # The RCM study meets the same fault and reports it. The limits must hold regardless.
            own = [_without_a_task(mode, profile.todays_interval_hours, profile.clock) for mode in modes]
        limits[profile.component, profile.scenario] = replace(
            min(own, key=lambda each: each.age_hours),
            calendar_hours=min(each.calendar_hours for each in own),
            is_safety=any(mode.is_safety for mode in modes),
        )
    return profiles.with_limits(limits)


def _of_mode(part: AnalysedPart, at: int, task: str, is_provisional: bool) -> AgeLimit:
    """One mode's limit on the part's age.

    A mode that is checked or tested is limited in those checks, and not in the part's age.
    """
    mode, profile = part.modes[at], part.profile
    if task in _CHECKS or not _is_guarded(mode):
        return AgeLimit()
    unprotected = _without_a_task(mode, profile.todays_interval_hours, profile.clock)
    if task not in RENEWALS or (is_provisional and part.doubts_the_life(at)):
        return unprotected
    stated = _without_a_task(mode, math.inf, profile.clock)
    safe_age, why = renewal_limit(part, at)
    return replace(stated, age_hours=safe_age, why=why) if safe_age < stated.age_hours else stated


def _without_a_task(mode: FailureMode, today: float, clock: AgeClock) -> AgeLimit:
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
