"""How RCM's tasks stand to the advice on replacement: which the action list adopts, and where they differ."""

import math

from transforms.common.wording import age
from transforms.decisions.tasks.logic import TaskChoice, catches_of, renewal_step
from transforms.decisions.tasks.part import AnalysedPart
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RENEWALS

_ADDED_TASKS = ("on_condition", "function_test", "redesign")
_KEPT_ON = {"on_condition": "replacing on an alarm", "function_test": "the system's proof test"}


def _is_answered(choice: TaskChoice) -> bool:
    return not {"is_hidden", "consequence"} & set(choice.missing)


def is_adopted(part: AnalysedPart, choices: list[TaskChoice]) -> bool:
    """The action list takes over checks, tests and redesigns, and a renewal that the modes' own facts set."""
    if part.profile.scenario != BASE_SCENARIO:
        return False
    if any(each.task in _ADDED_TASKS and _is_answered(each) for each in choices):
        return True
    decision, is_settled = part.profile.decision, not any(each.missing for each in choices)
    is_own = part.advised_age({}) is None and part.settings.interval_by == "cost" and not part.lacking_costs
    return bool(is_settled and is_own and decision and renewal_step(choices))


def renewal_age(part: AnalysedPart, choices: list[TaskChoice]) -> float:
    """The age of replacement under the tasks. None is dropped on ages not seen, or on a rejected model."""
    profile = part.profile
    is_doubted = any(each.task in RENEWALS and part.doubts_the_life(at) for at, each in enumerate(choices))
    if (step := renewal_step(choices)) and not is_doubted:
        return part.clock.to_age(step)
    if profile.objection:
        return min(profile.todays_interval_hours, profile.limit.age_hours)
    return min(part.advised_age(catches_of(choices)) or math.inf, profile.longest_interval_hours)


def departure(part: AnalysedPart, choices: list[TaskChoice], at: int) -> str | None:
    decision, choice, profile = part.profile.decision, choices[at], part.profile
    if decision is None or profile.scenario != BASE_SCENARIO or is_adopted(part, choices):
        return None
    step = renewal_step(choices)
    own = part.clock.to_age(step) if step else math.inf
    if (choice.task not in RENEWALS and step) or choice.task == "undecided":
        return None
    if choice.task in _ADDED_TASKS:
        why = f"This task waits for {', '.join(choice.missing)}"
    elif math.isclose(own, decision.interval_hours, rel_tol=1e-6):
        if choice.task != "run_to_failure" or decision.task not in _KEPT_ON:
            return None
        why = f"The logic has too little to choose checks by, and {_KEPT_ON[decision.task]} should go on"
    elif choice.missing:
        why = f"This is provisional without {', '.join(choice.missing)}"
    elif step and part.settings.interval_by == "reliability":
        why = f'This is {age(profile.clock, own)}, by [rcm] interval_by = "reliability"'
    elif step and part.advised_age({}) is not None:
        why = f"This is {age(profile.clock, own)}, to fit a step of the calendar"
    else:
        why = "The logic's own questions lead elsewhere; see its path"
    return f"The action list says: {decision.advice}. {why}."
