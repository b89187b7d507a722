"""Every work-type, status and outcome code of a source, with its count and a proposed meaning."""

from collections.abc import Callable, Sequence

import polars as pl

from transforms.inputs.proposal.draft import Code, Proposal, SourceDraft
from transforms.inputs.proposal.evidence.tables import tells_survivors
from transforms.inputs.proposal.evidence.values import flags_work
from transforms.inputs.proposal.field import FEW, HALF, Field, certainty
from transforms.inputs.proposal.fit import TableFit, joined_codes
from transforms.inputs.proposal.meanings import usual_outcome, usual_status, usual_work_type
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import EVERYDAY_WORDS, YES_OR_NO, code_key, vocabulary
from transforms.inputs.values.codes import read_codes

Meaning = tuple[str | None, str, bool]

_RENEWS = "If it renews the part, move it to replacement."
# The gaps of failures vary about as much as they are long, and those of planned work far less.
_EVEN_GAPS = 0.35
_TEXTS_READ = 200
_UNKNOWN = "Not a code we know."


def propose_codes(draft: SourceDraft, surveys: list[Survey]) -> None:
    """`surveys` are all the files like this source's, whose codes it may meet later."""
    fit, source = draft.fit, draft.source()
    if "work_type" in fit.matches:
        _propose_work_types(draft, surveys, source)
    if "status" in fit.matches:
        draft.codes["statuses"] = _listed(surveys, fit, "status", lambda code: _status(code, fit, source))[0]
    if outcome := fit.first("failed"):
        _propose_outcomes(draft, surveys, outcome)
    elif draft.kind == "lifetimes" and not tells_survivors(fit):
        note = "no column tells failures from survivors, so EVERY row counts as a failure."
        draft.set("defaults", "failed", Proposal(True, note, is_doubtful=True))


def _listed(
    surveys: list[Survey], fit: TableFit, name: str, meaning: Callable[[str], Meaning]
) -> tuple[list[Code], int]:
    """The codes of the whole files, commonest first, and how many rows have none."""
    anchors = [
        each for other in ("occurred_at", "finished_at", "duration", "asset_id") for each in fit.fields(other)
    ]
    columns = []
    for survey in surveys:
        places, needed = (
            [survey.field(each.address).position for each in fields] for fields in (fit.fields(name), anchors)
        )
        cells = survey.cells([*places, *needed])
        # A set of statuses is joined by spaces, and read word by word.
        codes = cells[places[0]] if name == "status" else joined_codes([cells[at] for at in places])
        # A total or footer has neither a date nor an asset, or only its label.
        is_data = joined_codes([cells[at] for at in needed]).is_not_null()
        is_label = codes.str.contains(r"(?i)^(?:\*+|(?:grand )?total|summe):?$").fill_null(False)
        columns.append(codes.filter(is_data & ~is_label).alias("code"))
    every = pl.concat(columns)
    counts: dict[str, tuple[str, int]] = {}
    for code, count in (
        every.drop_nulls().value_counts().sort("count", "code", descending=[True, False]).rows()
    ):
        spelling, before = counts.get(code_key(code), (code, 0))
        counts[code_key(code)] = (spelling, before + count)
    return [Code(code, count, *meaning(code)) for code, count in counts.values()], every.null_count()


def _propose_work_types(draft: SourceDraft, surveys: list[Survey], source: Source) -> None:
    fit = draft.fit
    field = fit.fields("work_type")[0]
    codes, blanks = _listed(surveys, fit, "work_type", lambda code: _work_type(code, fit, source))
    if field.share_saying("failure"):
        note = "Beside failures, an error is taken for an alarm."
        codes = [_guessed(each, "alarm", note) if code_key(each.code) == "error" else each for each in codes]
    is_blank_failure = blanks and (_marks_planned_work(field) or _lists_faults(field))
    if not any(code.meaning == "failure" for code in codes) and not is_blank_failure:
        codes = _by_regularity(codes, fit)
    draft.codes["work_types"] = codes
    for start, end in fit.end_codes.items():
        draft.set("end_codes", start, Proposal(end, "The row that ends it gives the stop its length."))
    if field.share_saying("running") >= FEW and not fit.end_codes and "work_order_id" not in fit.matches:
        draft.keys["state_log"] = Proposal(True, "Each row begins a period in one state.")
    if blanks:
        meaning = "failure" if is_blank_failure else "other"
        note = f"{blanks:,} row(s) have no '{field.heading}', and are taken as {meaning}."
        draft.set("defaults", "work_type", Proposal(meaning, note, is_doubtful=True))


def _guessed(code: Code, meaning: str, note: str) -> Code:
    return code._replace(meaning=meaning, note=note, is_doubtful=True)


def _marks_planned_work(field: Field) -> bool:
    return bool(flags_work(field)) and field.says("planned", "preventive") and not field.says("unplanned")


def _lists_faults(field: Field) -> bool:
    """Whether an unknown code is a fault: so among causes, unless many name states or outside causes."""
    blameless = sum(bool(said & {"outside", "running", "idle"}) for said in field.concepts.values())
    return field.says("cause", "fault") and blameless < FEW * len(field.shares)


