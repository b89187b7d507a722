"""The columns of ready-made life data, known by their values."""

import re

import polars as pl

from transforms.inputs.proposal import vocabulary as words
from transforms.inputs.proposal.field import Field, share_true
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.meanings import usual_outcome
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, USUAL
from transforms.inputs.sources.words import YES_OR_NO, code_key

MOST_OUTCOMES = 30
_UNIT_HEADING = re.compile("(?:unit|system|sys|engine|specimen|subject)?(?:id|no|number)?")


def outcome_of(code: str, field: Field) -> str | None:
    """What a code means in this column, where its words or the heading say."""
    key = code_key(code)
    if key in YES_OR_NO and (key != "f" or field.share_among({"t"})) and key != "-1":
        is_inverted = bool(words.CENSORED_FLAG.fullmatch(field.key))
        return "failed" if (YES_OR_NO[key] == "true") != is_inverted else "suspended"
    return usual_outcome(code)


def tells_survivors(field: Field) -> bool:
    """Whether the column parts the rows into failures and survivors."""
    outcomes = {outcome_of(code, field) for code in field.shares}
    return ("suspended" in outcomes and len(outcomes) > 1) or 0 < field.filled_share < 1


def names_both_outcomes(field: Field | None) -> bool:
    """Stricter than `tells_survivors`, which a register's "Active" or a column with gaps also passes."""
    return field is not None and {"failed", "suspended"} <= {outcome_of(code, field) for code in field.shares}


def match_outcome(fit: TableFit) -> None:
    named = fit.first("failed")
    if fit.strength("failed") == OWN_NAME:
        return
    weak = [
        each for name in ("component", "count") if fit.strength(name) < USUAL for each in fit.fields(name)
    ]
    weak += fit.fields("failure_mode")
    candidates = [
        each for each in (*fit.fields("failed"), *weak, *fit.free) if each.distinct <= MOST_OUTCOMES
    ]
    scores = {each: _outcome_score(each) for each in candidates}
    best = max(scores, key=scores.__getitem__, default=None)
    if best and scores[best] > 0 and best is not named:
        fit.take("failed", [best], POSSIBLE, "its values tell failures from survivors")
    elif named and not scores.get(named) and fit.strength("failed") < USUAL:
        fit.drop("failed")


def _outcome_score(field: Field) -> float:
    strength = words.heading_strength(field.heading, "failed", "lifetimes")
    is_mode = words.heading_strength(field.heading, "failure_mode", "") > 0
    known = sum(share for code, share in field.shares.items() if outcome_of(code, field))
    is_flag = field.share_among(set(YES_OR_NO) - {"f"}) > 0
    if strength or is_mode:
        return known + 2 * tells_survivors(field) + 0.5 * strength if known or tells_survivors(field) else 0
    outcomes = {outcome_of(code, field) for code in field.shares}
    if is_flag:
        return 0.5 * (known == 1 and len(outcomes) == 2)
    # A column of A, B and C has a C too, so letters count only where all are known.
    is_clear = known == 1 or field.share_matching(r"(?i)cens|susp|surviv|fail") > 0
    return known + 2 if is_clear and known and tells_survivors(field) else 0


def match_ages(fit: TableFit) -> None:
    """Finds the age, as the positive number that varies most, and the count, as one that is mostly 1."""
    outcome = fit.first("failed")
    if outcome is None or not tells_survivors(outcome):
        return
    numbers = [each for each in fit.free if each.is_number and each.filled_share >= 0.9]
    numbers = [each for each in numbers if not each.has_id_heading and not each.is_row_number]
    ages = [each for each in numbers if share_true(each.numbers > 0) >= 0.9 and each.distinct > 2]
    is_told = fit.strength("failed") >= LIKELY or not outcome.share_among(set(YES_OR_NO) - {"f"})
    if "duration" not in fit.matches and ages and is_told and names_both_outcomes(outcome):
        age = max(ages, key=lambda each: (_is_spread(each), each.distinct))
        fit.take("duration", [age], POSSIBLE, "it is the number that varies most")
    is_failed = _is_failed(outcome)
    for field in numbers if "count" not in fit.matches else ():
        is_whole = field in fit.free and share_true((field.numbers % 1 == 0) & (field.numbers >= 1)) == 1
        ones = field.numbers == 1
        if (
            is_whole
            and share_true(ones.filter(is_failed)) >= 0.7
            and share_true(ones.filter(~is_failed)) < 0.5
        ):
            fit.take("count", [field], POSSIBLE, "it is mostly 1 for failures, and more for survivors")
            return


def _is_spread(field: Field) -> bool:
    """Whether the values range as widely as ages do. Serial numbers lie close together."""
    lowest, highest = field.numbers.drop_nulls().sort()[[0, -1]]
    return bool(highest > 1.3 * lowest)


def _is_failed(outcome: Field) -> pl.Series:
    survivors = [code for code in outcome.shares if outcome_of(code, outcome) == "suspended"]
    return (~outcome.cells.is_in(survivors)).fill_null(bool(survivors))


def match_last_good(fit: TableFit) -> None:
    """Finds `last_good`: a column never above the age, whose values are 0 or other units' inspection ages."""
    age = fit.first("duration")
    for field in fit.free if age and "last_good" not in fit.matches else ():
        if age and field.is_number and field.distinct > 2 and share_true(field.numbers <= age.numbers) == 1:
            is_inspection = (field.numbers == 0) | field.numbers.is_in(age.numbers.implode())
            if share_true(is_inspection) >= 0.9 and share_true(field.numbers < age.numbers) >= 0.3:
                fit.take("last_good", [field], POSSIBLE, "its ages are those of the inspections before")
                return


def match_repaired_unit(fit: TableFit) -> None:
    """The column of units, where one has several rows. A run decides whether their ages are cumulative."""
    age = fit.first("duration")
    if age is None or fit.strength("asset_id") == OWN_NAME:
        return
    fit.drop("asset_id")
    if re.search("tbf|between|gap", age.key):
        return
    for field in [*fit.free, *fit.fields("component") * (fit.strength("component") == POSSIBLE)]:
        is_named = words.heading_strength(field.heading, "asset_id", "") >= LIKELY
        is_named = is_named or bool(_UNIT_HEADING.fullmatch(field.key))
        if (
            field.could_be_id
            and field.distinct < len(field.filled)
            and (is_named or _ends_once(fit, field, age))
        ):
            reason = f"each has several rows, so '{age.heading}' may be its whole age at each repair"
            fit.take("asset_id", [field], LIKELY, reason)
            return


def _ends_once(fit: TableFit, units: Field, age: Field) -> bool:
    """Whether each unit has one row that is no failure, at its highest age."""
    outcome = fit.first("failed")
    if outcome is None or "count" in fit.matches or units.distinct < 3:
        return False
    rows = pl.DataFrame({"unit": units.cells, "age": age.numbers, "is_failed": _is_failed(outcome)})
    is_failed, is_last = pl.col("is_failed"), pl.col("age") == pl.col("age").max()
    ends_once = ((~is_failed).sum() == 1) & (is_last | is_failed).all()
    return share_true(rows.filter(pl.col("age") > 0).group_by("unit").agg(ends_once)["is_failed"]) >= 0.9
