"""The chosen tasks as recurring jobs, and the jobs as work packages."""

from collections.abc import Iterator

import polars as pl

from transforms.common.frames import Row
from transforms.common.wording import every, period
from transforms.decisions.tasks.logic import TaskChoice, renewal_step
from transforms.decisions.tasks.part import AnalysedPart
from transforms.decisions.tasks.selection import TaskSelection
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import RENEWALS


def jobs_of(selection: TaskSelection) -> Iterator[Row]:
    """Where no life says how many renewals a failure forestalls, all are counted."""
    part, decisions, renewals_per_year = selection.part, selection.choices, selection.renewals_per_year
    for at, decision in enumerate(decisions):
        if decision.task not in RENEWALS and (step := decision.offer.calendar_hours):
            hours = part.check_labour_hours(at)
            note = "Labour needs check_labour_hours." if hours is None else None
            yield _job(part, {at: decision}, step, part.checks_per_year(step), hours) | {"reason": note}
    if step := renewal_step(decisions):
        served = {at: decision for at, decision in enumerate(decisions) if decision.task in RENEWALS}
        jobs = part.checks_per_year(step) if renewals_per_year is None else renewals_per_year
        hours, note = _renewal_labour(part)
        yield _job(part, served, step, jobs, hours) | {"reason": note}


def _renewal_labour(part: AnalysedPart) -> tuple[float | None, str | None]:
    profile = part.profile
    if part.facts.renewal_labour_hours is not None:
        return part.facts.renewal_labour_hours, "Labour is the mean booked on planned replacements."
    if profile.pm_hours is None:
        return None, "Labour needs pm_hours."
    return profile.pm_hours * (
        profile.crew_size or 1
    ), None if profile.crew_size else "A crew of one is assumed."


def _job(
    part: AnalysedPart, served: dict[int, TaskChoice], step: float, jobs: float, hours: float | None
) -> Row:
    modes = [part.modes[at] for at in served]
    asset_class = part.profile.component.rpartition("/")[0] or "plant"
    descriptions = dict.fromkeys(filter(None, (mode.cells.get("task_description") for mode in modes)))
    return {
        "scenario": part.profile.scenario,
        "package": f"{asset_class}, {every(step)}",
        "component": part.profile.component,
        # Replacement comes before restoration, for a new part does all that an overhaul would.
        "task": min(decision.task for decision in served.values()),
        "is_provisional": any(decision.missing for decision in served.values()),
        "failure_modes": "; ".join(mode.name for mode in modes),
        "task_description": "; ".join(descriptions) or None,
        "calendar_hours": step,
        "calendar_step": period(step),
        "interval_hours": part.clock.to_age(step),
        "positions": part.positions,
        "labour_hours": hours,
        "jobs_per_year": jobs,
        "labour_hours_per_year": None if hours is None else hours * jobs,
    }


def with_base_rows(rows: pl.DataFrame, changed: pl.DataFrame) -> pl.DataFrame:
    """Each scenario for the whole plant: `changed` lists its components, and the others are as in base."""
    scenarios = changed.select("scenario").unique().filter(pl.col("scenario") != BASE_SCENARIO)
    borrowed = (
        rows.filter(pl.col("scenario") == BASE_SCENARIO)
        .drop("scenario")
        .join(scenarios, how="cross")
        .join(changed, on=["component", "scenario"], how="anti")
    )
    return pl.concat([rows, borrowed.select(rows.columns)])


def whole_sum(values: pl.Expr) -> pl.Expr:
    """NULL if any is unknown, for a part of a total would pass for all of it."""
    return pl.when(~values.has_nulls()).then(values.sort().sum())


def packages_of(schedule: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    labour = pl.col("labour_hours")
    lacking = pl.format(
        "{} task(s) have no labour hours; results.rcm_schedule says which.", labour.null_count()
    )
    return (
        with_base_rows(schedule, components.select("component", "scenario"))
        .group_by("scenario", "package", "calendar_hours", "calendar_step")
        .agg(
            tasks=pl.len(),
            labour_hours=whole_sum(labour * pl.col("positions")),
            labour_hours_per_year=whole_sum(pl.col("labour_hours_per_year")),
            reason=pl.when(labour.has_nulls()).then(lacking),
        )
    )
