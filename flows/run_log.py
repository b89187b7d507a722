"""Rows of `audit.runs`, and the record of runs that failed."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import duckdb

from flows.clock import utc_now
from flows.project import Project
from transforms.frames import frame_of
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.draft import drafting
from warehouse.storage.errors import WarehouseError
from warehouse.storage.store import Store
from warehouse.tables.audit import RUNS

# A plain file, because the warehouse may be the very thing that could not be written.
FAILURES_NAME = "unpublished-runs.jsonl"


def last_start(output: Path) -> datetime | None:
    """When the latest run on record began, in UTC."""
    if not (output / WAREHOUSE_NAME).exists():
        return None
    with reading(output / WAREHOUSE_NAME) as connection:
        starts: list[datetime] = Store(connection).read(RUNS)["started_at"].to_list()
    return max(starts, default=None)


def run_row(project: Project, status: str, started_at: datetime) -> dict[str, object]:
    return {
        "status": status,
        "started_at": started_at,
        "finished_at": utc_now(),
        "version": version("meantime"),
        "configuration_hash": project.configuration.hash,
    }


def enter_failures(store: Store, output: Path, running_since: datetime | None = None) -> None:
    """Add to `audit.runs` the failures on file that it lacks, by the last word on each."""
    path = output / FAILURES_NAME
    failures = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        # A full disk can leave half a line.
        with suppress(ValueError):
            row = json.loads(line)
            row |= {name: datetime.fromisoformat(row[name]) for name in ("started_at", "finished_at")}
            failures[row["started_at"]] = row
    for started_at in sorted(failures.keys() - {running_since, *store.read(RUNS)["started_at"]}):
        store.append(RUNS, frame_of(RUNS, [failures[started_at] | {"run_id": store.next_run_id()}]))


@contextmanager
def recorded(project: Project, started_at: datetime) -> Iterator[None]:
    """Puts a failure on record. It is written down beforehand, so that a killed run is recorded too."""
    _write_failure(project, started_at, "The run was stopped or killed before it ended.")
    try:
        yield
    except Exception as error:
        _write_failure(project, started_at, str(error) or type(error).__name__)
        # As far as the disk allows, and never hiding the error that is being recorded.
        with suppress(OSError, duckdb.Error, WarehouseError):
            if (project.output / WAREHOUSE_NAME).exists():
                with drafting(project.output) as draft:
                    enter_failures(draft.store, project.output)
                    draft.publish()
        raise
    (project.output / FAILURES_NAME).unlink(missing_ok=True)


def _write_failure(project: Project, started_at: datetime, error: str) -> None:
    row = run_row(project, "failed", started_at) | {"error": error}
    with suppress(OSError), (project.output / FAILURES_NAME).open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(row, default=str))
