"""One plan's result tables: today's intervals, the impact method's and the optimum."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from models.arrays import Array
from models.plans.impact import ImpactPlan, impact_plan
from models.plans.optimum import Planner
from models.plans.problem import Choice, is_within, loss_of
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of, merged
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profiles
from transforms.studies.plans import caveats, restraints
from transforms.studies.plans.due_dates import next_due
from transforms.studies.plans.planned_system import PlannedSystem
from transforms.studies.plans.positions import positions_of
from transforms.studies.plans.settings import PlanSettings
from transforms.studies.systems.caveats import left_out_of_planning
from transforms.studies.systems.layout import Files, lay_out
from transforms.studies.systems.settings import SystemSettings
from warehouse.tables.plans import PLAN_FRONTIER, PLAN_ITEMS, PLANS

_FRONTIER_POINTS = 80


@dataclass(frozen=True, eq=False)
class _Proposal:
    """`intervals` is one column with a row for each unit; None where the method found no plan."""

    intervals: Array | None
    columns: Row


def make_plan(
    name: str,
    settings: PlanSettings,
    system: SystemSettings,
    files: Files,
    profiles: Profiles,
    in_service: pl.DataFrame,
    as_of: datetime | None,
) -> Tables:
    layout = lay_out(system, files, profiles)
    layout.require_coherent()
    positions = positions_of(in_service, set(layout.components.values()))
    planned = PlannedSystem(settings, layout, layout.profiles(profiles, settings.scenario), positions)
    planner, today = Planner(planned.problem(settings.objective)), planned.today[:, None]
    if math.isinf(_loss(planned, today)):
        raise StudyError(
            "The system is never up, so there is nothing to plan. Check its fixed probabilities."
        )
    target = settings.target_availability
    ceiling = _loss(planned, today) if target is None else -math.log(target) if target else math.inf
    start = planned.nearest_to_today()
    by_impact = impact_plan(planner.problem, start, ceiling, settings.shortened)
    optimal, choice, findings = _propose_optimum(name, planned, planner, ceiling, [by_impact.choice, start])
    proposals = {
        "current": _Proposal(today, {"reason": sentences(*caveats.about_today(planned))}),
        "impact": _by_impact(planned, by_impact, start, ceiling),
        "optimal": optimal,
    }
    frames = {
        PLANS: _summaries(planned, proposals, ceiling),
        PLAN_ITEMS: pl.concat(
            _items(planned, method, each.intervals, by_impact)
            for method, each in proposals.items()
            if each.intervals is not None
        ),
        PLAN_FRONTIER: _frontiers(planned, planner, [] if choice is None else [choice]),
    }
    labels = {"plan": pl.lit(name), "scenario": pl.lit(settings.scenario)}
    tables = {table: finish_table(table, frame.with_columns(**labels)) for table, frame in frames.items()}
    if risky := caveats.packages_that_stop_the_system(planned):
        message = (
            f"The units in {listing(risky)} cover for one another. The plan assumes servicing one "
            "after another; taking them out together would stop the system."
        )
        findings.append(Finding("warning", "package_is_cut_set", name, message))
    findings += restraints.findings_about(name, list(planned.profiles.values()))
    if optimal.intervals is not None:
        intervals = dict(zip(planned.units, optimal.intervals[:, 0].tolist(), strict=True))
        tables |= next_due(name, planned, intervals, positions, as_of)
    return merged(tables, findings_table(findings + left_out_of_planning(name, layout)))


def _loss(planned: PlannedSystem, intervals: Array) -> float:
    return float(loss_of(planned.system.long_run(planned.availabilities(intervals)))[0, 0])


def _plan_figures(planned: PlannedSystem, intervals: Array) -> pl.DataFrame:
    down, up = planned.system.long_run(planned.availabilities(intervals))
    tasks, costs = planned.tasks(intervals).sum(axis=0), planned.costs(intervals).sum(axis=0)
    return pl.DataFrame({"tasks": tasks, "cost": costs, "availability": up[0], "unavailability": down[0]})


def _by_impact(planned: PlannedSystem, plan: ImpactPlan, start: Choice, ceiling: float) -> _Proposal:
    intervals = planned.intervals(plan.choice)
    if not is_within(_loss(planned, intervals), ceiling):
        return _Proposal(None, {"reason": "Shortening each interval by one step does not reach the target."})
    is_moved = not np.allclose(planned.intervals(start)[:, 0], planned.today, rtol=1e-9)
    reason = sentences(
        "It starts from the allowed intervals at or below today's." if is_moved else None,
        f"It shortens {(plan.choice < start).sum():,} and lengthens {(plan.choice > start).sum():,}.",
    )
    return _Proposal(intervals, {"reason": reason})


def _propose_optimum(
    name: str, planned: PlannedSystem, planner: Planner, ceiling: float, known: list[Choice]
) -> tuple[_Proposal, Choice | None, list[Finding]]:
    optimum, objective = planner.optimum(ceiling, known), planned.settings.objective
    if optimum is None:
        best = math.exp(-planner.problem.loss(planner.most_available))
        reaches = "reaches" if planner.is_exhaustive else "was found to reach"
        shortfall = (
            f"No allowed plan {reaches} an availability of "
            f"{math.exp(-ceiling):.8g}; the highest is {best:.8g}. Allow other intervals, such as today's or "
            '"never", or set a lower target_availability.'
        )
        return (
            _Proposal(None, {"reason": shortfall}),
            None,
            [Finding("error", "target_out_of_reach", name, shortfall)],
        )
    intervals, price = planned.intervals(optimum.choice), float(planner.problem.price(optimum.choice))
    today, worse = planned.today[:, None], None
    if _plan_figures(planned, today)[objective][0] < price * (1 - 1e-9) and is_within(
        _loss(planned, today), ceiling
    ):
        worse = "Today's plan does better, with intervals or packages that these settings do not allow."
    reason = sentences(
        *caveats.about_proof(optimum, price), worse, *caveats.about_intervals(planned, intervals[:, 0])
    )
    columns = {"is_proved_optimal": optimum.is_proved, "lower_bound": optimum.lower_bound, "reason": reason}
    findings = [Finding("warning", "plan_worse_than_today", name, worse)] if worse else []
    return _Proposal(intervals, columns), optimum.choice, findings


def _summaries(planned: PlannedSystem, proposals: dict[str, _Proposal], ceiling: float) -> pl.DataFrame:
    settings, rows = planned.settings, []
    today = _plan_figures(planned, planned.today[:, None])[settings.objective][0]
    for method, proposal in proposals.items():
        row = {
            "method": method,
            "system": settings.system,
            "objective": settings.objective,
            "horizon_hours": settings.horizon,
            "horizon_calendar_hours": planned.clock.to_calendar(settings.horizon),
            "target_availability": settings.target_availability or math.exp(-ceiling),
            "meets_target": False,
            **proposal.columns,
        }
        if proposal.intervals is not None:
            figures = _plan_figures(planned, proposal.intervals).row(0, named=True)
            unpriced = (
                "Cost needs each component's failure_cost and pm_cost."
                if math.isnan(figures["cost"])
                else None
            )
            row |= figures | {
                "meets_target": bool(is_within(_loss(planned, proposal.intervals), ceiling)),
                "saving_share": 1 - figures[settings.objective] / today if today else None,
                "reason": sentences(str(row["reason"] or ""), unpriced),
            }
        rows.append(row)
    return frame_of(PLANS, rows)


def _items(planned: PlannedSystem, method: str, intervals: Array, by_impact: ImpactPlan) -> pl.DataFrame:
    rank = {job: place for place, job in enumerate(by_impact.ranked, 1)}
    tasks, costs, up = (
        planned.tasks(intervals),
        planned.costs(intervals),
        planned.availabilities(intervals).up,
    )
    rows = (
        {
            "method": method,
            "unit": unit,
            "component": planned.profiles[unit].component,
            "package": planned.jobs[job].package,
            "is_fixed": bool(planned.jobs[job].fixed_units),
            "interval_hours": intervals[row, 0],
            "calendar_hours": planned.clocks[unit].to_calendar(intervals[row, 0]),
            "current_interval_hours": planned.today[row],
            "tasks": tasks[row, 0],
            "cost": costs[row, 0],
            "availability": up[row, 0],
            "impact": by_impact.impacts[job],
            "impact_rank": rank.get(job),
            "limit_hours": restraints.age_limit(planned.profiles[unit], planned.clocks[unit]),
            "departure": None if method == "current" else planned.departure(unit, intervals[row, 0]),
        }
        for row, (unit, job) in enumerate(zip(planned.units, planned.job_of.tolist(), strict=True))
        if unit in planned.profiles
    )
    return frame_of(PLAN_ITEMS, rows)


def _frontiers(planned: PlannedSystem, planner: Planner, known: list[Choice]) -> pl.DataFrame:
    planners = {planned.settings.objective: planner}
    if "tasks" not in planners:
        planners["tasks"] = Planner(planned.problem("tasks"))
    return pl.concat(
        _plan_figures(
            planned, planned.intervals(each.frontier(_FRONTIER_POINTS, known if each is planner else []))
        )
        .with_row_index("point", offset=1)
        .with_columns(objective=pl.lit(objective))
        for objective, each in planners.items()
    )
