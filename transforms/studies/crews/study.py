"""A crew study, from its settings and its component's history to result tables."""

from dataclasses import replace

from models.crews.simulation import CrewJob, CrewModel, run_crews
from models.petri.errors import NetError
from models.petri.replication import combined, parts_of
from transforms.common.executors import Executor
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Row, Tables
from transforms.errors import StudyError
from transforms.studies.crews.costs import cost_items, thermal_rows, uses_per_hour
from transforms.studies.crews.history import History
from transforms.studies.crews.inputs import Inputs, resolve_inputs
from transforms.studies.crews.long_run import both_periods, later_changes, plans
from transforms.studies.crews.outcome import CrewOutcome
from transforms.studies.crews.remarks import input_remarks
from transforms.studies.crews.sensitivity import (
    contour_rows,
    point_rows,
    range_rows,
    rerun,
    rerun_on_contours,
    trace_contours,
)
from transforms.studies.crews.settings import CrewStudySettings
from transforms.studies.crews.verdict import judge
from transforms.studies.nets.delays import delay_columns
from transforms.studies.nets.study import label_tables
from warehouse.tables import crews as tables


def study_crews(name: str, settings: CrewStudySettings, history: History, executor: Executor) -> Tables:
    inputs = resolve_inputs(settings, history)
    thermal = thermal_rows(settings.thermal, inputs.units) if settings.thermal else []
    uses = uses_per_hour(settings, inputs.units, thermal)
    plan, side_plan = plans(name, inputs)
    model = CrewModel(
        inputs.bank, inputs.options, plan, cost_items(settings, inputs.units, uses, inputs.clock)
    )
    try:
        summary = combined(
            executor(run_crews, [CrewJob(model, part) for part in parts_of(plan.replications)])
        )
    except NetError as error:
        raise StudyError(str(error)) from None
    outcome = CrewOutcome(model, summary, settings.min_availability)
    contours = trace_contours(inputs, history)
    points = rerun_on_contours(inputs, history, contours, outcome, executor)
    [beside] = rerun(outcome, [replace(model, plan=side_plan)], executor)
    verdicts, remarks = judge(outcome, points, [*later_changes(outcome, beside)])
    about = _input_columns(inputs) | {"replications": plan.replications}
    rows = {
        tables.CREW_STUDIES: [
            key | about | outcome.results(at) | both_periods(outcome, beside, at) | verdicts[at]
            for at, key in outcome.keys
        ],
        tables.CREW_STATES: outcome.state_rows(),
        tables.CREW_CURVES: outcome.curve_rows(),
        tables.CREW_COSTS: outcome.cost_rows(),
        tables.CREW_USES: [
            {"item": item, "units_up": up, "use_per_hour": use}
            for item in uses
            for up, use in enumerate(uses[item])
        ],
        tables.CREW_THERMAL: thermal,
        tables.CREW_INPUTS: _input_rows(inputs),
        tables.CREW_CONTOURS: contour_rows(contours),
        tables.CREW_SENSITIVITY: point_rows(points),
        tables.CREW_RANGES: range_rows(outcome, points),
    }
    remarks += input_remarks(inputs, history)
    findings = (Finding(severity, code, name, message) for severity, code, message in remarks)
    return label_tables(rows, study=name) | findings_table(findings)


def _input_columns(inputs: Inputs) -> Row:
    settings = inputs.settings
    known = {
        "units": inputs.units,
        "is_monitored": inputs.bank.is_monitored,
        "horizon_hours": settings.horizon,
    }
    return settings.model_dump(include={"component", "required"}) | known


def _input_rows(inputs: Inputs) -> list[Row]:
    return [
        {"stage": stage, "source": each.source, "calendar_factor": inputs.calendar_factor(stage)}
        | delay_columns(each.delay)
        for stage, each in inputs.stages.items()
    ]
