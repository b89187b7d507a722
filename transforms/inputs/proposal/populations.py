"""Which assets are pooled as one class, and which of their columns may explain their lives."""

import re

from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import FEW, HALF, NEARLY_ALL, Field
from transforms.inputs.proposal.titles import labelled_titles
from transforms.inputs.roles.lexicon import words_in
from transforms.inputs.sources.words import first_few

_MOST_ATTRIBUTES, _MOST_LEVELS = 4, 12
# Known only once the life is over, or a mere label.
_CANNOT_EXPLAIN = "status state office fault mode cause retire when cost amount name text remark person place"


def propose_classes(drafts: list[SourceDraft]) -> None:
    """Like assets are pooled only where their names, or a file's, say what they all are.

    The register gets the class too, or its assets that never failed would not count as survivors.
    """
    fleet = [draft for draft in drafts if draft.kind in ("work_orders", "assets")]
    classless = [draft for draft in fleet if "asset_class" not in draft.fit.matches]
    if any(draft.kind == "assets" and draft not in classless for draft in fleet):
        return
    if len(classless) < len(fleet):
        for register in [draft for draft in classless if draft.kind == "assets"]:
            register.troubles.append(
                "No column gives the class, so an asset with no orders is not counted as a survivor of one."
            )
        return
    named = {draft: _equipment_named(draft) for draft in classless}
    shared = set().union(*named.values())
    for draft in classless:
        found = named[draft] or shared
        if len(found) == 1:
            note = (
                f"all assets are pooled as one class, {min(found)}. If they are not alike, remove this line."
            )
            draft.set("defaults", "asset_class", Proposal(min(found), note, is_doubtful=True))
        else:
            note = "Pools all assets. Use it if they are alike and no register gives their class."
            draft.set("defaults", "asset_class", Proposal("pump", note, is_open=True))


def _equipment_named(draft: SourceDraft) -> set[str]:
    survey = draft.surveys[0]
    names = [each for each in survey.fields if each.says("asset", "tag", "equipment", "vehicle", "unit")]

    def kinds_in(text: str) -> set[str]:
        words = (re.sub(r"\d+|(?<![su])s$", "", word) for word in words_in(text))
        return {
            word for word in words if ["equipment" in term for term in survey.lexicon.terms(word)] == [True]
        }

    in_values = {
        word
        for field in names
        for word in kinds_in(next(iter(field.shares), ""))
        if field.share_matching(rf"(?i)\b{word}") >= NEARLY_ALL
    }
    labels = [label for label, _ in labelled_titles(survey)]
    return in_values or kinds_in(
        " ".join([survey.stem, survey.title, *labels, *(each.heading for each in names)])
    )


def propose_attributes(draft: SourceDraft) -> None:
    """Columns headed like a maker, a size or a stress are used. Other groupings are only offered."""
    if draft.kind not in ("assets", "lifetimes"):
        return
    fields = [field for field in draft.fit.free if _could_explain(field)]
    fields.sort(key=lambda field: not field.says("condition"))
    for field in fields[:_MOST_ATTRIBUTES]:
        examples = first_few(field.filled.unique(maintain_order=True).head(3).str.slice(0, 20))
        name = "_".join(words_in(field.heading))
        is_open = not field.says("condition")
        draft.set(
            "attributes", name, Proposal(field.address, f"May explain lives: {examples}", is_open=is_open)
        )


def _could_explain(field: Field) -> bool:
    if not field.key or field.key == "site" or field.says(*_CANNOT_EXPLAIN.split()) or field.is_date:
        return False
    if field.distinct < 2 or field.filled_share < 1 - FEW:
        return False
    if field.is_number and not field.says("id") and field.says("condition"):
        return True
    has_few_levels = field.distinct <= min(_MOST_LEVELS, HALF * len(field.filled))
    return has_few_levels and max(field.shares.values()) <= NEARLY_ALL
