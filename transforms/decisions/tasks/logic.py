"""Walking each failure mode through its branch of the rules."""

from dataclasses import dataclass, field, replace

from models.maintenance.policy import Detection
from transforms.common.wording import every, quantity
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.offers import NO_CALENDAR, CandidateTask
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.questions import Answer, Inquiry
from transforms.decisions.tasks.rules import Step
from warehouse.tables.rcm import DEFAULT_ACTIONS, RENEWALS

_VERDICTS = {
    "on_condition": "check its condition",
    "scheduled_restoration": "restore it",
    "scheduled_replacement": "replace it",
    "function_test": "test its function",
    "redesign": "redesign it",
    "run_to_failure": "run it to failure",
}
_VISIBILITY = {
    True: "The failure is hidden.",
    False: "The failure is evident.",
    None: "Whether the failure is hidden is not answered, so it is tried as evident.",
}


@dataclass(frozen=True)
class TaskChoice:
    task: str
    offer: CandidateTask = field(default_factory=lambda: CandidateTask(""))
    path: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()


def choose_tasks(part: AnalysedPart) -> list[TaskChoice]:
    """A decision for each mode, with one renewal interval for the part."""
    decisions = [_walk(Inquiry(part, at, {})) for at in range(len(part.modes))]
    catches = catches_of(decisions)
    if catches and any(decision.task in RENEWALS for decision in decisions):
        # Failures that checks already catch are no reason to renew.
        decisions = [
            _walk(Inquiry(part, at, catches)) if decision.task in RENEWALS else decision
            for at, decision in enumerate(decisions)
        ]
    step = renewal_step(decisions)
    return [_conclude(part, decision, step) for decision in decisions]


def catches_of(decisions: list[TaskChoice]) -> dict[int, Detection]:
    return {at: each.offer.catch for at, each in enumerate(decisions) if each.task == "on_condition"}


def renewal_step(decisions: list[TaskChoice]) -> float | None:
    steps = (each.offer.calendar_hours for each in decisions if each.task in RENEWALS)
    return min(filter(None, steps), default=None)


def _branch(mode: FailureMode) -> tuple[str, list[str]]:
    consequence = mode.cells.get("consequence")
    kind = "safety" if mode.is_safety else consequence or "economic"
    unanswered = "Its consequence is not answered, so it is tried as economic."
    return f"{'hidden' if mode.is_hidden else 'evident'}_{kind}", [
        _VISIBILITY[mode.cells.get("is_hidden")],
        f"Its consequence is {consequence}." if consequence else unanswered,
    ]


def _walk(inquiry: Inquiry) -> TaskChoice:
    mode = inquiry.part.modes[inquiry.at]
    name, path = _branch(mode)
    missing = [answer for answer in ("is_hidden", "consequence") if answer not in mode.cells]
    task, offer = "undecided", CandidateTask("")
    for step in inquiry.part.settings.rules.branch(name):
        answers = _answers(inquiry, step)
        path += (answer.words for answer in answers)
        if any(answer.holds is False for answer in answers):
            continue
        missing += [column for answer in answers for column in answer.lacks]
        if any(answer.holds is None for answer in answers):
            continue
        if step.task in DEFAULT_ACTIONS:
            # Giving up on maintenance is never advised on a guess.
            task = "undecided" if missing else step.task
            break
        tried = inquiry.offer(step.task)
        path.append(tried.words)
        missing += tried.lacks
        if tried.calendar_hours or (step.task in RENEWALS and tried.lacks == NO_CALENDAR.lacks):
            task, offer = step.task, tried
            break
    return TaskChoice(task, offer, tuple(dict.fromkeys(path)), tuple(dict.fromkeys(missing)))


def _answers(inquiry: Inquiry, step: Step) -> list[Answer]:
    """Up to the first that is not a yes."""
    answers = []
    for question in step.needs:
        answers.append(inquiry.ask(question))
        if not answers[-1].holds:
            break
    return answers


def _conclude(part: AnalysedPart, decision: TaskChoice, renewal: float | None) -> TaskChoice:
    offer, closing = decision.offer, []
    if decision.task in RENEWALS and offer.calendar_hours != renewal:
        offer = replace(offer, calendar_hours=renewal)
        closing.append("Another mode needs the part renewed sooner.")
    if decision.task == "undecided":
        closing.append(f"So no task can be chosen without {', '.join(decision.missing)}.")
    else:
        often = f" {every(offer.calendar_hours)}" if offer.calendar_hours else ""
        closing.append(f"So {_VERDICTS[decision.task]}{often}.")
    if renewal and decision.task not in RENEWALS:
        closing.append(f"For another mode, the part is renewed {every(renewal)}.")
    longest = part.profile.longest_age_hours
    if renewal and decision.task in RENEWALS and longest and part.clock.to_age(renewal) > longest:
        closing.append(f"That is beyond the longest age observed, {quantity(longest)} h.")
    return replace(decision, offer=offer, path=(*decision.path, *closing))
