"""From surveyed exports to proposed sources, each tried on its files and checked against the others."""

import glob
from collections.abc import Iterator
from dataclasses import replace

from transforms.inputs.proposal.choosing import Pins, fit_together, search_as
from transforms.inputs.proposal.codes import propose_codes
from transforms.inputs.proposal.columns import propose_columns, propose_text_reading
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.fit import CLEAR, Match, TableFit
from transforms.inputs.proposal.logs import propose_log_meanings, subject_of
from transforms.inputs.proposal.plausibility import check_together
from transforms.inputs.proposal.populations import propose_attributes, propose_classes
from transforms.inputs.proposal.questions import Answers, ask_about_reading, pins_from_flags
from transforms.inputs.proposal.settling import settle_meanings
from transforms.inputs.proposal.spellings import propose_spellings
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.proposal.trial import try_draft
from transforms.inputs.roles.kinds import kinds
from transforms.inputs.sources.words import first_few, heading_key


def propose_sources(surveys: list[Survey], answers: Answers | None = None) -> list[SourceDraft]:
    answers, groups = answers or Answers(), _alike(surveys)
    fits = _read_with_answers(groups, answers)
    drafts = [draft for group, fit in zip(groups, fits, strict=True) for draft in _drafts(group, fit)]
    if not any(draft.kind == "meters" and draft.is_usable for draft in drafts):
        drafts += [meters for draft in drafts for meters in _meters_on_orders(draft)]
    if not any(draft.fit.declared.stands_alone for draft in drafts if draft.is_usable):
        for draft in [draft for draft in drafts if draft.is_usable]:
            draft.leave_out("no file holds orders or lives to go with it. Once one does, remove the # marks.")
    usable = [draft for draft in drafts if draft.is_usable]
    propose_log_meanings(usable)
    propose_classes(usable)
    for draft in usable:
        settle_meanings(draft, answers)
        propose_text_reading(draft)
    answers.refuse_unused()
    check_together({draft: try_draft(draft) for draft in usable})
    return drafts


def _read_with_answers(groups: list[list[Survey]], answers: Answers) -> list[TableFit]:
    """Each answer may change the other readings, so all are made anew before the next question."""
    pins = [pins_from_flags(group, answers) for group in groups]
    while True:
        fits = fit_together([group[0] for group in groups], pins)
        for at, fit in enumerate(fits if answers.ask else ()):
            if (answered := ask_about_reading(fit, pins[at], answers)) != pins[at]:
                pins[at] = answered
                break
        else:
            return fits


def _alike(surveys: list[Survey]) -> list[list[Survey]]:
    """The tables with the same headings and sheet, largest first."""
    groups: dict[object, list[Survey]] = {}
    for survey in sorted(surveys, key=lambda survey: survey.file):
        headings = tuple(sorted(filter(None, map(heading_key, survey.layout.headings))))
        groups.setdefault((survey.sheet, headings), []).append(survey)
    return [sorted(group, key=lambda survey: -survey.lines.height) for group in groups.values()]


def _drafts(group: list[Survey], fit: TableFit) -> Iterator[SourceDraft]:
    """Like files are one source, unless each has its own asset, population or type of work."""
    if fit.lacking or fit.refusal:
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
    register = search_as(
        failures.survey, kinds()["assets"], Pins(columns={"asset_id": failures.fields("asset_id")})
    ).fit
    register.matches["asset_id"] = failures.matches["asset_id"]
    if not register.is_named("installed_at"):
        return
    if "retired_at" not in register.matches:
        reason = "each unit is listed once, so its life ends here"
        register.matches["retired_at"] = Match([failures.date], reason=reason, is_marked=True)
    draft = _draft(group, register, group)
    for start in register.fields("installed_at")[0].times.drop_nulls().sort().head(1):
        note = "the first installation, since each unit's whole life is listed."
        draft.plant["history_start"] = Proposal(start.date(), note, is_doubtful=True)
    yield draft


def _meters_on_orders(orders: SourceDraft) -> Iterator[SourceDraft]:
    """Orders that state the meter's reading are a log of that meter too."""
    fit = orders.fit
    if not orders.is_usable or not {"meter", "occurred_at"} <= fit.matches.keys():
        return
    roles = {"asset_id": "asset_id", "read_at": "occurred_at", "reading": "meter"}
    matches = {name: fit.matches[own] for name, own in roles.items()}
    source = fit.source.model_copy(update={"kind": "meters", "preset": None})
    draft = _draft(
        orders.surveys,
        replace(fit, source=source, declared=kinds()["meters"], matches=matches),
        orders.surveys,
    )
    draft.keys["skip_empty"] = Proposal(["reading"], "Orders with no reading are passed over.")
    if fit.fields("meter")[0].share_among({"0"}):
        draft.set("placeholders", "reading", Proposal(["0"], "Taken to mean that the meter was not read."))
    yield draft


def _blank_draft(surveys: list[Survey], fit: TableFit) -> SourceDraft:
    patterns = sorted(glob.escape(survey.file) for survey in surveys)
    rival = fit.rival.kind if fit.rival else "no maintenance record"
    kind = Proposal(fit.kind, f"or is it {rival}?", True) if fit.margin < CLEAR else Proposal(fit.kind)
    keys = {"kind": kind, "files": Proposal(patterns if len(patterns) > 1 else patterns[0])}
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
    for name in [name for name in fit.source.mappable if fit.fields(name)]:
        draft.set("columns", name, Proposal([field.address for field in fit.fields(name)]))
    for name in fit.lacking:
        draft.set("columns", name, Proposal("its heading"))
    why = fit.refusal or f"no column was found for {first_few(fit.lacking)}"
    draft.leave_out(f"{why}. To use it, remove the # from its lines, check its kind and name the columns.")
    return draft
