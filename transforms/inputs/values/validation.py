"""The checks on typed rows: the registry's rules for each column, and the rules between columns."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from transforms.common.checks import column_rules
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
    column: str
    holds: pl.Expr
    reason: pl.Expr


def _named(name: str, source: Source) -> pl.Expr:
    """The column's name and, where it has one, its value."""
    column, value = source.mappable[name], pl.col(name)
    if column.type is Type.TIME:
        shown = value.dt.to_string("%Y-%m-%d %H:%M:%S")
    else:
        shown = value.cast(pl.String).str.strip_suffix(".0") + (" h" if column.unit == "hours" else "")
    return pl.concat_str(pl.lit(name), shown, separator=" ", ignore_nulls=True)


def _rules(present: list[str], source: Source) -> Iterator[_Rule]:
    def rule(name: str, holds: pl.Expr, fault: str | pl.Expr) -> _Rule:
        return _Rule(name, holds, _named(name, source) + " " + fault)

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
            yield rule(end, pl.col(end) >= pl.col(start), "is before " + _named(start, source))
    if "duration" in present and "entry" in present:
        is_observed = (pl.col("duration") > pl.col("entry")) | (pl.col("entry") == 0)
        yield rule("duration", is_observed, "is not above " + _named("entry", source))
    if "duration" in present and "last_good" in present:
        yield rule(
            "last_good", pl.col("last_good") <= pl.col("duration"), "is above " + _named("duration", source)
        )
    if "downtime_hours" in present:
        yield rule(
            "downtime_hours",
            (pl.col("downtime_hours") <= LONGEST_DOWNTIME_HOURS) | pl.col("downtime_hours").is_infinite(),
            "is over 100 years",
        )


def _is_met(rule: _Rule) -> pl.Expr:
    return rule.holds.fill_null(True) | pl.col("is_exempt")


def _broken(rules: list[_Rule], rows: pl.DataFrame) -> list[_Rule]:
    """One pass finds them, since pandera spends milliseconds on each rule, even on one that holds."""
    verdicts = rows.select(_is_met(rule).all().alias(str(at)) for at, rule in enumerate(rules))
    return [rule for rule, holds in zip(rules, verdicts, strict=True) if not holds.item()]


def rule_faults(rows: pl.DataFrame, is_exempt: pl.Series, source: Source) -> pl.DataFrame:
    """Row and reason for each broken rule. Exempt rows, which are rejected already, are not checked."""
    marked = rows.with_columns(is_exempt=is_exempt)
    rules = _broken(list(_rules(rows.columns, source)), marked)
    if not rules:
        return pl.DataFrame(schema=FAULTS)

    def check(number: int) -> pa.Check:
        holds = _is_met(rules[number])
        return pa.Check(lambda data: data.lazyframe.select(holds), error=str(number), ignore_na=False)

    columns = {
        name: pa.Column(
            checks=[check(at) for at, rule in enumerate(rules) if rule.column == name], nullable=True
        )
        for name in dict.fromkeys(rule.column for rule in rules)
    }
    faults = [pl.DataFrame(schema=FAULTS)]
    try:
        pa.DataFrameSchema(columns).validate(marked, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.select(
            pl.col("check").cast(pl.Int64), row=pl.col("index").cast(pl.UInt32)
        )
        for (number,), failed in sorted(cases.partition_by("check", as_dict=True).items()):
            faults.append(rows[failed["row"]].select(row=failed["row"], reason=rules[number].reason))
    return pl.concat(faults)
