from datetime import datetime

import pytest

from benchmarks.advice_pipeline import advised
from flows.project import Configuration
from flows.run.stages.rcm import compare_costs
from transforms.common.frames import frame_of
from warehouse.registry import all_tables
from warehouse.tables.inputs import COMPONENT_SHEET, FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

_TABLES = {table.name: table for table in all_tables() if table.schema != "history"}
_LINE = {"component": "pump", "file": "sheet.csv", "line": 2}
_POSITION = {"component": "pump", "observed_hours": 0.0, "downtime_hours": 0.0, "exposure_hours": 0.0}
_POSITION |= {"observed_from": datetime(2024, 1, 1), "observed_to": datetime(2024, 1, 1), "clock": "calendar"}
_POSITION |= {"failures": 0, "replacements": 0, "is_in_service": True}


def _history(lives):
    """Ready-made life data."""
    given = {"component": "pump", "measure": "life", "entry_hours": 0.0, "count": 1, "failed": True}
    rows = [given | life for life in lives]
    return frame_of(LIFETIMES, rows)


class Study:
    """The RCM steps on rows that give only what a test is about. The component is `pump` by default."""

    def __init__(self, sheet=(), modes=(), lives=(), positions=(), stops=(), **settings):
        given = Configuration.model_validate(
            {"rcm": {"interval_by": "reliability"}, "fit": {"engine": "batched"}} | settings
        )
        tables = {
            COMPONENT_SHEET: frame_of(COMPONENT_SHEET, [_LINE | {"scenario": "base"} | row for row in sheet]),
            FAILURE_MODE_SHEET: frame_of(
                FAILURE_MODE_SHEET, [_LINE | {"failure_mode": "leak"} | row for row in modes]
            ),
            LIFETIMES: _history(lives),
            POSITIONS: frame_of(
                POSITIONS, [_POSITION | {"asset_id": f"P{at}"} | row for at, row in enumerate(positions)]
            ),
            STOPS: frame_of(STOPS, [{"component": "pump"} | row for row in stops]),
        }
        run = advised(tables, given, compare_costs)
        self.steps, self.profiles = run.steps, run.profiles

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
