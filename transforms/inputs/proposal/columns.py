"""A source's `columns`, with the constants that go with them."""

import re

import polars as pl

from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import Field
from transforms.inputs.proposal.fit import Match
from transforms.inputs.proposal.titles import asset_in_title, asset_of
from transforms.inputs.proposal.units import propose_unit
from transforms.inputs.proposal.vocabulary import LIKELY, USUAL, heading_strength
from transforms.inputs.sources.words import YES_OR_NO, first_few

_CANCELLED_FLAG = re.compile("(?:is)?(?:cancell?ed|void(?:ed)?|deleted|storniert)(?:flag)?")
_NO_ASSET = r"(?i)^(?:unknown|unassigned|none|tb[acd]|not (?:applicable|assigned|known)|no \w+|x{2,}|\?+)$"


def propose_columns(draft: SourceDraft) -> None:
    fit, survey = draft.fit, draft.surveys[0]
    for name, column in fit.source.mappable.items():
        if name in fit.matches:
            draft.set("columns", name, _mapped(fit.matches[name]))
            if column.unit == "hours":
                propose_unit(draft, column)
        elif survey.has(name):
            draft.set("columns", name, Proposal([], "Its values do not suit its heading."))
    _propose_fallbacks(draft)
    for field in fit.free if draft.kind == "work_orders" else ():
        if _CANCELLED_FLAG.fullmatch(field.key) and field.share_among(YES_OR_NO) >= 0.95:
            draft.keys["cancelled_by"] = Proposal(field.address, "A yes here cancels the order.")
    if fit.named_asset:
        title = asset_in_title(survey)
        note = f"no column names an asset, so all rows are of the one in its {'title' if title else 'name'}."
        draft.set("defaults", "asset_id", Proposal(asset_of(survey), note, is_doubtful=not title))
    elif draft.kind in ("work_orders", "meters") and len(fit.fields("asset_id")) == 1:
        _propose_placeholders(draft, fit.fields("asset_id")[0])
    if draft.kind == "lifetimes" and "component" not in fit.matches:
        note = "All rows are one population, named after the file."
        draft.set("defaults", "component", Proposal(survey.title, note))


def propose_text_reading(draft: SourceDraft) -> None:
    renews = draft.holds("failure") or draft.holds("replacement")
    if renews and "description" in draft.fit.matches and "part" not in draft.fit.matches:
        note = "no column names the part, so it is read from the description. `meantime labels` shows how."
        draft.keys["read_text"] = Proposal(True, note, is_doubtful=True)


def _mapped(match: Match) -> Proposal:
    fields = match.fields
    examples = fields[0].filled.unique(maintain_order=True).head(3).str.slice(0, 30)
    note = f"such as {first_few(examples)}" if len(examples) else "empty so far"
    addresses = fields[0].address if len(fields) == 1 else [field.address for field in fields]
    if match.reason:
        return Proposal(addresses, f"{match.reason}; {note}", match.strength < USUAL)
    if match.strength < USUAL:
        return Proposal(addresses, f"'{fields[0].heading}' is a guess; it holds values {note}", True)
    return Proposal(addresses, note)


def _propose_fallbacks(draft: SourceDraft) -> None:
    fit, cmms = draft.fit, draft.fit.source.cmms
    offered = cmms.fallbacks_among(fit.survey.has) if cmms else {}
    fallbacks = {name: fit.survey.field(heading) for name, heading in offered.items()}
    age, last_good, date = map(fit.first, ("duration", "last_good", "occurred_at"))
    # Some tools give a survivor's age only as the start of its interval.
    if age and last_good and age.filled_share < 1 and "failed" in fit.matches:
        fallbacks["duration"] = last_good
    if date and date.filled_share < 1 and not cmms and not fit.has_row_per_asset:
        dates = [each for each in fit.free if heading_strength(each.heading, "occurred_at", "") >= LIKELY]
        if other := next((each for each in dates if each.is_date), None):
            fallbacks["occurred_at"] = other
    for name, field in fallbacks.items():
        if name in fit.matches and field not in fit.fields(name):
            draft.set(
                "fallback_columns", name, Proposal(field.address, "Read where the column above is empty.")
            )


def _propose_placeholders(draft: SourceDraft, ids: Field) -> None:
    """Proposes the ids that mean "no asset". 0 is one, unless other assets are numbered 1, 2 or 3."""
    values = ids.filled.unique().sort()
    is_zero = values.str.contains(r"^0+(?:\.0)?$")
    is_counted_from_zero = values.cast(pl.Float64, strict=False).is_between(1, 3).any()
    found = values.filter(values.str.contains(_NO_ASSET) | (is_zero & (not is_counted_from_zero)))
    if 0 < len(found) < len(values):
        note = "taken to mean no asset, so these rows are rejected and not pooled as one machine."
        draft.set("placeholders", "asset_id", Proposal(found.to_list(), note, is_doubtful=True))
