"""Ages as they are published, for components that age in km, cycles or another unit of use.

The steps hold every age as hours at the component's mean use, and where that is unknown let one unit stand
for one hour. This is the one place that keeps such stand-ins out of the published tables.
"""

from collections.abc import Mapping
from typing import Any

import polars as pl

from warehouse.registry import Table, Type
from warehouse.tables.inputs import INPUTS_BY_KIND
from warehouse.tables.lifetimes import CLOCKS


def as_published(table: Table, frame: pl.DataFrame, clocks: pl.DataFrame) -> pl.DataFrame:
    """With the columns in `age_unit` filled, and NULL for every figure that would need an unknown use."""
    if "component" not in table.column_names or table in (CLOCKS, *INPUTS_BY_KIND.values()):
        return frame
    by_use = clocks.filter(pl.col("age_unit") != "hours")
    names, is_large = by_use["component"], table.dated_by is not None
    if frame.is_empty() or (is_large and by_use.is_empty()):
        return frame

    def of_clock(name: str, otherwise: str | float) -> pl.Expr:
        component, values = pl.col("component").cast(pl.String), by_use[name]
        own = component.replace_strict(names, values, default=otherwise, return_dtype=values.dtype)
        # A repair takes time, whatever the part ages in.
        is_repair = pl.col("measure") == "repair" if "measure" in table.column_names else pl.lit(False)
        return pl.when(is_repair).then(pl.lit(otherwise)).otherwise(own)

    unit, use = of_clock("age_unit", "hours"), of_clock("units_per_hour", 1.0)
    filled = {twin: pl.col(name) * use.fill_null(1.0) for name, twin in table.age_twins.items()}
    if "age_unit" in table.column_names:
        filled["age_unit"] = unit
    if is_large:
        filled = {name: pl.when(unit != "hours").then(value) for name, value in filled.items()}
    # A step may have rounded an age in its own unit, and that stands.
    twins = (pl.coalesce(name, value.cast(frame.schema[name])) for name, value in filled.items())
    needs_use = [
        column.name
        for column in table.columns
        if column.needs_use or (table.is_per_year and column.type is Type.NUMBER)
    ]
    return frame.with_columns(*twins, *(pl.when(use.is_not_null()).then(name) for name in needs_use))


def as_computed(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """A published table with its stand-in hours back, to compare with what the steps give."""
    return frame.with_columns(pl.coalesce(name, twin) for name, twin in table.age_twins.items())


def for_showing(row: Mapping[str, Any]) -> dict[str, Any]:
    """A published row with its stand-in hours back, and the `shown_unit` that they are in."""
    if "age_unit" not in row:
        return dict(row)
    twins = {name: row.get(name.removesuffix("_hours")) for name, value in row.items() if value is None}
    stand_ins = {name: value for name, value in twins.items() if value is not None}
    return {**row, **stand_ins, "shown_unit": row["age_unit"] if stand_ins else "h"}
