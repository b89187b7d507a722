"""pandera schemas from the registry."""

from collections.abc import Iterator
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError

from transforms.frames import schema_of
from warehouse.registry import Column, Table, Type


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
def _rules(table: Table) -> list[pl.Expr]:
    return [
        holds.fill_null(True).all().alias(f"{column.name} {fault}")
        for column in table.columns
        for holds, fault in column_rules(column)
    ]


@cache
def _published_schema(table: Table) -> pa.DataFrameSchema:
    # One check for all rules: pandera spends milliseconds on each, and a run has over a thousand.
    holds = pa.Check(lambda data: all(data.lazyframe.select(_rules(table)).collect().row(0)))
    return pa.DataFrameSchema(checks=holds, unique=list(table.key) or None)


def check_table(table: Table, frame: pl.DataFrame) -> None:
    """Raise if a computed frame breaks its declaration, so that no NaN or repeated key is published."""
    if frame.is_empty():
        return
    if frame.schema != schema_of(table):
        raise ValueError(f"{table.full_name} does not have its declared columns: {frame.schema}")
    try:
        _published_schema(table).validate(frame)
    except SchemaError as error:
        faults = [rule for rule, holds in frame.select(_rules(table)).row(0, named=True).items() if not holds]
        raise ValueError(
            f"{table.full_name} breaks its declaration: {'; '.join(faults) or 'its key is not unique'}"
        ) from error
