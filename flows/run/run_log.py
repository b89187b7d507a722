"""Rows of `audit.runs`, and the record of runs that failed."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from flows.project import CONFIGURATION_NAME, Configuration, Project, open_project
from flows.run.clock import utc_now
from flows.run.failures import failure_message
from flows.run.publishing import publish_run_status
from transforms.common.frames import frame_of
from transforms.errors import ConfigurationError
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.draft import drafting, sole_writer
from warehouse.storage.errors import WarehouseBusyError, WarehouseError
from warehouse.storage.store import Store
from warehouse.tables.audit import RUNS

# A plain file, because the warehouse may be the very thing that could not be written.
FAILURES_NAME = "unpublished-runs.jsonl"
KILLED = "The run was stopped or killed before it ended."

_STORAGE_FAULTS = (OSError, duckdb.Error, WarehouseError)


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


def _failures_on_file(output: Path) -> dict[datetime, dict[str, Any]]:
    """The latest record of each failed run, keyed by when the run began."""
    path = output / FAILURES_NAME
    failures = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        # A full disk can leave half a line.
        with suppress(ValueError):
            row = json.loads(line)
            row |= {name: datetime.fromisoformat(row[name]) for name in ("started_at", "finished_at")}
            failures[row["started_at"]] = row
    return failures


def enter_failures(store: Store, output: Path, running_since: datetime | None = None) -> None:
    """Add to `audit.runs` the failures on file that it lacks."""
    failures = _failures_on_file(output)
    for started_at in sorted(failures.keys() - {running_since, *store.read(RUNS)["started_at"]}):
        store.append(RUNS, frame_of(RUNS, [failures[started_at] | {"run_id": store.next_run_id()}]))


@contextmanager
def recording_failure(project: Project, started_at: datetime) -> Iterator[None]:
    """Puts a failure on record. It is written down beforehand, so that a killed run is recorded too."""
    _write_failure(project.output, run_row(project, "failed", started_at), KILLED)
    try:
        yield
    except Exception as error:
        _write_failure(project.output, run_row(project, "failed", started_at), failure_message(error))
        _publish_failures(project)
        raise
    (project.output / FAILURES_NAME).unlink(missing_ok=True)


def record_failure(folder: Path, began: datetime, error: str) -> None:
    """Publishes a failure that the run could not, because it never started or was killed.

    Nothing is added if a run since `began` is on record, or is under way and so has the last word.
    """
    try:
        project, unknown = open_project(folder), {}
    except ConfigurationError:
        project, unknown = _with_publishing_alone(folder), {"configuration_hash": None}
    output = project.output
    with suppress(*_STORAGE_FAULTS):
        if (latest := last_start(output)) is None or latest >= began:
            return
        with sole_writer(output, on_wait=_refuse_to_wait):
            started_at = min((each for each in _failures_on_file(output) if each >= began), default=began)
            _write_failure(output, run_row(project, "failed", started_at) | unknown, error)
            _publish_failures(project)


def is_running(output: Path) -> bool:
    try:
        with sole_writer(output, on_wait=_refuse_to_wait):
            return False
    except WarehouseBusyError:
        return True


def _refuse_to_wait() -> None:
    raise WarehouseBusyError("Another run is under way.")


def _with_publishing_alone(folder: Path) -> Project:
    """The project with only `[publish]`, so that PostgreSQL hears of a mistake in the other settings."""
    root, settings = folder.resolve(), Configuration()
    with suppress(OSError, ValueError):
        written = tomllib.loads((root / CONFIGURATION_NAME).read_text(encoding="utf-8-sig"))
        settings = Configuration(publish=written.get("publish", {}))
    return Project(root, settings)


def _publish_failures(project: Project) -> None:
    """Publishes the recorded failures if it can, without hiding the error that is being recorded."""
    with suppress(*_STORAGE_FAULTS):
        if (project.output / WAREHOUSE_NAME).exists():
            with drafting(project.output) as draft:
                enter_failures(draft.store, project.output)
                publish_run_status(project, draft)


def _write_failure(output: Path, row: Mapping[str, object], error: str) -> None:
    with suppress(OSError), (output / FAILURES_NAME).open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps({**row, "error": error}, default=str))
