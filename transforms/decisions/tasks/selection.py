"""The tasks that RCM selects for a part, their price, and how they stand to the advice on replacement."""

import math
from dataclasses import dataclass, replace

from models.maintenance.price import Price, weighted_mean
from transforms.common.findings import sentences
from transforms.common.wording import age
from transforms.decisions.tasks.logic import TaskChoice, catches_of, choose_tasks, renewal_step
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.part import AnalysedPart
from transforms.reliability.components.profiles import known
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RENEWALS

_ADDED_TASKS = ("on_condition", "function_test", "redesign")
_KEPT_ON = {"on_condition": "replacing on an alarm", "function_test": "the system's proof test"}


@dataclass(frozen=True)
class TaskSelection:
    """`choices` and `departures` follow the part's modes. The prices are None where no mode has a life.

    `check_cost` and `renewals_per_year` are a year's, over all positions.
    """

    part: AnalysedPart
    choices: list[TaskChoice]
    departures: list[str | None]
    is_adopted: bool
    renewal_hours: float
    check_cost: float
    todays_price: Price | None = None
    price: Price | None = None
    renewals_per_year: float | None = None

    def modes_with(self, task: str) -> list[FailureMode]:
        return [mode for mode, each in zip(self.part.modes, self.choices, strict=True) if each.task == task]

    @property
    def caveats(self) -> str | None:
        """What its price leaves out."""
        notes = {
            "The recommended cost needs check_cost.": math.isnan(self.check_cost)
            and self.part.clock.has_calendar,
            "Modes that are undecided or await redesign are priced as failing on.": (
                self.modes_with("undecided") or self.modes_with("redesign")
            ),
            "A planned replacement is kept, for the evidence or a limit does not let it be dropped.": (
                math.isfinite(self.renewal_hours) and not renewal_step(self.choices)
            ),
            "Modes with no life are left out.": any(life.risk is None for life in self.part.lives),
        }
        return sentences(*(note for note, applies in notes.items() if applies))


def select_tasks(part: AnalysedPart) -> TaskSelection:
    choices = choose_tasks(part)
    checks = math.fsum(
        part.checks_per_year(each.offer.calendar_hours) * known(part.check_cost(at))
        for at, each in enumerate(choices)
        if each.offer.calendar_hours and each.task not in RENEWALS
    )
    renewal, departures = (
        _renewal_age(part, choices),
        [_departure(part, choices, at) for at in range(len(choices))],
    )
    found = TaskSelection(
        part,
        choices,
        departures,
        _is_adopted(part, choices),
        renewal,
        checks if part.clock.has_calendar else math.nan,
    )
    if not part.has_life:
        return found
    catches = {**part.todays_catches, **catches_of(choices)}
    price = part.price([renewal], catches)
    renewals = part.fleet_hours * float(
        weighted_mean(part.rates([renewal], catches).renewals, price.weights)[0]
    )
    return replace(found, todays_price=part.todays_price, price=price, renewals_per_year=renewals)


def _is_answered(choice: TaskChoice) -> bool:
    return not {"is_hidden", "consequence"} & set(choice.missing)


def _is_adopted(part: AnalysedPart, choices: list[TaskChoice]) -> bool:
    """The action list takes over checks, tests and redesigns, and a renewal that the modes' own facts set."""
    if part.profile.scenario != BASE_SCENARIO:
        return False
    if any(each.task in _ADDED_TASKS and _is_answered(each) for each in choices):
        return True
    decision, is_settled = part.profile.decision, not any(each.missing for each in choices)
    is_own = part.advised_age({}) is None and part.settings.interval_by == "cost" and not part.lacking_costs
    return bool(is_settled and is_own and decision and renewal_step(choices))


def _renewal_age(part: AnalysedPart, choices: list[TaskChoice]) -> float:
    """The age of replacement under the tasks. None is dropped on ages not seen, or on a rejected model."""
    profile = part.profile
    is_doubted = any(each.task in RENEWALS and part.doubts_the_life(at) for at, each in enumerate(choices))
    if (step := renewal_step(choices)) and not is_doubted:
        return part.clock.to_age(step)
    if profile.objection:
        return min(profile.todays_interval_hours, profile.limit.age_hours)
    return min(part.advised_age(catches_of(choices)) or math.inf, profile.longest_interval_hours)


def _departure(part: AnalysedPart, choices: list[TaskChoice], at: int) -> str | None:
    decision, choice, profile = part.profile.decision, choices[at], part.profile
    if decision is None or profile.scenario != BASE_SCENARIO or _is_adopted(part, choices):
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
