"""Each table's pandera schema, built from the registry, and the check that every step's output passes."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from transforms.common.frames import DTYPES, as_text, schema_of
from warehouse.registry import Column, Table, Type

# Each kind of check as a polars expression, from the column and the check's own parameters.
_EXPRESSIONS: dict[str, Callable[..., pl.Expr]] = {
    "is_finite": pl.Expr.is_finite,
    "isin": lambda value, allowed_values: value.is_in(allowed_values),
    "greater_than_or_equal_to": lambda value, min_value: value >= min_value,
    "greater_than": lambda value, min_value: value > min_value,
    "less_than_or_equal_to": lambda value, max_value: value <= max_value,
}


def _is_finite(data: pa.PolarsData) -> pl.LazyFrame:
    return data.lazyframe.select(pl.col(data.key).is_finite())


@cache
def _checks(column: Column) -> list[Any]:
    """The `error` of each is the end of a sentence about a value that fails it."""
    checks = []
    if column.type is Type.NUMBER:
        checks.append(pa.Check(_is_finite, name="is_finite", error="is not a finite number"))
    if column.allowed:
        checks.append(pa.Check.isin(column.allowed, error=f"is not one of {', '.join(column.allowed)}"))
    if column.at_least is not None:
        checks.append(pa.Check.ge(column.at_least, error=f"is below {column.at_least:g}"))
    if column.above is not None:
        checks.append(pa.Check.gt(column.above, error=f"is not above {column.above:g}"))
    if column.at_most is not None:
        checks.append(pa.Check.le(column.at_most, error=f"is above {column.at_most:g}"))
    return checks


def pandera_schema(table: Table) -> pa.DataFrameSchema:
    """The table's types, checks and key. Text is plain text, as it is in the warehouse."""
    columns = {
        column.name: pa.Column(
            DTYPES[column.type],
            list(_checks(column)),
            nullable=not column.is_required,
            description=column.comment,
        )
        for column in table.columns
    }
    return pa.DataFrameSchema(
        columns, unique=list(table.key) or None, name=table.full_name, description=table.grain
    )


def column_rules(column: Column) -> Iterator[tuple[pl.Expr, str]]:
    """The schema's checks on this column as expressions, each with the words for a value that fails it."""
    value = pl.col(column.name)
    if column.is_required:
        yield value.is_not_null(), "is missing"
    for check in _checks(column):
        yield _EXPRESSIONS[check.name](value, **check.statistics), check.error


@cache
def _all_hold(table: Table) -> pl.Expr:
    rules = [holds.all() for column in table.columns for holds, _ in column_rules(column)]
    is_unique = [pl.struct(table.key).n_unique() == pl.len()] if table.key else []
    return pl.all_horizontal(True, *rules, *is_unique)


def check_table(table: Table, frame: pl.DataFrame) -> None:
    """Raise if a computed frame breaks its declaration, so that no NaN or repeated key is published."""
    if frame.is_empty():
        return
    if frame.schema != schema_of(table):
        raise ValueError(f"{table.full_name} does not have its declared columns: {frame.schema}")
    # pandera spends milliseconds on each check, and a run has over a thousand. So one query screens the
    # frame with the same checks, and pandera goes through one that fails.
    if frame.select(_all_hold(table)).item():
        return
    try:
        pandera_schema(table).validate(as_text(frame), lazy=True)
    except SchemaErrors as errors:
        words = {"not_nullable": "is missing", "multiple_fields_uniqueness": "has a key that is not unique"}
        cases = errors.failure_cases.select("column", "check").unique(maintain_order=True).rows()
        faults = "; ".join(f"{column} {words.get(check, check)}" for column, check in cases)
        raise ValueError(f"{table.full_name} breaks its declaration: {faults}") from errors
    raise ValueError(f"{table.full_name} breaks its declaration.")
