"""One component, taken in memory through the stages of the nightly run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import ValidationError

from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import Stage, advance
from flows.run.steps import Steps, directly
from transforms.common.checks import column_rules
from transforms.common.frames import conform, frame_of
from transforms.inputs.window import Window
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import COMPONENT_SHEET, LIFE_DATA

NAME = "component"


@dataclass(frozen=True, eq=False)
class ComponentInputs:
    """What a project would hold: rows of life data, a row of the components sheet, and the settings."""

    life_data: pl.DataFrame
    sheet: Mapping[str, Any]
    settings: Mapping[str, Mapping[str, Any]]

    def with_cells(self, **cells: Any) -> "ComponentInputs":
        """With more cells of the sheet, which are checked as a project's are. None leaves a cell empty."""
        stated = {name: _checked(name, value) for name, value in cells.items() if value is not None}
        return replace(self, sheet={**self.sheet, **stated})

    def analyse(self, through: Stage) -> Analysis:
        try:
            configuration = Configuration.model_validate(self.settings)
        except ValidationError as errors:
            faults = (f"{each['loc'][-1]}: {each['msg']}" for each in errors.errors())
            raise ValueError("; ".join(faults).replace("Value error, ", "")) from None
        origin = {"component": NAME, "file": "input"}
        row = {**self.sheet, **origin, "scenario": BASE_SCENARIO, "line": 1}
        lives = self.life_data.with_row_index("line").with_columns(
            pl.lit(value).alias(name) for name, value in (origin | {"measure": "life"}).items()
        )
        tables = {
            LIFE_DATA: conform(LIFE_DATA, lives).head(self.life_data.height),
            COMPONENT_SHEET: frame_of(COMPONENT_SHEET, [row]),
        }
        project = Project(Path(), configuration)
        return advance(Analysis(Steps(directly, tables), project, Window(None, None)), through)


def _checked(name: str, value: object) -> object:
    column = COMPONENT_SHEET[name]
    if column.allowed:
        value = str(value)
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        value = float(value)
    else:
        raise ValueError(f"{name} must be one number, not {value!r}.")
    for holds, fault in column_rules(column):
        if not pl.DataFrame({name: [value]}).select(holds).item():
            raise ValueError(f"{name} {value!r} {fault}.")
    return value
