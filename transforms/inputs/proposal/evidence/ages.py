"""Evidence from how the columns of life data relate to its ages and outcomes."""

import polars as pl

from transforms.inputs.proposal.evidence import values
from transforms.inputs.proposal.field import FEW, NEARLY_ALL, Field, certainty, share_true
from transforms.inputs.proposal.meanings import usual_outcome
from transforms.inputs.proposal.survey import Survey


def _is_failed(outcome: Field) -> pl.Series:
    survivors = [code for code in outcome.shares if usual_outcome(code, outcome) == "suspended"]
    return (~outcome.cells.is_in(survivors)).fill_null(bool(survivors))


def beside_outcomes(field: Field, outcome: Field) -> float:
    is_told = outcome.says("failure", "censored", "outcome") or not outcome.is_flag
    return is_told and values.failures_and_survivors(outcome)


def ones_for_failures(field: Field, outcome: Field) -> float:
    """A count is mostly 1 for failures, and more for survivors."""
    ones, is_failed = field.numbers == 1, _is_failed(outcome)
    difference = share_true(ones.filter(is_failed)) - share_true(ones.filter(~is_failed))
    return max(difference, 0) * (not is_failed.all() and not field.is_flag)


def ends_once(field: Field, age: Field, outcome: Field) -> float:
    """Whether each value has one row that is no failure, at its highest age, as a repaired unit has."""
    rows = pl.DataFrame({"unit": field.cells, "age": age.numbers, "is_failed": _is_failed(outcome)})
    is_failed, is_last = pl.col("is_failed"), pl.col("age") == pl.col("age").max()
    ends = ((~is_failed).sum() == 1) & (is_last | is_failed).all()
    share = share_true(rows.filter(pl.col("age") > 0).group_by("unit").agg(ends)["is_failed"])
    return (share >= NEARLY_ALL and values.repeats(field) > 0) * certainty(field.distinct**2 - 1)


def ages_are_gaps(field: Field, age: Field) -> float:
    return age.says("between")


def above_age(field: Field, age: Field) -> float:
    return min(share_true(field.numbers > age.numbers) / FEW, 1)


def opens_intervals(field: Field, age: Field) -> float:
    """Whether it has an age wherever the age is blank or endless, as a survivor's interval does."""
    is_start = field.says("start", "lower", "last") or earlier_inspections(field, age)
    return is_start and share_true(field.numbers.filter(age.numbers.is_null()) > 0) >= NEARLY_ALL


def earlier_inspections(field: Field, age: Field) -> float:
    """Whether its values are 0 or other units' ages, as they are where all are inspected together."""
    is_inspection = (field.numbers == 0) | field.numbers.is_in(age.numbers.implode())
    is_earlier = (
        share_true(field.numbers < age.numbers) >= FEW and not field.is_flag and not field.says("count")
    )
    return is_earlier and share_true(is_inspection) >= NEARLY_ALL and field.distinct > 1


def beside_failure_ages(field: Field, age: Field) -> float:
    return age.says("failure")


def beside_opposite_counts(field: Field, age: Field, table: Survey) -> float:
    """Whether it and another column count the failures and the survivors at each age."""
    opposite = ("censored", "intact", "retire") if field.says("failure") else ("failure",)
    others = [each for each in table.fields if each not in (field, age) and each.says(*opposite)]
    is_told = field.says("failure", "censored", "intact", "retire", "running")
    return is_told and any(each.is_number and not (each.is_flag and field.is_flag) for each in others)
