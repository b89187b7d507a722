"""Figures whose unit differs from row to row, and stands in a column beside them or in their own cell."""

from dataclasses import replace

import polars as pl

from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import AGES, time_unit_in_cell, use_unit
from transforms.inputs.values.cells import blanks_as_null

_UNIT_IN_CELL = r"\d\s*(\p{L}+)\.?$"


def apply_row_units(records: Records, layout: Layout, source: Source) -> tuple[Layout, dict[str, pl.Series]]:
    """Writes each unit of time after its figure, as in `90 MIN`, where the reader of numbers finds it.

    Gives the layout to read the figures by, and `age_unit` if the table has one.
    """
    for name, position in layout.unit_columns.items():
        stated = blanks_as_null(records.cells[position], keeps_na=False)
        # A preset's "Unit" may head the plant's units instead.
        is_of_time = name in source.unit_columns or any(map(time_unit_in_cell, stated.drop_nulls().unique()))
        for at in layout.positions.get(name, []) if is_of_time and name not in AGES else ():
            records.cells[at] = _append_units(records.cells[at], stated)
    if "age_unit" not in source.table.column_names:
        return layout, {}
    usual = layout.units.get("reading") or layout.units.get("duration")
    units = _units_of_ages(records, layout, usual)
    if units is None:
        return layout, {
            "age_unit": pl.repeat(use_unit(usual or "") or "hours", len(records.line), eager=True)
        }
    uses = _uses(units)
    for name in AGES:
        for at in layout.positions.get(name, []):
            cells = records.cells[at]
            is_use = _uses(cells.str.extract(_UNIT_IN_CELL)) == uses
            cells = cells.str.replace(_UNIT_IN_CELL.replace(r"\d", r"(\d)"), "${1}").zip_with(
                is_use.fill_null(False), cells
            )
            records.cells[at] = cells.zip_with(uses.is_not_null(), _append_units(cells, units))
    others = {name: unit for name, unit in layout.units.items() if name not in AGES}
    return replace(layout, units=others), {"age_unit": uses.fill_null("hours")}


def _append_units(figures: pl.Series, units: pl.Series) -> pl.Series:
    is_bare = (
        figures.str.contains(r"^[^:\p{L}]*[1-9][\d.,]*(?:e[+-]?\d+)?$") & units.is_not_null()
    ).fill_null(False)
    return (figures + " " + units).zip_with(is_bare, figures)


def _uses(units: pl.Series) -> pl.Series:
    names = {unit: use_unit(unit) for unit in units.drop_nulls().unique()}
    return units.replace_strict(names, default=None, return_dtype=pl.String).cast(pl.String)


def _units_of_ages(records: Records, layout: Layout, usual: str | None) -> pl.Series | None:
    """Each row's unit as written, or None if the rows do not state any that the source does not."""
    ages = [at for name in AGES for at in layout.positions.get(name, [])]
    column = next((layout.unit_columns[name] for name in AGES if name in layout.unit_columns), None)
    if not ages or (column is None and not records.cells[ages[0]].str.contains(r"\p{L}\.?$").any()):
        return None
    in_cells = records.cells[ages[0]].str.extract(_UNIT_IN_CELL)
    if column is not None:
        units = in_cells.fill_null(blanks_as_null(records.cells[column], keeps_na=False))
    elif set(_uses(in_cells).drop_nulls()) <= {use_unit(usual or "")}:
        return None
    else:
        units = in_cells
    if usual or not _uses(units).count():
        return units.fill_null(usual or "hours")
    stated = {use_unit(unit) or unit for unit in units.drop_nulls().unique()}
    # Among km and miles, a figure with no unit is rejected.
    return units.fill_null(stated.pop() if len(stated) == 1 else "(no unit)")
