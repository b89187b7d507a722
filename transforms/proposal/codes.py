"""Every work-type, status and outcome code of a source, with its count and a proposed meaning."""

from collections.abc import Callable
from pathlib import PurePosixPath

import polars as pl

from transforms.exports.codes import read_codes
from transforms.exports.source import Source
from transforms.exports.words import EVERYDAY_WORDS, YES_OR_NO, code_key, vocabulary
from transforms.proposal import vocabulary as words
from transforms.proposal.draft import Choice, Code, Draft
from transforms.proposal.matching import Matches, usual_work_type
from transforms.proposal.survey import Field, Survey

Meaning = tuple[str | None, str, bool]

_RENEWS = "If it renews the part, move it to replacement."


def propose_codes(draft: Draft, surveys: list[Survey], matches: Matches) -> None:
    source = draft.source()
    if "work_type" in matches:
        field = matches["work_type"].fields[0]
        texts = matches["description"].fields[0] if "description" in matches else None
        codes, blanks = _listed(surveys, matches, field, lambda code: _work_type(code, field, texts, source))
        draft.codes["work_types"] = codes
        if blanks:
            _propose_for_blanks(draft, field, blanks)
        if not any(code.meaning == "failure" for code in codes) and not blanks:
            draft.troubles.append("No code is taken as a failure, so no life can be fitted until one is.")
    elif draft.kind == "work_orders":
        name = surveys[0].sheet or PurePosixPath(surveys[0].file).stem
        named = words.meaning_by_words(name, words.WORK_BY_WORDS)
        work = named if named in ("replacement", "alarm") else "failure"
        note = f"no column tells the type of work, so EVERY row counts as {work}. Is this a log of {work}s?"
        draft.set("defaults", "work_type", Choice(work, note, is_doubtful=True))
    if "status" in matches:
        field = matches["status"].fields[0]
        draft.codes["statuses"] = _listed(surveys, matches, field, lambda code: _status(code, source))[0]
    if "failed" in matches:
        field = matches["failed"].fields[0]
        draft.codes["outcomes"] = _listed(surveys, matches, field, lambda code: _outcome(code, field))[0]
    elif draft.kind == "lifetimes":
        note = "no column tells failures from survivors, so EVERY row counts as a failure."
        draft.set("defaults", "failed", Choice(True, note, is_doubtful=True))


def _propose_for_blanks(draft: Draft, field: Field, blanks: int) -> None:
    meaning = "failure" if words.PLANNED_FLAG.fullmatch(field.key) else "other"
    note = f"{blanks:,} row(s) have no '{field.heading}', and are taken as {meaning}."
    draft.set("defaults", "work_type", Choice(meaning, note, is_doubtful=True))


def _listed(
    surveys: list[Survey], matches: Matches, field: Field, meaning: Callable[[str], Meaning]
) -> tuple[list[Code], int]:
    """The codes of the whole files, commonest first, and how many rows have none."""
    anchor = next(matches[name] for name in ("occurred_at", "finished_at", "duration") if name in matches)
    owner = matches.get("asset_id", anchor)
    columns = []
    for survey in surveys:
        at, *needed = (
            survey.field(each.address).position for each in (field, anchor.fields[0], owner.fields[0])
        )
        cells = survey.cells([at, *needed])
        # A total or footer has neither a date nor an asset, or only its label.
        is_data = cells[needed[0]].is_not_null() | cells[needed[1]].is_not_null()
        is_label = cells[at].str.contains(r"(?i)^(?:\*+|(?:grand )?total|summe):?$").fill_null(False)
        columns.append(cells[at].filter(is_data & ~is_label).alias("code"))
    every = pl.concat(columns)
    counts: dict[str, tuple[str, int]] = {}
    for code, count in (
        every.drop_nulls().value_counts().sort("count", "code", descending=[True, False]).rows()
    ):
        spelling, before = counts.get(code_key(code), (code, 0))
        counts[code_key(code)] = (spelling, before + count)
    return [Code(code, count, *meaning(code)) for code, count in counts.values()], every.null_count()


def _work_type(code: str, field: Field, texts: Field | None, source: Source) -> Meaning:
    key = code_key(code)
    if known := EVERYDAY_WORDS["work_type"].get(key, "other" if key == "other" else None):
        return known, "", False
    is_planned_flag = words.PLANNED_FLAG.fullmatch(field.key)
    if key in YES_OR_NO and (is_planned_flag or words.FAILURE_FLAG.fullmatch(field.key)):
        is_failure = (YES_OR_NO[key] == "true") != bool(is_planned_flag)
        note = f"From the heading '{field.heading}'."
        return ("failure", note, True) if is_failure else ("other", f"{note} {_RENEWS}", True)
    examples = texts.cells.filter(field.cells == code).drop_nulls() if texts else pl.Series(dtype=pl.String)
    meaning = vocabulary(source.preset_codes("work_type")).get(key) or usual_work_type(code)
    note = "A guess from the code."
    if meaning is None:
        faults = examples.str.contains(words.FAULT_IN_TEXT).sum() / max(len(examples), 1)
        is_failure = faults >= 0.4 and len(examples) >= 5
        meaning = "failure" if is_failure else "other"
        note = f"{faults:.0%} of its texts speak of a fault." if is_failure else "Not a code we know."
    elif meaning == "other":
        note = _RENEWS
    if len(examples):
        note += f" Such as: {examples.mode().sort()[0][:50]}"
    return meaning, note, True


def _status(code: str, source: Source) -> Meaning:
    if known := read_codes("", pl.Series([code]), source.mappable["status"], source)[0][0]:
        return known, "", False
    if guess := words.meaning_by_words(code, words.STATUS_BY_WORDS):
        return guess, "A guess from the code.", True
    return None, "Not a code we know. Its rows count as history until you list it.", True


def _outcome(code: str, field: Field) -> Meaning:
    key = code_key(code)
    flag = EVERYDAY_WORDS["failed"].get(key)
    if key == "f" and not field.share_among({"t"}):
        return "failed", "F is taken as failure, and not as false.", not field.share_among({"s", "c"})
    if flag is None:
        is_failure = words.meaning_by_words(code, words.WORK_BY_WORDS) == "failure"
        return ("failed" if is_failure else None), "Not a code we know.", True
    is_inverted = key in YES_OR_NO and bool(words.CENSORED_FLAG.fullmatch(field.key))
    is_unclear = (
        key in YES_OR_NO and words.heading_strength(field.heading, "failed", "lifetimes") < words.USUAL
    )
    note = f"From the heading '{field.heading}'." if is_unclear else ""
    return ("failed" if (flag == "true") != is_inverted else "suspended"), note, is_unclear
