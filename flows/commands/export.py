"""`meantime export`."""

from pathlib import Path

from flows.presentation.console import say, with_progress
from flows.presentation.workbook import write_workbook
from transforms.errors import ConfigurationError
from warehouse.registry import tables_in
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store
from warehouse.tables.audit import FILES, FINDINGS, REJECTED_ROWS, RUNS
from warehouse.tables.bi import MONTHLY_KPIS
from warehouse.tables.budget import BUDGET
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.pm_review import PM_REVIEW
from warehouse.tables.worklists import DUE_LIST, SPARES, WATCH_LIST, WORKLOAD

_FIRST = (ACTION_LIST, DUE_LIST, PM_REVIEW, WORKLOAD, WATCH_LIST, SPARES, BUDGET)


def export_workbook(folder: Path, target: Path | None) -> None:
    path = target or folder / "output" / "results.xlsx"
    if path.suffix.lower() != ".xlsx":
        raise ConfigurationError(f"--output must name an .xlsx file, not {path}.")
    results = dict.fromkeys((*_FIRST, *tables_in("results")))
    with reading(folder / "output" / WAREHOUSE_NAME) as connection:
        store = Store(connection)
        tables = {
            table: store.read(table) for table in (*results, MONTHLY_KPIS, FINDINGS, REJECTED_ROWS, FILES)
        }
        tables[RUNS] = store.read(RUNS, run_id=store.published_run_id())
    filled = {table: frame for table, frame in tables.items() if frame.height}
    with_progress("Write the workbook", lambda: write_workbook(filled, path))
    say(f"Wrote {len(filled)} tables to {path}")
