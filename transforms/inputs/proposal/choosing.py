"""Which kind each table is: first alone, then in the light of the others."""

from collections.abc import Mapping
from typing import NamedTuple

from transforms.inputs.proposal.events import pair_events
from transforms.inputs.proposal.evidence.tables import measure_table
from transforms.inputs.proposal.field import HALF, Field
from transforms.inputs.proposal.fit import Match, Others, TableFit
from transforms.inputs.proposal.joins import join_columns
from transforms.inputs.proposal.search import Search, weigh
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.roles.kinds import KindOfTable, kinds
from transforms.inputs.sources.preset import Preset, presets
from transforms.inputs.sources.source import Source

NO_KIND = "none"
_TOO_LITTLE = "too little in it speaks of a maintenance record"
_OBJECTIONS = {
    "fixed_steps": "its rows come at fixed steps, as measurements do",
    "speaks_of_other_things": "its headings speak of people or trade, so it is no maintenance record",
}


class Pins(NamedTuple):
    """What the user has settled. A role with no columns is not read."""

    kind: str | None = None
    columns: Mapping[str, list[Field]] = {}


def fit_together(surveys: list[Survey], pins: list[Pins]) -> list[TableFit]:
    """A register is known by the logs' ids, and the logs' asset columns then by the register."""
    fits = [best_fit(survey, each) for survey, each in zip(surveys, pins, strict=True)]
    for at in [*range(len(fits))] * 2 if fits[1:] else ():
        others = tuple(fit for fit in fits if fit is not fits[at] and not fit.lacking)
        fits[at] = best_fit(surveys[at], pins[at], others)
    return fits


def best_fit(survey: Survey, pins: Pins, others: Others = ()) -> TableFit:
    """The likeliest kind. One whose score is below 0 is less likely than no maintenance record at all."""
    searches = {name: search_as(survey, kind, pins, others) for name, kind in kinds().items()}
    fits = {name: search.fit for name, search in searches.items()}
    degrees = {name: table_degrees(fit, fits) for name, fit in fits.items()}
    for name, fit in fits.items():
        fit.score = weigh(degrees[name], fit.declared.evidence)
    ranked = sorted(fits.values(), key=lambda fit: (bool(fit.lacking), -fit.score))
    if ranked[0].lacking or ranked[0].score <= 0:
        ranked.sort(key=lambda fit: -fit.score)
    best = fits.get(pins.kind or "", ranked[0])
    if pins.kind is None:
        best.rival = next((fit for fit in ranked[1:] if not fit.lacking and fit.score > 0), None)
        best.margin = abs(best.score - (best.rival.score if best.rival else 0))
    if pins.kind == NO_KIND:
        best.refusal = "you answered that it is no source"
    elif pins.kind is None and (best.score <= 0 or best.lacking):
        objections = (why for name, why in _OBJECTIONS.items() if degrees["work_orders"][name] >= HALF)
        best.refusal = next(objections, None if best.score > 0 else _TOO_LITTLE)
    searches[best.kind].measure_margins()
    pair_events(best)
    return best


def table_degrees(fit: TableFit, fits: Mapping[str, TableFit]) -> dict[str, float]:
    return {name: measure_table(name, fit, fits) for name in fit.declared.evidence}


def search_as(survey: Survey, kind: KindOfTable, pins: Pins, others: Others = ()) -> Search:
    find_preset = {"work_orders": _preset_of, "pm_schedule": _schedule_preset_of}.get(kind.name)
    preset = find_preset(survey) if find_preset else None
    fit = TableFit(survey, Source(kind=kind.name, files=["*"], preset=preset), kind, others)
    if cmms := fit.source.cmms:
        # SAP shows an empty Equipment column for work on locations, and empty actual dates for open work.
        found = cmms.columns_among(lambda heading: survey.has(heading) and survey.field(heading).distinct > 0)
        fit.matches = {name: Match([survey.field(each) for each in found[name]]) for name in found}
        unread = [*cmms.never_read, *cmms.cancelled_by, *cmms.planned_at]
        unread += cmms.fallbacks_among(survey.has).values()
        fit.set_aside = [survey.field(heading) for heading in unread if survey.has(heading)]
    answered = {name: Match(fields, reason="as you answered") for name, fields in pins.columns.items()}
    fit.matches |= {name: match for name, match in answered.items() if name in kind.roles}
    search = Search(fit)
    join_columns(fit, settled=answered.keys())
    for name in [name for name, fields in pins.columns.items() if not fields]:
        fit.drop(name)
    return search


def _preset_of(survey: Survey) -> str | None:
    counts = {name: _count_marks(survey, preset) for name, preset in presets().items()}
    return max((name for name in counts if counts[name]), key=counts.__getitem__, default=None)


def _schedule_preset_of(survey: Survey) -> str | None:
    """The system whose list of PMs has three of these headings, and all that a line needs."""
    for name, preset in presets().items():
        lists = preset.for_schedule()
        marks = {survey.field(mark) for mark in lists.marks if survey.has(mark)}
        if len(marks) > 2 and {"pm_id", "asset_id", "interval"} <= lists.columns_among(survey.has).keys():
            return name
    return None


def _count_marks(survey: Survey, preset: Preset) -> int:
    """How many of a system's headings the table has; 0 if it is not from that system."""
    found = preset.columns_among(survey.has)
    if not {"occurred_at", "finished_at"} & found.keys() or "asset_id" not in found:
        return 0  # Such as the same system's equipment list.
    marks = {survey.field(mark) for mark in preset.marks if survey.has(mark)}
    # Many systems have an "Order Type" or a "Maintenance Type", so most of the header must agree too.
    known = {survey.field(heading) for heading in {*preset.headings, *preset.marks} if survey.has(heading)}
    is_from = len(marks) > 2 or (len(marks) == 2 and len(known) >= HALF * len(survey.fields))
    return is_from * (len(marks) + len(known))
