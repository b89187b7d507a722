"""The steps of the RCM study."""

import polars as pl

from transforms.common.findings import findings_table
from transforms.common.frames import Tables, finish_table, frame_of, merged
from transforms.decisions.tasks.modes import gather_modes
from transforms.decisions.tasks.selection import TaskSelection
from transforms.decisions.tasks.settings import RcmSettings
from transforms.studies.rcm.costs import selection_costs
from transforms.studies.rcm.fmeca import score_modes
from transforms.studies.rcm.schedule import jobs_of, packages_of
from transforms.studies.rcm.tasks import task_findings, task_rows
from warehouse.tables.rcm import RCM_PACKAGES, RCM_SCHEDULE, RCM_TASKS


def assess_modes(
    sheet: pl.DataFrame, mode_fits: pl.DataFrame, components: list[str], settings: RcmSettings
) -> Tables:
    modes, findings = gather_modes(sheet, mode_fits, components)
    return merged(score_modes(modes, settings), findings_table(findings))


def task_tables(selections: list[TaskSelection], components: pl.DataFrame) -> Tables:
    """Tasks, schedule, packages and costs, in base and in each scenario that changes a component."""
    tasks = frame_of(RCM_TASKS, [row for each in selections for row in task_rows(each)])
    schedule = finish_table(
        RCM_SCHEDULE, frame_of(RCM_SCHEDULE, [row for each in selections for row in jobs_of(each)])
    )
    return {
        RCM_TASKS: finish_table(RCM_TASKS, tasks),
        RCM_SCHEDULE: schedule,
        RCM_PACKAGES: finish_table(RCM_PACKAGES, packages_of(schedule, components)),
        **selection_costs(components, selections),
        **findings_table(finding for each in selections for finding in task_findings(each)),
    }
