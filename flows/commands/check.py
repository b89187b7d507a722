"""`meantime check`."""

from datetime import date
from pathlib import Path

from flows.ingest.preview import preview_inputs
from flows.ingest.rejections import require_few_rejections
from flows.presentation.console import say, with_progress
from flows.presentation.summary import show_findings, show_inputs
from flows.project import open_project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages.histories import derive_lives
from flows.run.steps import Steps
from transforms.inputs.window import find_window
from warehouse.tables.inputs import CONDITION_READINGS, WORK_ORDERS


def check_project(folder: Path, as_of: str | None) -> None:
    project = open_project(folder, as_of)
    project.require_something_to_compute()
    settings = project.configuration
    steps = Steps(with_progress, with_progress("Read exports", lambda: preview_inputs(project)))
    window = find_window(steps[WORK_ORDERS], settings.plant, date.today(), steps[CONDITION_READINGS])
    advance(Analysis(steps, project, window), through=derive_lives)
    show_inputs(steps, window, most_files=100, most_rejections=50)
    show_findings(steps)
    require_few_rejections(steps.tables, settings.plant.max_rejected_share)
    say("\nA run would accept these inputs. Nothing was written.")
