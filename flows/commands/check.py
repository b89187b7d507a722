"""`meantime check`."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path

from flows.analysis import derive
from flows.clock import utc_now
from flows.console import say, with_progress
from flows.ingest.archive import Archive
from flows.ingest.loading import load_inputs, require_few_rejections
from flows.project import open_project
from flows.steps import Steps
from flows.summary import show_findings, show_inputs
from transforms.lifetimes.window import find_window
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store
from warehouse.tables.inputs import WORK_ORDERS


def check_project(folder: Path, as_of: str | None) -> None:
    project = open_project(folder, as_of)
    settings, warehouse = project.configuration, project.output / WAREHOUSE_NAME
    with ExitStack() as stack:
        store = Store(stack.enter_context(reading(warehouse))) if warehouse.exists() else None
        archive = Archive(store)
        archive.take_in(project.root, settings.sources, store.next_run_id() if store else 1, utc_now())
        steps = Steps(with_progress, with_progress("Read exports", lambda: load_inputs(archive, settings)))
    window = find_window(steps[WORK_ORDERS], settings.plant, date.today())
    derive(steps, project, window)
    show_inputs(steps, window, most_files=100, most_rejections=50)
    show_findings(steps)
    require_few_rejections(steps.tables, settings.plant.max_rejected_share)
    say("\nA run would accept these inputs. Nothing was written.")
