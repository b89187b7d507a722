"""`meantime components`."""

from pathlib import Path

from flows.commands.sheets import how_to_use, last_run, sheet_path, write_sheet
from flows.presentation.console import say
from flows.project import open_project
from transforms.worklists.template import prefilled_components
from warehouse.tables.components import COMPONENTS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.worklists import MISSING_INPUTS

DEFAULT_NAME = "components.csv"


def write_components(folder: Path, target: Path | None) -> None:
    project = open_project(folder)
    path = sheet_path(project, target, DEFAULT_NAME)
    with last_run(project) as store:
        sheet = prefilled_components(*map(store.read, (COMPONENTS, MISSING_INPUTS, COMPONENT_SHEET)))
    write_sheet(sheet, path)
    say(
        f"Wrote {sheet.height:,} row(s) to {path}, with the most at stake first. Each row's note says "
        f"what to "
        "fill in. A rough cost will do, and an empty cell changes nothing."
    )
    say(how_to_use(project, path, "components"))
