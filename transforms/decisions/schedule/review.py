"""The step that gives every line of the schedule a verdict, and adds the lines that are missing."""

import math
from collections.abc import Collection, Iterator

import polars as pl

from models.failure.clock import HOURS_PER_YEAR
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, as_text, finish_table, frame_of
from transforms.common.wording import counted, listing, share
from transforms.decisions.group_intervals import OwnIntervals
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.schedule.components import judge_components
from transforms.decisions.schedule.cycles import PmCycle
from transforms.decisions.schedule.inspections import judge_inspections
from transforms.decisions.schedule.lines import PlantSchedule, ScheduleLine
from transforms.decisions.schedule.verdicts import STATUTORY, LineVerdict
from transforms.lifetimes.keys import PositionKey
from transforms.reliability.components.profiles import Profiles
from warehouse.tables.pm_review import CHANGE_VERDICTS, PM_REVIEW

_FEWEST_CANCELLED = 3
# Visits this much further apart than stated are worth a remark.
_LATE = 1.25


def review_schedule(
    schedule: PlantSchedule, advice: Collection[Recommendation], fleet: pl.DataFrame, own: OwnIntervals
) -> Tables:
    present = (
        []
        if fleet.is_empty()
        else as_text(fleet.filter(~pl.col("is_gone")))["asset_id", "part", "life_ratio"].rows()
    )
    ratios = {PositionKey(asset_id, part): ratio for asset_id, part, ratio in present}
    verdicts = list(judge_components(list(advice), schedule, ratios, own))
    judged = {id(each.line) for each in verdicts}
    rest = [each for each in schedule.lines if id(each) not in judged]
    looks = [each for each in rest if each.task in ("inspect", "test") and each.is_in_service]
    verdicts += judge_inspections(looks, Profiles(each.profile for each in advice))
    judged |= set(map(id, looks))
    verdicts += [_carry_line(each, schedule) for each in rest if id(each) not in judged]
    rows = frame_of(PM_REVIEW, map(_write_row, verdicts)).fill_nan(None)
    order = ~pl.col("verdict").is_in(CHANGE_VERDICTS), -pl.col("saving_per_year").round(6)
    ranked = rows.sort(*order, "asset_id", "pm_id", "component", "part", nulls_last=True, maintain_order=True)
    ranked = ranked.with_columns(rank=pl.int_range(1, pl.len() + 1))
    return {PM_REVIEW: finish_table(PM_REVIEW, ranked)} | findings_table(_about_cancelled(schedule))


def _carry_line(line: ScheduleLine, schedule: PlantSchedule) -> LineVerdict:
    """A line that no model or count can judge. It is never dropped on that ground."""
    verdict, cannot = "too_thin", "The records cannot judge it"
    sooner = (schedule.renewals.get(each.component, {}).get(each.key) for each in line.places)
    if not line.is_in_service:
        reason = f"{cannot}: its asset is retired, or in neither the register nor the orders."
    elif line.task == "service":
        verdict, reason = "keep", f"It is carried as servicing. {cannot}, since no like part goes without it."
    elif line.task is None:
        reason = f"{cannot}: its task is not known. Give `task`."
    elif not line.places:
        reason = f"{cannot}: no failure or replacement of its part is on record. Check `part`."
    elif other := next(filter(None, sooner), None):
        verdict, reason = (
            "keep",
            f"Line {other.line.pm_id} renews the part as soon or sooner. Are both needed?",
        )
    else:
        reason = f"{cannot}: nothing converts its {line.cycle.unit} to the part's age. Give meter readings."
    if line.is_statutory and line.is_in_service:
        verdict, reason = "keep", f"{STATUTORY} {reason}"
    return LineVerdict(
        line, line.places, verdict, reason, line.cycle if verdict == "keep" else None, line.task
    )


def _is_mostly_cancelled(line: ScheduleLine) -> bool:
    return line.record.cancelled >= _FEWEST_CANCELLED and line.record.cancelled > line.record.visits


def _about_cancelled(schedule: PlantSchedule) -> Iterator[Finding]:
    if names := [each.pm_id for each in schedule.lines if _is_mostly_cancelled(each)]:
        message = (
            f"Most orders of {counted(len(names), 'line')} are cancelled: {listing(names)}. Find out whether "
            "the work is not needed, or cannot be got at."
        )
        yield Finding("warning", "mostly_cancelled", "pm_schedule", message)


def _hours_of(cycle: PmCycle | None, verdict: LineVerdict) -> float:
    if cycle and (cycle.is_calendar or cycle.unit == "hours"):
        return cycle.size
    return verdict.places[0].age_of(cycle) if cycle and verdict.places else math.nan


def _achieved_hours(line: ScheduleLine, verdict: LineVerdict) -> float:
    pace = verdict.places[0].pace if verdict.places else math.nan
    return (line.record.gap_hours or math.nan) * (1 if line.cycle.is_calendar else pace / HOURS_PER_YEAR)


def _remark_on_orders(line: ScheduleLine, verdict: LineVerdict) -> str | None:
    record, lateness = line.record, _achieved_hours(line, verdict) / _hours_of(line.cycle, verdict)
    orders = record.cancelled + record.visits
    notes = {
        f"Of its {orders:,} orders, {record.cancelled:,} were cancelled.": _is_mostly_cancelled(line),
        f"Its visits come {share(max(lateness - 1, 0)) if lateness > 1 else ''} further apart than stated.": (
            lateness > _LATE
        ),
        "No order of it is on record.": not orders,
        "Its orders are not read as replacements, so no life ends at them. Check `work_types`.": (
            line.task == "replace" and record.visits and not record.renewals
        ),
    }
    return sentences(*(note for note, holds in notes.items() if holds))


def _write_row(verdict: LineVerdict) -> dict[str, object]:
    line, advised, place = verdict.line, verdict.advised, next(iter(verdict.places), None)
    same = ("verdict", "task", "reason", "saving_per_year", "further_saving_per_year", "decision_status")
    row = {
        name: getattr(verdict, name)
        for name in (*same, "asset_group", "shares_visits_with", "finds_per_visit")
    }
    row |= {
        "asset_id": place and place.asset_id,
        "part": "; ".join(each.part for each in verdict.places if each.part) or (line and line.part),
        "component": verdict.component or (place and place.component),
        "advised_cycle": advised and advised.words,
        "advised_count": advised and advised.count_of_units,
        "advised_unit": advised and advised.unit,
        "advised_interval_hours": _hours_of(advised, verdict),
    }
    if line is None:
        job = verdict.task and f"{verdict.task.capitalize()} {row['part'] or 'the asset'}"
        return row | {"is_statutory": False, "description": job}
    record = line.record
    orders = record.visits + record.cancelled
    return row | {
        **{
            name: getattr(line, name)
            for name in ("pm_id", "asset_id", "description", "is_statutory", "site", "plan_id")
        },
        "reason": sentences(verdict.reason, _remark_on_orders(line, verdict)),
        "current_cycle": line.cycle.words,
        "current_count": line.cycle.count_of_units,
        "current_unit": line.cycle.unit,
        "current_interval_hours": _hours_of(line.cycle, verdict),
        "achieved_interval_hours": _achieved_hours(line, verdict),
        "visits": record.visits,
        "cancelled_share": record.cancelled / orders if orders else None,
        "failures_between": record.failures_between if line.task in ("inspect", "test") and orders else None,
    }
