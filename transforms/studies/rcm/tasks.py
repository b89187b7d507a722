"""Every component's decisions as rows: its tasks, its jobs and what they cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from transforms.common.findings import Finding, sentences
from transforms.common.frames import Row
from transforms.common.wording import period, share
from transforms.decisions.tasks.agreement import departure, is_adopted, renewal_age
from transforms.decisions.tasks.logic import TaskChoice, catches_of, decide, renewal_step
from transforms.decisions.tasks.part import AnalysedPart
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.components.sheet import about
from transforms.studies.rcm.fmeca import missing_scores
from transforms.studies.rcm.schedule import jobs_of
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RENEWALS

_MOST_MODES_NAMED = 5


@dataclass
class TaskRows:
    tasks: list[Row] = field(default_factory=list)
    jobs: list[Row] = field(default_factory=list)
    policies: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def add(self, part: AnalysedPart) -> None:
        decisions = decide(part)
        policy, failures, renewals = _outcome(part, decisions)
        key = {"component": part.profile.component, "scenario": part.profile.scenario}
        self.jobs += list(jobs_of(part, decisions, renewals))
        self.tasks += (
            key | _task_row(part, at, each, failures[at]) | {"departure": departure(part, decisions, at)}
            for at, each in enumerate(decisions)
        )
        self.policies.append(key | policy)
        if part.profile.scenario == BASE_SCENARIO:
            self.findings += (*_gaps(part, decisions), *_cautions(part, decisions))

    def add_failure(self, profile: Profile) -> None:
        message = "Its life model is too extreme to choose tasks with. Check its mean life and shape."
        self.findings.append(
            Finding("error", "rcm_failed", profile.component, about(profile.scenario, message))
        )


def _task_row(part: AnalysedPart, at: int, decision: TaskChoice, failures_per_year: float | None) -> Row:
    mode, life, offer = part.modes[at], part.lives[at], decision.offer
    step, assumption = offer.calendar_hours, None
    if life.risk and life.basis == "assumed_share":
        assumption = f"With no failure_share, {share(life.risk.share)} of the failures are put down to it."
    return {
        "failure_mode": mode.name,
        "is_hidden": mode.cells.get("is_hidden"),
        "consequence": mode.cells.get("consequence"),
        "task": decision.task,
        "is_provisional": bool(decision.missing),
        "missing": ", ".join(decision.missing) or None,
        "exact_interval_hours": offer.exact_hours,
        "limit_hours": offer.limit_hours,
        "calendar_hours": step,
        "calendar_step": period(step) if step else None,
        "interval_hours": part.clock.to_age(step) if step else None,
        "basis": life.basis,
        "failures_per_year": failures_per_year,
        "path": sentences(*decision.path, assumption),
    }


def _outcome(part: AnalysedPart, decisions: list[TaskChoice]) -> tuple[Row, list[float | None], float | None]:
    """The cost table's columns, each mode's failures in a year, and the planned renewals in a year."""
    age = renewal_age(part, decisions)
    is_kept = math.isfinite(age) and not renewal_step(decisions)
    checks = (
        math.nan
        if not part.clock.has_calendar
        else math.fsum(
            part.checks_per_year(each.offer.calendar_hours) * known(part.check_cost(at))
            for at, each in enumerate(decisions)
            if each.offer.calendar_hours and each.task not in RENEWALS
        )
    )
    tasks = sorted({each.task for each in decisions})
    policy: Row = {
        "recommended_task": ", ".join(tasks),
        "recommended_interval_hours": age,
        "is_adopted": is_adopted(part, decisions),
        "recommended_check_cost_per_year": checks,
        "reason": sentences(
            "The recommended cost needs check_cost."
            if math.isnan(checks) and part.clock.has_calendar
            else None,
            "Modes that are undecided or await redesign are priced as failing on."
            if {"undecided", "redesign"} & set(tasks)
            else None,
            "A planned replacement is kept, for the evidence or a limit does not let it be dropped."
            if is_kept
            else None,
            "Modes with no life are left out." if any(life.risk is None for life in part.lives) else None,
        ),
    }
    if not part.has_life:
        return policy, [None] * len(decisions), None
    advised, today = (
        part.rates([age], {**part.todays_catches, **catches_of(decisions)}),
        part.rates([part.profile.todays_interval_hours], part.todays_catches),
    )
    hours = part.fleet_hours
    policy |= {
        "recommended_failures_per_year": hours * float(advised.failures.sum()),
        "recommended_visits_per_year": hours * float(advised.planned_repairs[0] + advised.renewals[0]),
        "recommended_cost_per_year": float(part.yearly_cost(advised)[0]) + checks,
        "recommended_availability": float(part.availability(advised)[0]),
        "current_cost_per_year": float(part.yearly_cost(today)[0]),
        "current_availability": float(part.availability(today)[0]),
    }
    failures: list[float | None] = [
        hours * known(part.failure_rate(advised, at)) for at in range(len(decisions))
    ]
    return policy, failures, hours * float(advised.renewals[0])


def _gaps(part: AnalysedPart, decisions: list[TaskChoice]) -> Iterator[Finding]:
    """One finding for the scores and one for the answers, unless nobody has reason to study the component."""
    if not (part.facts.is_significant or any(mode.is_on_sheet for mode in part.modes)):
        return
    wanted = {
        "rcm_missing_scores": ("To rank it, fill in", [missing_scores(mode) for mode in part.modes]),
        "rcm_missing_answers": ("To settle its tasks, fill in", [list(each.missing) for each in decisions]),
    }
    for code, (opening, columns) in wanted.items():
        modes_by_gap: dict[str, list[str]] = {}
        for mode, lacking in zip(part.modes, columns, strict=True):
            if lacking:
                modes_by_gap.setdefault(", ".join(lacking), []).append(f"'{mode.name}'")
        if modes_by_gap:
            gaps = "; ".join(f"{gap} for {_some(names)}" for gap, names in modes_by_gap.items())
            is_listed = all(mode.is_on_sheet for mode in part.modes)
            hint = "" if is_listed else " `meantime failure-modes` writes a sheet with these rows."
            yield Finding("warning", code, part.profile.component, f"{opening} {gaps}.{hint}")


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_MODES_NAMED
    return ", ".join(names[:_MOST_MODES_NAMED]) + (f" and {rest} more" if rest > 0 else "")


def _cautions(part: AnalysedPart, decisions: list[TaskChoice]) -> Iterator[Finding]:
    def warning(code: str, message: str) -> Finding:
        return Finding("warning", code, part.profile.component, message)

    if (total := math.fsum(mode.cells.get("failure_share", 0) for mode in part.modes)) > 1.005:
        message = f"Its modes' failure_share values add up to {total:.3g}, which overstates its failures."
        yield warning("rcm_conflict", f"{message} Make them add up to 1 at most.")
    for mode, decision in zip(part.modes, decisions, strict=True):
        if "shape" in mode.cells and "mttf_hours" not in mode.cells:
            yield warning("rcm_conflict", f"The shape of '{mode.name}' is not used without its mttf_hours.")
        if mode.is_safety and decision.task == "redesign":
            message = f"No task makes '{mode.name}' safe enough: redesign it. results.rcm_tasks says why."
            yield warning("rcm_redesign", message)
        if "max_interval_hours" in mode.cells and not part.clock.has_calendar:
            message = (
                f"'{mode.name}' has a max_interval_hours, which no age in {part.clock.unit} can be held to "
                "without use_per_year. Keep to it on the calendar."
            )
            yield warning("rcm_limit_without_task", message)
        elif "max_interval_hours" in mode.cells and decision.offer.calendar_hours is None:
            message = (
                f"'{mode.name}' has a max_interval_hours, but the logic gives it no scheduled task. "
                "The action list keeps the part's replacement within it."
            )
            yield warning("rcm_limit_without_task", message)
