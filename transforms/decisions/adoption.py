"""The action list takes over the checks, tests, redesigns and renewals that RCM selects."""

import math
from dataclasses import replace

import numpy as np

from transforms.common.findings import sentences
from transforms.common.wording import age, every, listing
from transforms.decisions.appraisal import AT_LONGEST
from transforms.decisions.judge import replacement_task
from transforms.decisions.outcome import ChangeOutcome, compare_prices
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.tasks.selection import TaskSelection

_CHECKS = {"on_condition": "check its condition", "function_test": "test its function"}


def adopt_tasks(draft: Recommendation, selection: TaskSelection, confidence: float) -> Recommendation:
    profile, renewal = draft.profile, selection.renewal_hours
    checks = {
        task: min(own)
        for task in _CHECKS
        if (own := [each.offer.calendar_hours or math.inf for each in selection.choices if each.task == task])
    }
    steps = [f"{_CHECKS[task]} {every(hours)}" for task, hours in checks.items()]
    tasks: list[tuple[str, float | None]] = [
        (task, profile.clock.to_age(hours)) for task, hours in checks.items()
    ]
    if math.isfinite(renewal):
        steps.append(f"replace it at {age(profile.clock, renewal)}")
        tasks.append((replacement_task(profile), renewal))
    elif math.isfinite(profile.todays_interval_hours):
        steps.append("stop planned replacement")
    if redesigns := selection.modes_with("redesign"):
        place = 0 if not tasks or any(mode.is_safety for mode in redesigns) else len(steps)
        steps.insert(place, "redesign it")
        tasks.insert(place, ("redesign", None))
    task, task_hours = tasks[0] if tasks else (None, None)
    decision = replace(
        draft.decision,
        action="change_interval" if task == replacement_task(profile) else "change_task",
        task=task,
        advice=", and ".join(steps).capitalize(),
        interval_hours=renewal,
    )
    outcome = draft.outcome
    if checks or renewal != draft.decision.interval_hours or not draft.is_change:
        is_unchanged = not checks and renewal == profile.todays_interval_hours
        outcome = None if is_unchanged else _outcome(selection, confidence)
    longest = AT_LONGEST * profile.longest_interval_hours
    return replace(
        draft,
        decision=decision,
        reason=_reason(selection),
        outcome=outcome,
        candidate_hours=renewal,
        task_hours=task_hours,
        selected_checks=tuple(checks.items()),
        check_hours=min(checks.values(), default=None),
        is_step=profile.todays_interval_hours < renewal
        and longest <= renewal
        and profile.longest_interval_hours < profile.limit.age_hours,
    )


def _outcome(selection: TaskSelection, confidence: float) -> ChangeOutcome | None:
    profile, today, changed = selection.part.profile, selection.todays_price, selection.price
    if not (today and changed and profile.model) or profile.model.verdicts.is_rejected:
        return None
    [outcome] = compare_prices(
        today, changed, np.array([profile.fleet_hours]), confidence, selection.check_cost
    )
    return None if math.isnan(outcome.saving_per_year.value) else outcome


def _reason(selection: TaskSelection) -> str:
    profile, limit = selection.part.profile, selection.part.profile.limit
    idle = selection.modes_with("run_to_failure")
    served = listing((mode.name for mode in selection.part.modes if mode not in idle), 4)
    lacking = ", ".join(dict.fromkeys(name for each in selection.choices for name in each.missing))
    notes = {
        f"It is provisional without {lacking}.": lacking,
        "A redesign has no price here, so no saving is counted for it.": selection.modes_with("redesign"),
        "The saving counts the tests' cost, and not the hidden failures that they reveal.": (
            selection.modes_with("function_test")
        ),
    }
    return (
        sentences(
            f"The RCM logic selects this for {served}; results.rcm_tasks gives its steps.",
            *(note for note, applies in notes.items() if applies),
            f"Its replacement may not pass {age(profile.clock, limit.age_hours)}: {limit.why}."
            if math.isfinite(limit.age_hours)
            else None,
            selection.caveats if math.isnan(selection.check_cost) else None,
        )
        or ""
    )
