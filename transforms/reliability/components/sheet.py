"""The components sheet as one set of filled cells for each component and scenario."""

import polars as pl

from transforms.common.findings import Finding
from transforms.common.frames import Row
from transforms.reliability.components.handbook import LIFE_CELLS, RATE, SERVICE_LIFE, life_cells, read_life
from warehouse.tables.common import BASE_SCENARIO


def about(scenario: str, message: str) -> str:
    return message if scenario == BASE_SCENARIO else f"In scenario '{scenario}': {message}"


def overlay_cells(earlier: Row, later: Row) -> Row:
    """Two rows of the sheet merged, with the later cells winning.

    A complete later life replaces the earlier one in whatever form that was given.
    """
    if not (life_cells(earlier) and read_life(later).model):
        return earlier | later
    # A rate and a service life are one model, of which a later row may change just the rate.
    kept = (SERVICE_LIFE,) if life_cells(later).keys() == {RATE} else ()
    return {name: value for name, value in earlier.items() if name not in LIFE_CELLS or name in kept} | later


def read_sheet(sheet: pl.DataFrame) -> tuple[dict[str, dict[str, Row]], list[Finding]]:
    """Cells by component and scenario, from rows in load order, and the conflicts between rows."""
    merged: dict[str, dict[str, Row]] = {}
    findings = []
    for row in sheet.iter_rows(named=True):
        component, scenario, file, line = (
            row.pop(name) for name in ("component", "scenario", "file", "line")
        )
        scenarios = merged.setdefault(component, {})
        earlier = scenarios.get(scenario, {})
        cells = overlay_cells(earlier, {name: value for name, value in row.items() if value is not None})
        scenarios[scenario] = cells
        if lost := [f"{name} = {value}" for name, value in earlier.items() if cells.get(name) != value]:
            message = (
                f"{file}, line {line}, overrides {', '.join(lost)} from an earlier row. "
                "Remove the value that is out of date."
            )
            findings.append(Finding("warning", "sheet_conflict", component, about(scenario, message)))
    return merged, findings
