"""Which of a table's columns are ours, if it is of a given kind: by preset, by heading, then by content."""

import re

from transforms.inputs.proposal import coded_columns, dates, identity, life_data, readings
from transforms.inputs.proposal.events import match_events
from transforms.inputs.proposal.field import MOSTLY, Field
from transforms.inputs.proposal.fit import Match, TableFit
from transforms.inputs.proposal.survey import Survey
from transforms.inputs.proposal.vocabulary import LIKELY, OWN_NAME, POSSIBLE, USUAL, heading_strength
from transforms.inputs.sources.preset import Preset, presets
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import EVERYDAY_WORDS, YES_OR_NO
from warehouse.registry import Column, Type

_MOST_CODES = 200
_OFTEN_EMPTY = ("retired_at", "failed", "failure_mode")
_COST_PART = re.compile("lab|part|mat|tool|serv|contract|vendor|commercial|other|additional|misc")


def presets_of(survey: Survey) -> list[str]:
    return [name for name, preset in presets().items() if _is_from(survey, preset)]


def _is_from(survey: Survey, preset: Preset) -> bool:
    if not {"occurred_at", "finished_at"} & set(preset.columns_among(survey.has)):
        return False  # Such as the same system's equipment list.
    marks = {survey.field(mark) for mark in preset.marks if survey.has(mark)}
    # Many systems have an "Order Type" or a "Maintenance Type", so most of the header must agree too.
    known = {survey.field(heading) for heading in {*preset.headings, *preset.marks} if survey.has(heading)}
    return len(marks) >= 3 or (len(marks) == 2 and len(known) >= len(survey.fields) / 2)


def fit_as(survey: Survey, kind: str, known: dict[str, Match], preset: str | None = None) -> TableFit:
    """`known` has the columns that other files have settled."""
    fit = TableFit(survey, Source(kind=kind, files=["*"], preset=preset))
    if cmms := fit.source.cmms:
        # SAP shows an empty Equipment column for work on locations, and empty actual dates for open work.
        found = cmms.columns_among(lambda heading: survey.has(heading) and survey.field(heading).distinct > 0)
        fit.matches = {name: Match([survey.field(each) for each in found[name]], USUAL) for name in found}
        unread = [
            *cmms.never_read,
            *cmms.cancelled_by,
            *cmms.planned_at,
            *cmms.fallbacks_among(survey.has).values(),
        ]
        fit.set_aside = [survey.field(heading) for heading in unread if survey.has(heading)]
    for name, match in known.items():
        if name in fit.source.mappable:
            fit.take(name, [survey.field(each.address) for each in match.fields], *match[1:])
    _match_headings(fit)
    for step in _CONTENT_STEPS.get(kind, ()) if survey.fields else ():
        step(fit)
    return fit


def _match_headings(fit: TableFit) -> None:
    """The surest pairs first; among equals, the fullest column, then the leftmost."""
    free = [field for field in fit.survey.fields if field in fit.free or not field.distinct]
    pairs = [
        (strength, field, column)
        for field in free
        for name, column in fit.source.mappable.items()
        if field not in fit.set_aside and (strength := heading_strength(field.heading, name, fit.kind))
    ]
    pairs.sort(key=lambda pair: (-pair[0], pair[1].filled_share < 0.5, pair[1].position))
    for strength, field, column in pairs:
        is_free = field in free and column.name not in fit.matches
        if is_free and (strength == OWN_NAME or _suits(field, column, strength)):
            fit.matches[column.name] = Match([field], strength)
            free.remove(field)


def _sum_cost_parts(fit: TableFit) -> None:
    """Where no column is the total, labour, parts and the like add up to it."""
    if fit.strength("cost") == POSSIBLE:
        column = fit.source.mappable["cost"]
        parts = [
            field
            for field in (*fit.fields("cost"), *fit.free)
            if _COST_PART.search(field.key)
            and heading_strength(field.heading, "cost", fit.kind)
            and _suits(field, column, USUAL)
        ]
        if len(parts) > 1:
            fit.take("cost", parts, LIKELY, "no column is the total, so these are added up")


def _suits(field: Field, column: Column, strength: int) -> bool:
    if not field.distinct:
        return False
    if strength <= LIKELY and field.filled_share < 0.1 and column.name not in _OFTEN_EMPTY:
        return False
    if column.type is Type.TIME:
        return field.is_date or (strength > POSSIBLE and field.date_share >= MOSTLY)
    if column.type in (Type.NUMBER, Type.INTEGER):
        return field.number_share(column) >= MOSTLY
    if column.name == "failed":
        return field.distinct <= life_data.MOST_OUTCOMES
    if column.type is Type.FLAG:
        return field.share_among(EVERYDAY_WORDS.get(column.name, YES_OR_NO)) >= MOSTLY
    if column.name == "work_order_id":
        return strength >= USUAL or (field.distinct == len(field.filled) and not field.is_date)
    return not field.is_date and (not column.allowed or field.distinct <= _MOST_CODES)


# In order, since each step may use what the ones before it found.
_CONTENT_STEPS = {
    "work_orders": (
        dates.match_order_dates,
        coded_columns.match_work_type,
        coded_columns.match_status,
        coded_columns.match_part,
        identity.match_logged_asset,
        identity.match_order_number,
        match_events,
        _sum_cost_parts,
    ),
    "assets": (identity.match_register_key, dates.match_installation, coded_columns.match_class),
    "meters": (identity.match_logged_asset, dates.match_reading_date, readings.match_reading),
    "lifetimes": (
        life_data.match_outcome,
        life_data.match_ages,
        life_data.match_last_good,
        life_data.match_repaired_unit,
    ),
}
