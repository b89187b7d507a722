"""Each table's pandera schema, built from the registry, and the validation of every step's output.

pandera spends milliseconds on each check, and a run's tables have over a thousand rules. So a run gives it
all of a table's rules as one frame-wide check, and uses the schema by columns only to name the faults.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrors

from transforms.common.frames import DTYPES, as_text, schema_of
from warehouse.registry import Column, Table, Type

# pandera sees a larger frame only if a polars query finds a fault in it.
MOST_UNSCREENED_ROWS = 200_000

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
def _column_checks(column: Column) -> list[Any]:
    """The column's pandera checks. The `error` of each ends a sentence about a value that fails it."""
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
            list(_column_checks(column)),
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
    for check in _column_checks(column):
        yield _EXPRESSIONS[check.name](value, **check.statistics), check.error


def row_check(rules: Iterable[pl.Expr]) -> pa.Check:
    """One pandera check that each row meets all the rules. A rule that gives NULL is met."""
    holds = pl.all_horizontal(list(rules))
    # The verdict on each row is enough, so pandera need not copy the rows that fail.
    return pa.Check(lambda data: data.lazyframe.select(holds), name="meets_rules", n_failure_cases=0)


def validate_frame(schema: pa.DataFrameSchema, frame: pl.DataFrame, *, lazy: bool = False) -> None:
    """Validate in full, even where the `PANDERA_*` variables of another pipeline turn validation off."""
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        schema.validate(frame, lazy=lazy)


@cache
def _table_rules(table: Table) -> list[pl.Expr]:
    return [holds for column in table.columns for holds, _ in column_rules(column)]


@cache
def _frame_wide_schema(table: Table) -> pa.DataFrameSchema:
    rules = _table_rules(table)
    return pa.DataFrameSchema(
        checks=[row_check(rules)] if rules else [], unique=list(table.key) or None, name=table.full_name
    )


def _passes_screen(table: Table, frame: pl.DataFrame) -> bool:
    is_unique = [pl.struct(table.key).n_unique() == pl.len()] if table.key else []
    verdicts = [holds.all() for holds in _table_rules(table)]
    return bool(frame.select(pl.all_horizontal(True, *verdicts, *is_unique)).item())


def _describe_faults(table: Table, frame: pl.DataFrame) -> str | None:
    try:
        validate_frame(pandera_schema(table), as_text(frame), lazy=True)
    except SchemaErrors as errors:
        words = {"not_nullable": "is missing", "multiple_fields_uniqueness": "has a key that is not unique"}
        cases = errors.failure_cases.select("column", "check").unique(maintain_order=True).rows()
        return "; ".join(f"{column} {words.get(check, check)}" for column, check in cases)
    return None


def check_table(table: Table, frame: pl.DataFrame) -> None:
    """Raise if a computed frame breaks its declaration, so that no NaN or repeated key is published."""
    if frame.is_empty():
        return
    if frame.schema != schema_of(table):
        raise ValueError(f"{table.full_name} does not have its declared columns: {frame.schema}")
    if frame.height > MOST_UNSCREENED_ROWS and _passes_screen(table, frame):
        return
    try:
        validate_frame(_frame_wide_schema(table), frame)
    except SchemaError as error:
        faults = _describe_faults(table, frame) or error
        raise ValueError(f"{table.full_name} breaks its declaration: {faults}") from error
