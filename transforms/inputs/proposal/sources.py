"""From surveyed exports to proposed sources, each tried on its files and checked against the others."""

import glob
from collections.abc import Iterator

from transforms.inputs.proposal.codes import propose_codes
from transforms.inputs.proposal.columns import propose_columns, propose_text_reading
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.proposal.links import fit_together
from transforms.inputs.proposal.logs import propose_log_meanings, subject_of
from transforms.inputs.proposal.matching import fit_as
from transforms.inputs.proposal.plausibility import check_together
from transforms.inputs.proposal.populations import propose_attributes, propose_classes
from transforms.inputs.proposal.questions import Ask, settle_by_asking
from transforms.inputs.proposal.spellings import propose_spellings
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.proposal.trial import try_draft
from transforms.inputs.proposal.vocabulary import LIKELY, USUAL
from transforms.inputs.sources.words import first_few, heading_key

_NEED_A_HISTORY = ("assets", "meters", "labels")


def propose_sources(surveys: list[Survey], ask: Ask | None = None) -> list[SourceDraft]:
    groups = _alike(surveys)
    drafts = [
        draft
        for group, fit in zip(groups, fit_together(groups), strict=True)
        for draft in _drafts(group, fit)
    ]
    if all(draft.kind in _NEED_A_HISTORY for draft in drafts if draft.is_usable):
        for draft in [draft for draft in drafts if draft.is_usable]:
            draft.leave_out("no file holds orders or lives to go with it. Once one does, remove the # marks.")
    usable = [draft for draft in drafts if draft.is_usable]
    propose_log_meanings(usable)
    propose_classes(usable)
    if ask:
        settle_by_asking(usable, ask)
    for draft in usable:
        propose_text_reading(draft)
    check_together({draft: try_draft(draft) for draft in usable})
    return drafts


def _alike(surveys: list[Survey]) -> list[list[Survey]]:
    """The tables with the same headings and sheet, largest first."""
    groups: dict[object, list[Survey]] = {}
    for survey in sorted(surveys, key=lambda survey: survey.file):
        headings = tuple(sorted(filter(None, map(heading_key, survey.layout.headings))))
        groups.setdefault((survey.sheet, headings), []).append(survey)
    return [sorted(group, key=lambda survey: -survey.lines.height) for group in groups.values()]


def _drafts(group: list[Survey], fit: TableFit) -> Iterator[SourceDraft]:
    """Like files are one source, unless each has its own asset, population or type of work."""
    if fit.lacking or fit.veto:
        yield _unrecognised(group, fit)
    elif fit.named_asset or (fit.kind == "lifetimes" and "component" not in fit.matches):
        for survey in group:
            yield _draft([survey], fit.moved_to(survey), group if fit.named_asset else [survey])
    elif fit.kind == "work_orders" and "work_type" not in fit.matches:
        by_subject: dict[str | None, list[Survey]] = {}
        for survey in group:
            by_subject.setdefault(subject_of(survey, group), []).append(survey)
        yield from (_draft(part, fit.moved_to(part[0]), group) for part in by_subject.values())
        yield from _unit_register(group, fit)
    else:
        yield _draft(group, fit, group)


def _unit_register(group: list[Survey], failures: TableFit) -> Iterator[SourceDraft]:
    """A list of units, each with its dates of installation and of failure, is their register too."""
    if not failures.has_row_per_asset or not failures.date:
        return
    known = {"asset_id": failures.matches["asset_id"]}
    register = fit_as(failures.survey, "assets", known)
    if register.strength("installed_at") < LIKELY:
        return
    if "retired_at" not in register.matches:
        register.take(
            "retired_at", [failures.date], LIKELY, "each unit is listed once, so its life ends here"
        )
    draft = _draft(group, register, group)
    starts = register.fields("installed_at")[0].times.drop_nulls().sort()
    if len(starts) and register.strength("installed_at") >= USUAL:
        note = "the first installation, since each unit's whole life is listed."
        draft.plant["history_start"] = Proposal(starts[0].date(), note, is_doubtful=True)
    yield draft


def _blank_draft(surveys: list[Survey], fit: TableFit) -> SourceDraft:
    patterns = sorted(glob.escape(survey.file) for survey in surveys)
    keys = {"kind": Proposal(fit.kind), "files": Proposal(patterns if len(patterns) > 1 else patterns[0])}
    if surveys[0].sheet is not None:
        keys["sheet"] = Proposal(surveys[0].sheet)
    if fit.source.preset and fit.source.cmms:
        keys["preset"] = Proposal(fit.source.preset, fit.source.cmms.title)
    return SourceDraft(surveys, fit, keys)


def _draft(surveys: list[Survey], fit: TableFit, alike: list[Survey]) -> SourceDraft:
    draft = _blank_draft(surveys, fit)
    propose_columns(draft)
    propose_attributes(draft)
    propose_codes(draft, alike)
    propose_spellings(draft, alike)
    return draft


def _unrecognised(surveys: list[Survey], fit: TableFit) -> SourceDraft:
    draft = _blank_draft(surveys, fit)
    for name, match in fit.matches.items():
        draft.set("columns", name, Proposal([field.address for field in match.fields]))
    for name in fit.lacking:
        draft.set("columns", name, Proposal("its heading"))
    why = fit.veto or f"no column was found for {first_few(fit.lacking)}"
    draft.leave_out(f"{why}. To use it, remove the # from its lines, check its kind and name the columns.")
    return draft
