"""pandera validates an export's typed rows against the rules for each column and between columns."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError

from transforms.common.checks import MOST_UNSCREENED_ROWS, column_rules, row_check, validate_frame
from transforms.common.settings import HOURS_PER_YEAR
from transforms.inputs.sources.source import Source
from warehouse.registry import Type

START_AND_END = (
    ("started_at", "finished_at"),
    ("occurred_at", "finished_at"),
    ("installed_at", "retired_at"),
)
LONGEST_DOWNTIME_HOURS = 100 * HOURS_PER_YEAR
FAULTS = pl.Schema({"row": pl.UInt32(), "reason": pl.String()})


class _Rule(NamedTuple):
    holds: pl.Expr
    reason: pl.Expr


def _name_with_value(name: str, source: Source) -> pl.Expr:
    """The column's name and, where it has one, its value."""
    column, value = source.mappable[name], pl.col(name)
    if column.type is Type.TIME:
        shown = value.dt.to_string("%Y-%m-%d %H:%M:%S")
    else:
        shown = value.cast(pl.String).str.strip_suffix(".0") + (" h" if column.unit == "hours" else "")
    return pl.concat_str(pl.lit(name), shown, separator=" ", ignore_nulls=True)


def _rules(present: list[str], source: Source) -> Iterator[_Rule]:
    def rule(name: str, holds: pl.Expr, fault: str | pl.Expr) -> _Rule:
        return _Rule(holds, _name_with_value(name, source) + " " + fault)

    for name, column in source.mappable.items():
        if name in present:
            yield from (rule(name, holds, fault) for holds, fault in column_rules(column))
            # Mains and bridges can be older. In any other column, so early a year is a slip.
            if column.type is Type.TIME and name != "installed_at":
                yield rule(name, pl.col(name) >= datetime(1900, 1, 1), "is before 1900")
            if column.type is Type.INTEGER:
                is_whole = (pl.col(name) % 1 == 0) & (pl.col(name).abs() < 2**53)
                yield rule(name, is_whole, "is not a whole number")
    for start, end in START_AND_END:
        if start in present and end in present:
            yield rule(end, pl.col(end) >= pl.col(start), "is before " + _name_with_value(start, source))
    if "duration" in present and "entry" in present:
        is_observed = (pl.col("duration") > pl.col("entry")) | (pl.col("entry") == 0)
        yield rule("duration", is_observed, "is not above " + _name_with_value("entry", source))
    if "duration" in present and "last_good" in present:
        yield rule(
            "last_good",
            pl.col("last_good") <= pl.col("duration"),
            "is above " + _name_with_value("duration", source),
        )
    if "downtime_hours" in present:
        yield rule(
            "downtime_hours",
            (pl.col("downtime_hours") <= LONGEST_DOWNTIME_HOURS) | pl.col("downtime_hours").is_infinite(),
            "is over 100 years",
        )


def _is_met(rule: _Rule) -> pl.Expr:
    return rule.holds.fill_null(True) | pl.col("is_exempt")


def _failing_rows(rows: pl.DataFrame, rules: list[_Rule]) -> pl.DataFrame:
    """The rows that pandera fails. Of a large export, it is given only those that polars has failed first."""
    verdicts = [_is_met(rule) for rule in rules]
    if rows.height > MOST_UNSCREENED_ROWS:
        rows = rows.filter(~pl.all_horizontal(verdicts))
    try:
        validate_frame(pa.DataFrameSchema(checks=[row_check(verdicts)]), rows)
    except SchemaError as error:
        if error.check_output is None:
            raise
        return rows.filter(~error.check_output.to_series())
    return rows.clear()


def rule_faults(rows: pl.DataFrame, is_exempt: pl.Series, source: Source) -> pl.DataFrame:
    """Row and reason for each broken rule. Exempt rows, which are rejected already, are not checked."""
    rules = list(_rules(rows.columns, source))
    failing = _failing_rows(rows.with_columns(is_exempt=is_exempt).with_row_index("row"), rules)
    if failing.is_empty():
        return pl.DataFrame(schema=FAULTS)
    return pl.concat(failing.filter(~_is_met(rule)).select("row", reason=rule.reason) for rule in rules)
