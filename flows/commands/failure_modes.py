"""`meantime failure-modes`."""

from pathlib import Path

import polars as pl

from flows.commands.sheets import how_to_use, last_run, sheet_path, write_sheet
from flows.presentation.console import say
from flows.project import Project, open_project
from transforms.decisions.tasks.settings import RcmSettings
from transforms.studies.rcm.template import prefilled_sheet
from warehouse.tables.components import COMPONENTS
from warehouse.tables.inputs import FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, STOPS
from warehouse.tables.rcm import RCM_ITEMS

DEFAULT_NAME = "failure_modes.csv"


def write_failure_modes(folder: Path, target: Path | None) -> None:
    project = open_project(folder)
    path = sheet_path(project, target, DEFAULT_NAME)
    sheet = _from_last_run(project)
    write_sheet(sheet, path)
    say(f"Wrote {sheet.height:,} row(s) to {path}. Fill in the scores (1 to 10), is_hidden and consequence.")
    say(how_to_use(project, path, "failure_modes"))


def _from_last_run(project: Project) -> pl.DataFrame:
    with last_run(project) as store:
        components, items, sheet = map(store.read, (COMPONENTS, RCM_ITEMS, FAILURE_MODE_SHEET))
        stops, lifetimes = store.read(STOPS, work_type="failure"), store.read(LIFETIMES, failed=True)
    most_modes = (project.configuration.rcm or RcmSettings()).most_modes
    return prefilled_sheet(components, items, stops, lifetimes, sheet, most_modes)
