import tomllib
from functools import cache

import pytest

from tests.harness.profiles import model_components
from transforms.common.checks import check_table
from transforms.common.frames import frame_of
from transforms.studies.systems.analysis import analyse_system
from transforms.studies.systems.settings import SystemSettings
from warehouse.tables.inputs import COMPONENT_SHEET


def exponential(mean, repair=None):
    return {"distribution": "exponential", "scale_hours": mean, "shape": 1.0, "mttr_hours": repair}


SHEET = [
    {"component": "pump", **exponential(1000.0, 100.0)},
    {"component": "pump", "scenario": "better", **exponential(4000.0, 100.0)},
    {"component": "supply", **exponential(2000.0, 200.0)},
    {"component": "sensor", **exponential(5000.0)},
    {"component": "valve", **exponential(1e6)},
    {"component": "breaker", **exponential(1e6, 24.0)},
    {"component": "mystery", "mttr_hours": 5.0},
    {"component": "belt", "distribution": "weibull", "scale_hours": 200.0, "shape": 2.0}
    | {"mttr_hours": 10.0, "current_interval_hours": 100.0, "pm_hours": 1.0},
]


@cache
def _profiles():
    sheet = frame_of(COMPONENT_SHEET, [{"scenario": "base"} | row for row in SHEET])
    return model_components({COMPONENT_SHEET: sheet})[0]


class Solved:
    """One system's tables, by their short names."""

    def __init__(self, settings, files=None):
        given = SystemSettings.model_validate(
            tomllib.loads(settings) if isinstance(settings, str) else settings
        )
        tables = analyse_system("s", given, files or {}, _profiles())
        for table, frame in tables.items():
            check_table(table, frame)
        self.tables = {table.name: frame for table, frame in tables.items()}
        self.findings = dict(self.tables["findings"]["code", "message"].rows())

    def rows(self, table, *columns, scenario="base", **equal):
        return self.tables[table].filter(scenario=scenario, **equal).select(columns).rows()

    def __getitem__(self, column):
        return self.rows("systems", column)[0][0]


@pytest.fixture
def system():
    return Solved
