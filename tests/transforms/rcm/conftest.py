from datetime import datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

from flows.project import Configuration, Project
from flows.steps import Steps, directly
from flows.studies.rcm import add_rcm
from transforms.components.intervals import best_intervals
from transforms.components.resolve import resolve_components
from transforms.fits.fitting import fit_lives
from transforms.frames import frame_of
from warehouse.registry import all_tables
from warehouse.tables.components import COMPONENTS
from warehouse.tables.fits import FITS
from warehouse.tables.inputs import COMPONENT_SHEET, FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

_TABLES = {table.name: table for table in all_tables() if table.schema != "history"}
_LINE = {"component": "pump", "file": "sheet.csv", "line": 2}


def _history(lives):
    """Lives, each of its own asset, and the stops that end the failed ones."""
    given = {"component": "pump", "measure": "life", "entry_hours": 0.0, "count": 1, "failed": True}
    rows = [given | {"asset_id": f"A{number}"} | life for number, life in enumerate(lives)]
    stops = [
        {name: row.get(name) for name in ("component", "asset_id", "failure_mode")}
        | {"work_type": "failure", "stopped_at": datetime(2024, 1, 1) + timedelta(hours=number)}
        for number, row in enumerate(rows)
        if row["failed"] and row["measure"] == "life"
    ]
    return frame_of(LIFETIMES, rows), frame_of(STOPS, stops)


class Study:
    """The RCM steps on rows that give only what a test is about. The component is `pump` by default."""

    def __init__(self, sheet=(), modes=(), lives=(), positions=(), stops=(), **settings):
        given = Configuration.model_validate({"rcm": {}, "fit": {"engine": "batched"}} | settings)
        lifetimes, failures = _history(lives)
        tables = {
            COMPONENT_SHEET: frame_of(COMPONENT_SHEET, [_LINE | {"scenario": "base"} | row for row in sheet]),
            FAILURE_MODE_SHEET: frame_of(
                FAILURE_MODE_SHEET, [_LINE | {"failure_mode": "leak"} | row for row in modes]
            ),
            LIFETIMES: lifetimes,
            POSITIONS: frame_of(POSITIONS, [{"component": "pump"} | row for row in positions]),
            STOPS: pl.concat([failures, frame_of(STOPS, [{"component": "pump"} | row for row in stops])]),
        }
        steps = Steps(directly, tables | {FITS: fit_lives(lifetimes, given.fit, cross_check=False)[FITS]})
        inputs = (steps[table] for table in (FITS, LIFETIMES, POSITIONS, STOPS, COMPONENT_SHEET))
        steps.add({COMPONENTS: resolve_components(*inputs, given.costs)[COMPONENTS]})
        intervals = best_intervals(steps[COMPONENTS], given.intervals)
        steps.add({table: rows for table, rows in intervals.items() if table.schema == "results"})
        add_rcm(steps, Project(Path(), given))
        self.steps = steps

    def rows(self, table, **equal_to):
        frame = self.steps[_TABLES[table]]
        return (frame.filter(**equal_to) if equal_to else frame).to_dicts()

    def row(self, table, **equal_to):
        [found] = self.rows(table, **equal_to)
        return found

    def task(self, **equal_to):
        return self.row("rcm_tasks", **{"scenario": "base"} | equal_to)

    def said(self, code):
        return " ".join(finding["message"] for finding in self.rows("findings", code=code))


@pytest.fixture
def study():
    return Study
