"""Rerunning a crew study on the likelihood contour of each delay that was estimated, one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from models.crews.contour import contour_points, rate_limits
from models.crews.net import Stage
from models.crews.simulation import CrewJob, run_crews
from models.life.distribution import Life
from models.petri.errors import NetError
from models.petri.replication import Summary, combined, parts_of
from transforms.components.life_models import Cells
from transforms.crews.history import History
from transforms.crews.inputs import Inputs
from transforms.crews.outcome import HEADLINES, Outcome
from transforms.nets.delays import delay_columns
from transforms.settings import HOURS_PER_YEAR
from transforms.spread import Spread

_MOST_FIRINGS_PER_USUAL_JOB = 500


@dataclass(frozen=True)
class Point:
    """`outcome` is None if the net cannot be simulated with so extreme a delay."""

    stage: Stage
    name: str
    life: Life
    outcome: Outcome | None


def rerun_on_contours(inputs: Inputs, history: History, central: Outcome, spread: Spread) -> list[Point]:
    settings = inputs.settings
    usual = min(max(settings.replications // 10, 500), 2000, settings.replications)
    # A fit to three failures can put a contour where units fail all the time. That must not take all night.
    jobs = central.summary["jobs_per_year"].mean.max() * settings.horizon / HOURS_PER_YEAR
    limit = round(_MOST_FIRINGS_PER_USUAL_JOB * (jobs + inputs.units))
    plan = replace(
        central.model.plan, replications=settings.sensitivity_replications or usual, firing_limit=limit
    )
    cases = list(_cases(inputs, history)) if settings.sensitivity else []
    models = [
        replace(central.model, bank=inputs.varied(stage, life).bank, plan=plan) for stage, _, life in cases
    ]
    parts = parts_of(plan.replications)
    summaries = iter(
        spread(try_crews, [CrewJob(model, part) for model in models for part in parts]) if cases else ()
    )
    points = []
    for case, model in zip(cases, models, strict=True):
        done = [summary for _ in parts if (summary := next(summaries))]
        outcome = replace(central, model=model, summary=combined(done)) if len(done) == len(parts) else None
        points.append(Point(*case, outcome))
    return points


def try_crews(job: CrewJob) -> Summary | None:
    try:
        return run_crews(job)
    except NetError:
        return None


def _cases(inputs: Inputs, history: History) -> Iterator[tuple[Stage, str, Life]]:
    for stage, (delay, source, failures) in inputs.stages.items():
        if isinstance(delay, Life) and (source == "fit" or failures):
            points = (
                rate_limits(delay, failures) if failures else contour_points(delay, history.sample(stage))
            )
            yield from ((stage, name, life) for name, life in points.items())


def point_rows(points: list[Point]) -> list[Cells]:
    return [
        key
        | {"stage": point.stage, "point": point.name, "replications": point.outcome.model.plan.replications}
        | delay_columns(point.life)
        | point.outcome.results(index, HEADLINES)
        | {"is_best": index == point.outcome.ranking.best}
        for point in points
        if point.outcome
        for index, key in point.outcome.keys
    ]


def range_rows(central: Outcome, points: list[Point]) -> list[Cells]:
    rows = []
    outcomes = [point.outcome for point in points if point.outcome]
    for index, key in central.keys if outcomes else ():
        reruns = [outcome.results(index) for outcome in outcomes]
        for result, estimate in central.results(index).items():
            if not result.endswith("_se"):
                values = [estimate, *(rerun[result] for rerun in reruns if result in rerun)]
                limits = {"estimate": estimate, "lowest": min(values), "highest": max(values)}
                rows.append(key | {"result": result} | limits)
    return rows
