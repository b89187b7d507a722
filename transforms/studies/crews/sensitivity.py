"""Rerunning a crew study on the likelihood contour of each delay that was estimated, one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from models.crews.contour import ContourEdge, credible_lives, extreme_lives, rate_limits, trace_contour
from models.crews.net import Stage
from models.crews.simulation import CrewJob, CrewModel, run_crews
from models.life.distribution import Life
from models.petri.errors import NetError
from models.petri.replication import Summary, combined, parts_of
from transforms.common.executors import Executor
from transforms.common.frames import Row
from transforms.common.settings import HOURS_PER_YEAR
from transforms.reliability.components.life_models import cells_of
from transforms.studies.crews.history import History
from transforms.studies.crews.inputs import Inputs
from transforms.studies.crews.outcome import HEADLINES, CrewOutcome
from transforms.studies.nets.delays import delay_columns

_MOST_FIRINGS_PER_USUAL_JOB = 500


@dataclass(frozen=True)
class ContourPoint:
    """`outcome` is None if the net cannot be simulated with so extreme a delay."""

    stage: Stage
    name: str
    life: Life
    outcome: CrewOutcome | None


Contours = dict[Stage, list[ContourEdge]]


def trace_contours(inputs: Inputs, history: History) -> Contours:
    """The contour of each delay that was fitted."""
    return {
        stage: trace_contour(delay, history.sample(stage))
        for stage, (delay, source, failures) in inputs.stages.items()
        if inputs.settings.sensitivity and isinstance(delay, Life) and source == "fit" and not failures
    }


def rerun_on_contours(
    inputs: Inputs, history: History, contours: Contours, central: CrewOutcome, executor: Executor
) -> list[ContourPoint]:
    settings = inputs.settings
    usual = min(settings.side_replications, central.model.plan.replications)
    # A fit to three failures can put a contour where units fail all the time. That must not take all night.
    hours = settings.horizon + central.model.plan.warm_up_hours
    jobs = central.summary["jobs_per_year"].mean.max() * hours / HOURS_PER_YEAR
    limit = round(_MOST_FIRINGS_PER_USUAL_JOB * (jobs + inputs.units))
    plan = replace(
        central.model.plan, replications=settings.sensitivity_replications or usual, firing_limit=limit
    )
    cases = list(_cases(inputs, history, contours)) if settings.sensitivity else []
    models = [
        replace(central.model, bank=inputs.varied(stage, life).bank, plan=plan) for stage, _, life in cases
    ]
    return [
        ContourPoint(*case, each) for case, each in zip(cases, rerun(central, models, executor), strict=True)
    ]


def rerun(central: CrewOutcome, models: list[CrewModel], executor: Executor) -> list[CrewOutcome | None]:
    """None for a model that cannot be simulated."""
    parts = [parts_of(model.plan.replications) for model in models]
    jobs = [CrewJob(model, part) for model, own in zip(models, parts, strict=True) for part in own]
    summaries, outcomes = iter(executor(try_crews, jobs) if jobs else ()), []
    for model, own in zip(models, parts, strict=True):
        done = [summary for _ in own if (summary := next(summaries))]
        outcomes.append(
            replace(central, model=model, summary=combined(done)) if len(done) == len(own) else None
        )
    return outcomes


def try_crews(job: CrewJob) -> Summary | None:
    try:
        return run_crews(job)
    except NetError:
        return None


def _cases(inputs: Inputs, history: History, contours: Contours) -> Iterator[tuple[Stage, str, Life]]:
    profile = history.profile
    is_estimated = (
        profile and profile.basis != "handbook" and profile.model and profile.model.draws.shape[1] > 1
    )
    posterior = profile.model if profile and is_estimated else None
    for stage, (delay, source, failures) in inputs.stages.items():
        if isinstance(delay, Life) and (source == "fit" or failures):
            points = (
                rate_limits(delay, failures)
                if failures
                else extreme_lives([edge.life for edge in contours[stage]])
            )
            yield from ((stage, name, life) for name, life in points.items())
        elif stage == "life" and source == "component" and posterior:
            yield from ((stage, name, life) for name, life in credible_lives(posterior.draws).items())


def contour_rows(contours: Contours) -> list[Row]:
    return [
        {"stage": stage, "point": point, "is_cut_off": edge.is_cut_off} | cells_of(edge.life)
        for stage, ring in contours.items()
        for point, edge in enumerate(ring, 1)
        if len(edge.life.parameters) == 2
    ]


def point_rows(points: list[ContourPoint]) -> list[Row]:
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


def range_rows(central: CrewOutcome, points: list[ContourPoint]) -> list[Row]:
    rows = []
    outcomes = [point.outcome for point in points if point.outcome]
    for index, key in central.keys if outcomes else ():
        reruns = [outcome.results(index) for outcome in outcomes]
        for result, estimate in central.results(index).items():
            if not result.endswith("_se"):
                values = [estimate, *(each[result] for each in reruns if result in each)]
                limits = {"estimate": estimate, "lowest": min(values), "highest": max(values)}
                rows.append(key | {"result": result} | limits)
    return rows
