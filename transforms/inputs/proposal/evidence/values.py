"""Evidence from a column's own values."""

import math

import polars as pl

from transforms.inputs.proposal.field import (
    CLOCK,
    FEW,
    HALF,
    MOSTLY,
    NEARLY_ALL,
    OPEN_END,
    Field,
    certainty,
    share_true,
)
from transforms.inputs.proposal.meanings import usual_outcome, usual_status, usual_work_type
from transforms.inputs.roles.kinds import Role
from transforms.inputs.sources.words import EVERYDAY_WORDS

_MOST_CODES = 200
_TAG = r"^(?:[\w./-]*\p{L}[\w./-]*(?: \p{L}+)? ?#?\d[\w./-]*|\d[\d./-]*\p{L}[\w./-]*)$"


def suits(field: Field, role: Role) -> bool:
    """Whether the values are of the sort that the role holds."""
    if field.is_date or role.holds == "time":
        return field.is_date and role.holds == "time"
    if role.holds == "number":
        return field.number_share(role.column) >= MOSTLY
    if role.holds == "flag":
        return field.is_flag or field.share_among(EVERYDAY_WORDS.get(role.name, {})) >= MOSTLY
    if role.holds == "id":
        return field.share_matching(r"^-?\d*[.,]\d*[1-9]\d*$|^\d+:\d\d|^.{60}") < FEW
    return (
        field.distinct <= _MOST_CODES or repeats(field) >= MOSTLY
        if role.holds == "code"
        else not field.is_number
    )


def empty(field: Field) -> float:
    return 1 - field.filled_share


def constant(field: Field) -> float:
    """Whether nearly all rows have one value."""
    return max(max(field.shares.values(), default=0) - (1 - FEW), 0) / FEW * certainty(len(field.filled) - 1)


def repeats(field: Field) -> float:
    return 1 - field.distinct / max(len(field.filled), 1)


def unique(field: Field) -> float:
    return max(1 - repeats(field) / FEW, 0) * certainty(field.distinct - 1)


def many_repeated_values(field: Field) -> float:
    """Assets outnumber their groupings, such as cost centres, but each has more rows than an order has."""
    return min(math.log(max(min(field.distinct, len(field.filled) - field.distinct), 1), 20), 1)


def row_number(field: Field) -> float:
    numbers = field.cells.cast(pl.Int64, strict=False)
    return numbers.count() > 1 and numbers[0] in (0, 1) and share_true(numbers.diff() == 1) == 1


def tags(field: Field) -> float:
    return field.share_matching(_TAG) * (1 - field.share_matching(r"^[0-9a-fA-F-]{16,}$"))


def serial_numbers(field: Field) -> float:
    """Amounts are mostly round, or of many lengths."""
    lengths = field.filled.str.len_chars()
    is_round = field.share_matching(r"[05]$") >= MOSTLY
    return (
        field.share_matching(r"^\d{3,12}$") * share_true(lengths == (lengths.median() or 0)) * (not is_round)
    )


def numbers_of_orders(field: Field) -> float:
    return field.share_matching(r"^\p{L}{0,4}[-/]?\d[\d/-]{2,}$")


def numbers(field: Field) -> float:
    return field.is_number


def yes_or_no(field: Field) -> float:
    return field.is_flag


def prose(field: Field) -> float:
    return field.share_matching(r"\p{L}\S*\s+\S+\s+\S*\p{L}") * (1 - HALF * repeats(field))


def time_of_day(field: Field) -> float:
    """Lengths of time are written like clocks too, but are mostly short."""
    late = field.share_matching(r"^(?:0?[6-9]|1\d|2[0-3])\D|(?i)[ap]m$")
    return field.share_matching(CLOCK) * min(late / MOSTLY, 1) ** 2


def calendar_periods(field: Field) -> float:
    is_period = field.key in ("year", "month", "week", "day", "hour")
    return is_period or field.share_matching(r"^(?:19[5-9]|20[0-3])\d$") >= MOSTLY


def _share_of_kinds(field: Field, concept: str) -> float:
    """Short names of equipment or parts, with no number or letter of their own and no word of work."""
    named = field.share_saying(concept) - field.share_saying("fault", "replacement", "inspection")
    return min(max(named - field.share_matching(r"\d|[\s_-]\w$|(?:\S+\s+){3}"), 0) / MOSTLY, 1)


def kinds_of_equipment(field: Field) -> float:
    return _share_of_kinds(field, "equipment")


def kinds_of_hardware(field: Field) -> float:
    return _share_of_kinds(field, "hardware")


def _work_types(field: Field) -> dict[str, str]:
    return {code: word for code in field.concepts if (word := usual_work_type(code, field.lexicon))}


def types_of_work(field: Field) -> float:
    return field.share_where(_work_types(field).get)


def failures_and_other_work(field: Field) -> float:
    """A cause of failure, such as "Lubrication", can sound like planned work; so there it must be plain."""
    words = _work_types(field)
    others = [code for code, word in words.items() if word != "failure"]
    is_plain = any(field.concepts[code] & {"planned", "preventive", "outside", "idle"} for code in others)
    is_mixed = bool(others) and "failure" in words.values() and (is_plain or not field.says("fault"))
    return 1 if is_plain and field.says("cause") else is_mixed * min(types_of_work(field) / MOSTLY, 1)


def flags_work(field: Field) -> float:
    """Yes and no under a heading such as "Planned" or "Breakdown"."""
    work = ("preventive", "planned", "unplanned", "failure", "repair")
    return field.says(*work) and field.says_only(*work, "outcome", "work") and field.is_flag


def statuses(field: Field) -> float:
    return field.share_where(lambda code: usual_status(code, field.lexicon)) if field.concepts else 0


def cancels(field: Field) -> float:
    """Open and closed are said of many things."""
    return (statuses(field) >= NEARLY_ALL) * bool(field.share_saying("cancelled"))


def work_and_no_status(field: Field) -> float:
    return types_of_work(field) * (not any(usual_status(code, field.lexicon) for code in field.concepts))


def outcomes(field: Field) -> float:
    return field.share_where(lambda code: usual_outcome(code, field))


def failures_and_survivors(field: Field) -> float:
    """A column of A, B and C has a C too, so letters count only where all are known."""
    found = {usual_outcome(code, field) for code in field.shares}
    if field.filled_share < 1 and len(found) == 1:
        return found != {None} or field.says("failure", "outcome", "mode")
    return (
        "suspended" in found and len(found) > 1 and (None not in found or field.share_saying("censored") > 0)
    )


def no_survivor(field: Field) -> float:
    survivors = field.share_where(lambda code: usual_outcome(code, field) == "suspended")
    return field.filled_share == 1 and (not survivors or field.distinct == 1)


def amounts(field: Field) -> float:
    return field.is_number and min(share_true(field.numbers > 1) / HALF, 1)


def fractions(field: Field) -> float:
    return share_true((field.numbers % 1 != 0) | (field.numbers < 0)) > 0


def starts_at_zero(field: Field) -> float:
    return field.share_among({"0"}) > 0 and not field.is_flag


def open_ends(field: Field) -> float:
    return field.share_matching(OPEN_END) > 0


def spread_like_ages(field: Field) -> float:
    """Serial numbers lie close together, and counts or grades have few values."""
    ages = field.numbers.filter(field.numbers > 0).sort()
    spread = min(math.log2(ages[-1] / ages[0]), 1) if len(ages) else 0
    return (
        spread * (1 - HALF * repeats(field)) * share_true(field.numbers > 0) * certainty(field.distinct - 1)
    )
