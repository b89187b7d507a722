"""pandera schemas from the registry."""

from collections.abc import Iterator
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from transforms.frames import DTYPES
from warehouse.registry import Column, Table, Type


def _check(holds: pl.Expr, fault: str) -> pa.Check:
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True)), error=fault, ignore_na=False)


def column_rules(column: Column) -> Iterator[tuple[pl.Expr, str]]:
    """Each condition that the column's values must meet, with the words for a value that does not."""
    value = pl.col(column.name)
    if column.is_required:
        yield value.is_not_null(), "is missing"
    if column.type is Type.NUMBER:
        yield value.is_finite(), "is not a finite number"
    if column.allowed:
        yield value.is_in(column.allowed), f"is not one of {', '.join(column.allowed)}"
    if column.at_least is not None:
        yield value >= column.at_least, f"is below {column.at_least:g}"
    if column.above is not None:
        yield value > column.above, f"is not above {column.above:g}"
    if column.at_most is not None:
        yield value <= column.at_most, f"is above {column.at_most:g}"


@cache
def _published_schema(table: Table) -> pa.DataFrameSchema:
    columns = {
        column.name: pa.Column(
            DTYPES[column.type], [_check(*rule) for rule in column_rules(column)], nullable=True
        )
        for column in table.columns
    }
    return pa.DataFrameSchema(columns, unique=list(table.key) or None, strict=True, ordered=True)


def check_table(table: Table, frame: pl.DataFrame) -> None:
    """Raise if a computed frame breaks its declaration, so that no NaN or repeated key is published."""
    if frame.is_empty():
        return
    try:
        _published_schema(table).validate(frame, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.select("column", "check", "index").head(5).rows()
        faults = "; ".join(f"{column} {check} (row {index})" for column, check, index in cases)
        raise ValueError(f"{table.full_name} breaks its declaration: {faults}") from errors
