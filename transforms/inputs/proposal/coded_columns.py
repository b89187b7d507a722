"""Columns of codes, known by their values: the work type, the status, the part and the class."""

import re

from transforms.inputs.proposal import vocabulary as words
from transforms.inputs.proposal.field import MOSTLY, Field
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.meanings import (
    CAUSE_HEADING,
    PLANNED,
    log_subject,
    usual_cause,
    usual_status,
    usual_work_type,
)
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, USUAL
from transforms.inputs.sources.words import EVERYDAY_WORDS, YES_OR_NO, code_key

_MOST_WORK_TYPES, _MOST_PARTS = 60, 200
_PROSE = re.compile("desc|name|te?xt|comment|message|note|title|remark|subject")
_OF_A_FAILURE = re.compile("fail|fault|defect|damage|repair|break|root|apparent")
_MAY_BE_WORK_TYPE = ("work_type", "status", "failure_mode")


def match_work_type(fit: TableFit) -> None:
    """Finds the column whose values best tell failures from other work. Headings count for little."""
    named, strength = fit.first("work_type"), fit.strength("work_type")
    if named and (fit.source.preset or strength == OWN_NAME):
        return
    candidates = [*(each for name in _MAY_BE_WORK_TYPE for each in fit.fields(name)), *fit.free]
    candidates += fit.fields("asset_class") * (fit.strength("asset_class") < USUAL)
    scores = {field: _work_type_score(field) for field in candidates}
    best = max(scores, key=scores.__getitem__, default=None)
    if best and scores[best] > 0:
        if best is not named or strength < USUAL:
            fit.take("work_type", [best], LIKELY, "its values are types of work")
    elif named and (strength == POSSIBLE or (strength == LIKELY and _sorts_failures(named, fit))):
        fit.drop("work_type")


def _sorts_failures(field: Field, fit: TableFit) -> bool:
    """Whether the column classifies failures and not work: it is in a log of failures, or names trades."""
    return (
        log_subject(fit.survey.title) == "failure"
        or field.share_matching(r"(?i)mech|ele[ck]|hydr|pneu|instr|softw|hardw") >= 0.5
    )


def _work_type_score(field: Field) -> float:
    """The share of known codes, plus 1 if they differ in meaning, plus a little for the heading."""
    is_flag = words.PLANNED_FLAG.fullmatch(field.key) or words.FAILURE_FLAG.fullmatch(field.key)
    if is_flag and field.share_among(YES_OR_NO) >= 0.95:
        return 2.85  # Below only a column that has both a usual heading and known values.
    is_cause = bool(CAUSE_HEADING.search(field.phrase))
    strength = words.heading_strength(field.heading, "work_type", "work_orders")
    if field.distinct > _MOST_WORK_TYPES or field.filled_share < 0.5 or field.share_matching("^.{50}") > 0.1:
        return 0
    if _PROSE.search(field.key) and not is_cause and not re.search("type|class|categ", field.key):
        return 0
    meanings = {code: (usual_cause if is_cause else usual_work_type)(code) for code in field.shares}
    failures = [code for code, meaning in meanings.items() if meaning == "failure"]
    others = [code for code, meaning in meanings.items() if meaning not in (None, "failure")]
    known = sum(field.shares[code] for code in failures + others)
    is_planned = any(PLANNED.search(code.lower()) for code in others)
    if _OF_A_FAILURE.search(field.key) and not is_planned and strength < USUAL:
        return 0  # Causes of failure, such as "Lubrication", can sound like planned work.
    if is_cause and (is_planned or sum(field.shares[code] for code in others) >= 0.1):
        return 1 + known
    if known >= 0.5 and failures and others:
        return 1 + known + 0.3 * strength
    is_everyday = field.share_among(EVERYDAY_WORDS["work_type"]) >= MOSTLY
    return (
        known + 0.3 * strength
        if is_everyday or (known >= 0.5 and strength >= (POSSIBLE if failures else LIKELY))
        else 0
    )


def match_status(fit: TableFit) -> None:
    """Finds the column of order statuses.

    Open and closed are said of many things, so only a column that also cancels counts.
    """
    statuses = EVERYDAY_WORDS["status"]
    if (named := fit.first("status")) and not fit.source.preset and not any(map(usual_status, named.shares)):
        is_type_of_work = (
            sum(share for code, share in named.shares.items() if usual_work_type(code)) >= MOSTLY
        )
        if is_type_of_work and not named.share_among(statuses):
            fit.drop("status")
    for field in fit.free if "status" not in fit.matches else ():
        is_status = field.distinct <= 12 and field.share_among(statuses) >= 0.9
        if is_status and any(statuses.get(code_key(code)) == "cancelled" for code in field.shares):
            fit.take("status", [field], LIKELY, "its values are statuses")
            return


def share_naming(field: Field, names: frozenset[str]) -> float:
    """The share of values that are one of the names, with at most a word on either side and no number."""
    return field.share_matching(rf"(?i)^(?:[a-z]+[ _])?(?:{'|'.join(sorted(names))})s?(?:[ _][a-z]{{2,}})?$")


def match_part(fit: TableFit) -> None:
    for field in fit.free if "part" not in fit.matches else ():
        is_code = 1 < field.distinct <= _MOST_PARTS and not re.search("cause|mode", field.key)
        if is_code and not _PROSE.search(field.key) and share_naming(field, words.PART_WORDS) >= 0.4:
            is_class = share_naming(field, words.EQUIPMENT_WORDS) > 0.9 and "asset_id" in fit.matches
            name = "asset_class" if is_class and not field.varies_within(fit.assets) else "part"
            if name not in fit.matches:
                fit.take(name, [field], POSSIBLE, "its values are names of equipment or parts")
            if name == "part":
                return


def match_class(fit: TableFit) -> None:
    for field in fit.free if fit.strength("asset_class") <= POSSIBLE else ():
        if not field.is_unique and share_naming(field, words.EQUIPMENT_WORDS) >= 0.5:
            fit.take("asset_class", [field], POSSIBLE, "its values are kinds of equipment")
            return
