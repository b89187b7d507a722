"""A source's `columns` and the other settings that name a column, with the constants that go with them."""

import re
from datetime import date

import polars as pl

from transforms.inputs.layout.part_lists import separators_in
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.evidence.values import suits
from transforms.inputs.proposal.field import Field
from transforms.inputs.proposal.fit import Match
from transforms.inputs.proposal.titles import asset_of
from transforms.inputs.proposal.units import propose_unit
from transforms.inputs.roles.lexicon import words_in
from transforms.inputs.sources.hierarchy import find_hierarchy_separator
from transforms.inputs.sources.words import first_few

_ANY_START = date(2000, 1, 1)


def propose_columns(draft: SourceDraft) -> None:
    fit, survey = draft.fit, draft.surveys[0]
    for name, role in fit.declared.roles.items():
        table, _, key = role.setting.rpartition(".")
        if fit.fields(name) and role.setting:
            (draft.tables.setdefault(table, {}) if table else draft.keys)[key] = _mapped(fit.matches[name])
            if role.column and role.column.unit == "hours" and f"{name}_units" not in fit.matches:
                propose_unit(draft, role.column)
        elif name in fit.near_misses and role.column and not survey.has(name):
            note = f"'{fit.near_misses[name].heading}' is not read. If it holds {name}, remove the #."
            draft.set("columns", name, Proposal(fit.near_misses[name].address, note, True, is_open=True))
        elif role.column and survey.has(name):
            draft.set("columns", name, Proposal([], "Its values do not suit its heading."))
    _propose_fallbacks(draft)
    if strange := [f"'{each.heading}'" for each in fit.free if not all(each.terms) and each.distinct > 1]:
        draft.troubles.append(
            f"Not read, since their headings have words that we do not know: {first_few(strange)}."
        )
    if fit.named_asset:
        match = fit.matches["asset_id"]
        note = f"no column names an asset, so all rows are of the one in its {match.reason}."
        draft.set("defaults", "asset_id", Proposal(asset_of(survey), note, match.is_doubtful))
    elif len(fit.fields("asset_id")) == 1 and fit.kind != "lifetimes":
        _propose_placeholders(draft, fit.fields("asset_id")[0])
        _propose_hierarchy(draft)
    if draft.kind == "lifetimes" and "component" not in fit.matches:
        note = "All rows are one population, named after the file."
        draft.set("defaults", "component", Proposal(survey.title, note))
    if fit.kind == "readings" and "quantity" not in fit.matches:
        _propose_quantities(draft)
    if elapsed := fit.first("elapsed"):
        _propose_start(draft, elapsed)
    if draft.kind == "work_orders" and (parts := fit.first("part")) and (signs := separators_in(parts.cells)):
        draft.keys["part_separators"] = Proposal(signs, "some cells list several parts.", is_doubtful=True)


def propose_text_reading(draft: SourceDraft) -> None:
    renews = draft.holds("failure") or draft.holds("replacement")
    if renews and "description" in draft.fit.matches and "part" not in draft.fit.matches:
        note = "no column names the part, so it is read from the description. `meantime labels` shows how."
        draft.keys["read_text"] = Proposal(True, note, is_doubtful=True)


def _mapped(match: Match) -> Proposal:
    fields = match.fields
    examples = fields[0].filled.unique(maintain_order=True).head(3).str.slice(0, 30)
    notes = [match.reason, f"such as {first_few(examples)}" if len(examples) else "empty so far"]
    if match.is_doubtful and not match.reason:
        notes[0] = f"'{fields[0].heading}' is a guess"
    if match.is_doubtful and match.rival:
        notes.append(f"or is it '{match.rival.heading}'?")
    addresses = [field.address for field in fields]
    return Proposal(
        addresses if fields[1:] else addresses[0], "; ".join(filter(None, notes)), match.is_doubtful
    )


def _propose_fallbacks(draft: SourceDraft) -> None:
    fit, cmms = draft.fit, draft.fit.source.cmms
    offered = cmms.fallbacks_among(fit.survey.has) if cmms else {}
    fallbacks = {name: fit.survey.field(heading) for name, heading in offered.items()}
    for name in () if cmms or fit.has_row_per_asset else ("occurred_at", "description"):
        if (first := fit.first(name)) and first.filled_share < 1 and fit.kind == "work_orders":
            role = fit.declared.roles[name]
            fallbacks[name] = next(
                (each for each in fit.free if each.names(role) and suits(each, role)), first
            )
    for name, field in fallbacks.items():
        if name in fit.matches and field not in fit.fields(name):
            draft.set(
                "fallback_columns", name, Proposal(field.address, "Read where the column above is empty.")
            )


def _propose_placeholders(draft: SourceDraft, ids: Field) -> None:
    """Proposes the ids that mean "no asset". 0 is one, unless other assets are numbered 1, 2 or 3."""
    values = ids.filled.unique().sort()
    is_counted_from_zero = values.cast(pl.Float64, strict=False).is_between(1, 3).any()
    found = [] if is_counted_from_zero else values.filter(values.str.contains(r"^0+(?:\.0)?$")).to_list()
    for code in values.filter(~values.str.contains(r"\d")):
        if "unknown" in ids.lexicon.concepts(code) or re.fullmatch(r"(?i)x{2,}|\?+", code):
            found.append(code)
    if 0 < len(found) < len(values) and draft.kind != "assets":
        note = "taken to mean no asset, so these rows are rejected and not pooled as one machine."
        draft.set("placeholders", "asset_id", Proposal(found, note, is_doubtful=True))


def _propose_hierarchy(draft: SourceDraft) -> None:
    ids = pl.concat(each.cells for name in ("asset_id", "parent_id") for each in draft.fit.fields(name))
    if draft.kind in ("assets", "work_orders") and (sign := find_hierarchy_separator(ids)):
        draft.keys["hierarchy_separator"] = Proposal(sign, "The ids spell out a tree.")


def _propose_quantities(draft: SourceDraft) -> None:
    """With no column of quantities, each column of values is one, named by its heading."""
    fit, role = draft.fit, draft.fit.declared.roles["value"]
    fields = [*fit.fields("value"), *(each for each in fit.free if each.names(role) and suits(each, role))]
    draft.tables["columns"].pop("value")
    for each in sorted(fields, key=lambda each: each.position):
        name = each.address if each.says("measure") or fields[1:] else fit.survey.title
        draft.set("quantities", "_".join(words_in(name)), Proposal(each.address))


def _propose_start(draft: SourceDraft, elapsed: Field) -> None:
    note = f"the file does not say from when '{elapsed.heading}' counts. Dates depend on it, but not lives."
    draft.keys["times_from"] = Proposal(_ANY_START, note, is_doubtful=True)
    unit = next(
        (each for each in ("hours", "minutes", "seconds", "weeks", "months", "years") if elapsed.says(each)),
        "days",
    )
    draft.set(
        "units", "occurred_at", Proposal(unit, "Or is it another unit of time?", not elapsed.says(unit))
    )
