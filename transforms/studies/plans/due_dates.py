"""When each position in service next falls due under a plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, frame_of
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import listing
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY
from transforms.studies.plans.jobs import Job
from transforms.studies.plans.planned_system import PlannedSystem
from transforms.studies.plans.positions import PositionInService
from transforms.studies.systems.paces import duty_of
from warehouse.tables.plans import NEXT_DUE

_FURTHEST_HOURS = 200 * HOURS_PER_YEAR


@dataclass
class _PlannedRenewal:
    """`hours_left` are calendar hours from the end of the history, and negative if it is overdue."""

    position: PositionInService
    unit: str
    job: Job
    interval: float
    is_named: bool
    hours_left: float | None = None
    reason: str | None = None


def next_due(
    name: str,
    plan: PlannedSystem,
    intervals: dict[str, float],
    positions: Sequence[PositionInService],
    as_of: datetime | None,
) -> Tables:
    departures = {unit: plan.departure(unit, intervals[unit]) for unit in plan.profiles}
    rows = []
    if as_of:
        dues = list(_match_units_to_positions(plan, intervals, positions))
        for due in dues:
            due.hours_left, why = _hours_left(plan, due, as_of)
            due.reason = sentences(due.reason, why)
        _align_packages(dues)
        labels = {"plan": name, "scenario": plan.settings.scenario}
        rows = [labels | {"departure": departures[due.unit]} | _row(due, as_of) for due in dues]
    present, components = {(each.component, each.asset_id) for each in positions}, plan.layout.components
    absent = [
        asset
        for unit, asset in plan.layout.assets.items()
        if unit in components and (components[unit], asset) not in present
    ]
    message = (
        f"No position in service matches {listing(absent)} in units, so they get no due date. Check the ids."
    )
    findings = [Finding("warning", "unknown_asset", name, message)] if absent else []
    return {NEXT_DUE: frame_of(NEXT_DUE, rows), **findings_table(findings)}


def _match_units_to_positions(
    plan: PlannedSystem, intervals: dict[str, float], positions: Sequence[PositionInService]
) -> Iterator[_PlannedRenewal]:
    """A unit that names its asset, or is named after it, covers that one. Other units cover the rest."""
    assets, components = plan.layout.assets, plan.layout.components
    job_of = {unit: job for job in plan.jobs for unit in job.units}
    present = {(each.component, each.asset_id) for each in positions}
    named: dict[tuple[str, str], list[str]] = {}
    unnamed: dict[str, list[str]] = {}
    for unit, component in components.items():
        key = component, assets.get(unit, unit)
        if unit in assets or key in present:
            named.setdefault(key, []).append(unit)
        else:
            unnamed.setdefault(component, []).append(unit)
    for position in positions:
        own = named.get((position.component, position.asset_id))
        if not (units := own or unnamed.get(position.component)):
            continue
        unit = min(units, key=lambda each: (plan.clocks[each].to_calendar(intervals[each]), each))
        due = _PlannedRenewal(position, unit, job_of[unit], intervals[unit], bool(own))
        if any(intervals[each] != due.interval for each in units):
            due.reason = "It takes the shortest interval of its component's units. Name their assets."
        if not position.has_own_pace and (duty := duty_of(unit, plan.layout, plan.profiles[unit])) < 1:
            pace = (position.hours_per_year or 0.0) * duty
            due.position = replace(position, age_hours=position.age_hours * duty, hours_per_year=pace)
            turns = "It is taken to share the duty of its standby block evenly. Give its running hours."
            due.reason = sentences(due.reason, turns)
        yield due


def _hours_left(
    plan: PlannedSystem, due: _PlannedRenewal, as_of: datetime
) -> tuple[float | None, str | None]:
    position, profile, clock = due.position, plan.profiles[due.unit], plan.clocks[due.unit]
    if math.isinf(due.interval):
        return None, "It runs to failure."
    if position.is_gone:
        return None, "Its records have stopped, so it seems to be out of service."
    age_limit, calendar_limit, why = due.interval, profile.limit.calendar_hours, "Its limit"
    if due.job.fixed_units:
        age_limit = profile.limit.age_hours
        calendar_limit, why = clock.to_calendar(due.interval), "A fixed interval"
    by_age, elapsed = -math.inf if position.age_hours > age_limit else math.inf, 0.0
    if position.hours_per_year:
        own = clock.at_pace(position.hours_per_year)
        by_age, elapsed = own.to_calendar(age_limit - position.age_hours), own.to_calendar(position.age_hours)
    # Where a repair leaves the age running, it restarts no interval.
    if position.last_renewed_at and not (profile.model and profile.model.is_periodic):
        elapsed = (as_of - position.last_renewed_at) / timedelta(hours=1)
    left = min(by_age, calendar_limit - elapsed)
    if not position.is_age_known:
        if left < 0:
            return left, "Its age is unknown, but it has outlived the interval since records began."
        return None, "Its age is unknown. Record its last renewal as a work order."
    if left > _FURTHEST_HOURS:
        return None, "At its known running hours it does not fall due within 200 years."
    is_by_calendar = left < by_age - 1 and position.hours_per_year != HOURS_PER_YEAR
    return left, f"{why} is counted on the calendar." if is_by_calendar else None


def _align_packages(dues: list[_PlannedRenewal]) -> None:
    """A package falls due with its earliest member: on each asset, or across the assets that it names."""
    visits: dict[tuple[str, str | None], list[_PlannedRenewal]] = {}
    named = {(due.job.package, due.position.asset_id) for due in dues if due.is_named}
    for due in dues:
        if (package := due.job.package) is not None and not due.position.is_gone:
            asset = due.position.asset_id
            visits.setdefault((package, None if (package, asset) in named else asset), []).append(due)
    for visit in visits.values():
        earliest = min((due.hours_left for due in visit if due.hours_left is not None), default=None)
        for due in visit:
            if earliest is not None and due.hours_left != earliest:
                due.hours_left, due.reason = earliest, sentences(due.reason, "It falls due with its package.")


def _row(due: _PlannedRenewal, as_of: datetime) -> dict[str, object]:
    left, position = due.hours_left, due.position
    kept = (*COMPONENT_POSITION_KEY, "last_renewed_at")
    return {name: getattr(position, name) for name in kept} | {
        "unit": due.unit,
        "package": due.job.package,
        "current_age_hours": position.age_hours if position.is_age_known else None,
        "interval_hours": due.interval if math.isfinite(due.interval) else None,
        "due_at": None if left is None else as_of + timedelta(minutes=round(60 * max(0, left))),
        "is_overdue": None if left is None else left < 0,
        "reason": due.reason,
    }