def _work_type(code: str, fit: TableFit, source: Source) -> Meaning:
    key, field, lexicon = code_key(code), fit.fields("work_type")[0], fit.survey.lexicon
    if key in map(code_key, fit.end_codes.values()):
        return "other", "It ends a stop that another row starts.", True
    if key in map(code_key, fit.end_codes):
        return usual_work_type(code, lexicon) or "failure", "It starts a stop.", True
    if known := EVERYDAY_WORDS["work_type"].get(key):
        return known, "", False
    if key in YES_OR_NO and flags_work(field):
        is_failure = (YES_OR_NO[key] == "true") != _marks_planned_work(field)
        note = f"From the heading '{field.heading}'."
        return ("failure", note, True) if is_failure else ("other", f"{note} {_RENEWS}", True)
    texts = fit.first("description")
    examples: Sequence[str] = (
        texts.cells.filter(field.cells == code).drop_nulls().head(_TEXTS_READ).to_list() if texts else []
    )
    meaning = vocabulary(source.preset_codes("work_type")).get(key) or usual_work_type(code, lexicon)
    note = _RENEWS if meaning == "other" else "A guess from the code."
    if meaning is None and (
        _lists_faults(field) or (field.says("cause") and lexicon.concepts(code) & {"hardware", "trade"})
    ):
        meaning, note = "failure", "A reason for a stop that is not planned work."
    elif meaning is None:
        if key == "other":
            return "other", "", False
        faults = sum("fault" in lexicon.concepts(text) for text in examples) / max(len(examples), 1)
        is_failure = faults * certainty(len(examples)) > 2 * FEW
        meaning = "failure" if is_failure else "other"
        note = f"{faults:.0%} of its texts speak of a fault." if is_failure else _UNKNOWN
    if len(examples):
        note += f" Such as: {pl.Series(examples).mode().sort()[0][:50]}"
    return meaning, note, True


def _by_regularity(codes: list[Code], fit: TableFit) -> list[Code]:
    """Guesses unknown codes from the variation of their gaps on each asset: even gaps mean planned work."""
    if fit.date is None:
        return codes
    rows = pl.DataFrame({"code": fit.fields("work_type")[0].cells, "asset": fit.assets, "at": fit.date.times})
    gap = pl.col("at").diff().dt.total_seconds()
    variation = dict(
        rows.drop_nulls()
        .sort("at")
        .group_by("code", "asset")
        .agg(variation=gap.std() / gap.mean(), gaps=gap.count())
        .filter(pl.col("gaps") >= 3, pl.col("variation").is_finite())
        .group_by("code")
        .agg(pl.median("variation"))
        .rows()
    )
    is_planned_known = any(not code.note.startswith(_UNKNOWN) for code in codes)
    if not is_planned_known and min(variation.values(), default=1) > _EVEN_GAPS:
        return codes
    note = "It comes at uneven gaps, as failures do."
    return [
        _guessed(code, "failure", note)
        if code.note.startswith(_UNKNOWN) and variation.get(code.code, 0) > HALF
        else code
        for code in codes
    ]


def _status(code: str, fit: TableFit, source: Source) -> Meaning:
    if known := read_codes("", pl.Series([code]), source.mappable["status"], source)[0][0]:
        return known, "", False
    if guess := usual_status(code, fit.survey.lexicon):
        return guess, "A guess from the code.", True
    return None, f"{_UNKNOWN} Its rows count as history until you list it.", True


def _propose_outcomes(draft: SourceDraft, surveys: list[Survey], field: Field) -> None:
    """Proposes which codes are failures and which suspensions.

    Where none says failure, unknown codes are taken for failure modes, and empty cells get the outcome that
    is left.
    """
    codes, blanks = _listed(surveys, draft.fit, "failed", lambda code: _outcome(code, field))
    known = {code.meaning for code in codes}
    is_mode = field.says("mode", "cause")
    if "failed" not in known or is_mode or (field.is_number and "suspended" in known):
        note = "Taken for the name of a way to fail."
        if sum(code.meaning is None for code in codes) > 1 and "failure_mode" not in draft.fit.matches:
            draft.set("columns", "failure_mode", Proposal(field.address, "Its codes also name the mode."))
        codes = [code if code.meaning else _guessed(code, "failed", note) for code in codes]
    draft.codes["outcomes"] = codes
    if blanks and len(found := {code.meaning for code in codes} - {None}) == 1:
        is_failed = found == {"suspended"}
        taken = "failures" if is_failed else "survivors"
        note = f"{blanks:,} row(s) have no '{field.heading}', and are taken as {taken}."
        draft.set("defaults", "failed", Proposal(is_failed, note, is_doubtful=True))


def _outcome(code: str, field: Field) -> Meaning:
    key, meaning = code_key(code), usual_outcome(code, field)
    if meaning is None:
        return None, _UNKNOWN, True
    if key == "f" and meaning == "failed":
        return meaning, "F is taken as failure, and not as false.", not field.share_among({"s", "c"})
    if key in YES_OR_NO:
        is_unclear = not field.says("failure", "outcome") or field.says("censored")
        return meaning, f"From the heading '{field.heading}'.", is_unclear
    return meaning, "A guess from the code.", key not in EVERYDAY_WORDS["failed"]
