import tomllib

import pytest

from benchmarks.advice_pipeline import advised
from flows.project import Configuration
from flows.run.stages.crews import size_crews
from transforms.common.frames import frame_of
from warehouse.tables.inputs import COMPONENT_SHEET, FAILURE_MODE_SHEET
from warehouse.tables.lifetimes import CLOCKS

_LINE = {"file": "sheet.csv", "line": 2}


class Studied:
    """The stages on sheets given as rows, with no exports and no warehouse."""

    def __init__(self, settings, sheet, modes=(), clocks=()):
        tables = {
            COMPONENT_SHEET: frame_of(COMPONENT_SHEET, [_LINE | {"scenario": "base"} | row for row in sheet]),
            FAILURE_MODE_SHEET: frame_of(FAILURE_MODE_SHEET, [_LINE | row for row in modes]),
            CLOCKS: frame_of(CLOCKS, clocks),
        }
        given = tomllib.loads(settings) | ({"rcm": {}} if modes else {})
        run = advised(tables, Configuration.model_validate(given), size_crews)
        self._frames = {table.name: frame for table, frame in run.steps.tables.items()}
        assert not self.said("study_fault")

    def rows(self, table, *columns, **equal):
        frame = self._frames[table]
        return (frame.filter(**equal) if equal else frame).select(columns).rows()

    def value(self, table, column, **equal):
        [(found,)] = self.rows(table, column, **equal)
        return found

    def said(self, code):
        return " ".join(message for (message,) in self.rows("findings", "message", code=code))


@pytest.fixture
def studied():
    return Studied
