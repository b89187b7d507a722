"""Rows of `audit.runs`, and the record of runs that failed."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import duckdb

from flows.project import Project
from transforms.frames import frame_of
from warehouse.storage.connection import WAREHOUSE_NAME
from warehouse.storage.draft import drafting
from warehouse.storage.errors import WarehouseError
from warehouse.storage.store import Store
from warehouse.tables.audit import RUNS

# A plain file, because the warehouse may be the very thing that could not be written.
FAILURES_NAME = "failed-runs.jsonl"


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def run_row(project: Project, status: str, started_at: datetime) -> dict[str, object]:
    return {
        "status": status,
        "started_at": started_at,
        "finished_at": utc_now(),
        "version": version("meantime"),
        "configuration_hash": project.configuration.hash,
    }


def enter_failures(store: Store, output: Path) -> None:
    """Add to `audit.runs` the failures on file that it lacks."""
    path = output / FAILURES_NAME
    known = set(store.read(RUNS)["started_at"])
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        # A full disk can leave half a line.
        with suppress(ValueError):
            row = json.loads(line)
            times = {name: datetime.fromisoformat(row[name]) for name in ("started_at", "finished_at")}
            if times["started_at"] not in known:
                store.append(RUNS, frame_of(RUNS, [row | times | {"run_id": store.next_run_id()}]))


def record_failure(project: Project, started_at: datetime, error: str) -> None:
    """As far as the disk allows, and never hiding the error that is being recorded."""
    with suppress(OSError, duckdb.Error, WarehouseError):
        with (project.output / FAILURES_NAME).open("a", encoding="utf-8") as file:
            print(
                json.dumps(run_row(project, "failed", started_at) | {"error": error}, default=str), file=file
            )
        if (project.output / WAREHOUSE_NAME).exists():
            with drafting(project.output) as draft:
                enter_failures(draft.store, project.output)
                draft.publish()
