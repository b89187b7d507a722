"""The tasks that were selected, as rows and findings."""

import math
from collections.abc import Iterator

from transforms.common.findings import Finding, sentences
from transforms.common.frames import Row
from transforms.common.wording import period, share
from transforms.decisions.tasks.logic import TaskChoice
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.selection import TaskSelection
from transforms.studies.rcm.fmeca import missing_scores
from warehouse.tables.common import BASE_SCENARIO

_MOST_MODES_NAMED = 5


def task_rows(selection: TaskSelection) -> Iterator[Row]:
    part = selection.part
    rates = part.mode_rates(selection.price) if selection.price else {}
    for at, (choice, departure) in enumerate(zip(selection.choices, selection.departures, strict=True)):
        yield _task_row(part, at, choice) | {
            "failures_per_year": part.fleet_hours * rates.get(at, math.nan),
            "departure": departure,
        }


def task_findings(selection: TaskSelection) -> Iterator[Finding]:
    if selection.part.profile.scenario == BASE_SCENARIO:
        yield from _gaps(selection.part, selection.choices)
        yield from _cautions(selection.part, selection.choices)


def _task_row(part: AnalysedPart, at: int, decision: TaskChoice) -> Row:
    mode, life, offer = part.modes[at], part.lives[at], decision.offer
    step, assumption = offer.calendar_hours, None
    if life.risk and life.basis == "assumed_share":
        assumption = f"With no failure_share, {share(life.risk.share)} of the failures are put down to it."
    return {
        "component": part.profile.component,
        "scenario": part.profile.scenario,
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
        "path": sentences(*decision.path, assumption),
    }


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
            gaps = "; ".join(f"{gap} for {_first_names(names)}" for gap, names in modes_by_gap.items())
            is_listed = all(mode.is_on_sheet for mode in part.modes)
            hint = "" if is_listed else " `meantime failure-modes` writes a sheet with these rows."
            yield Finding("warning", code, part.profile.component, f"{opening} {gaps}.{hint}")


def _first_names(names: list[str]) -> str:
    rest = len(names) - _MOST_MODES_NAMED
    return ", ".join(names[:_MOST_MODES_NAMED]) + (f" and {rest} more" if rest > 0 else "")


def _cautions(part: AnalysedPart, decisions: list[TaskChoice]) -> Iterator[Finding]:
    def warning(code: str, message: str) -> Finding:
        return Finding("warning", code, part.profile.component, message)

    if (total := math.fsum(mode.cells.get("failure_share", 0) for mode in part.modes)) > 1.005:
        message = f"Its modes' failure_share values add up to {total:.3g}, so each is scaled down."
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
