"""The unit of each duration or age."""

import re

import polars as pl

from transforms.common.settings import unit_hours
from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.field import MOSTLY, Field
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.sources.units import AGES, time_unit, unit_among_words, use_among_words
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import join_date_and_time, read_times
from warehouse.registry import Column


def propose_unit(draft: SourceDraft, column: Column) -> None:
    name, fit = column.name, draft.fit
    field, layout = fit.fields(name)[0], fit.survey.layout
    stated = layout.stated_unit(field.position) or unit_among_words(field.heading)
    if name in AGES:
        stated = stated or layout.stated_use(name, field.position) or use_among_words(field.heading)
    unit_of_duration = draft.tables.get("units", {}).get("duration")
    if not stated and (units := _unit_column(field, fit)):
        draft.set("unit_columns", name, Proposal(units.address, "Each row has its own unit."))
    elif stated or not field.distinct or field.share_matching(r":|\d ?[a-df-zA-DF-Z]") > 0.9:
        if stated not in (None, "hours"):
            draft.set("units", name, Proposal(str(stated), "As the file states."))
    elif name == "downtime_hours" and (unit := _unit_from_times(field, column, fit)):
        draft.set("units", name, Proposal(unit, "It agrees with the time from start to finish."))
    elif name in ("entry", "last_good") and "duration" in fit.matches:
        if unit_of_duration:
            draft.set("units", name, unit_of_duration._replace(note="keep it the same as duration's."))
    elif name in AGES and re.search("odo|distance", field.key):
        note = f"'{field.heading}' names no unit, and is taken as km. Or is it miles?"
        draft.set("units", name, Proposal("km", note, is_doubtful=True))
    elif not re.search("hours|hrs|hourmeter|smu|stunden", field.key):
        largest = _numbers(field, column).max()
        note = f"'{field.heading}' names no unit of time, and is taken as hours"
        note += f"; its largest value is {largest:,g}." if isinstance(largest, float) else "."
        others = "days, years, km or cycles" if name in AGES else "minutes or days"
        draft.set("units", name, Proposal("hours", f"{note} Or is it {others}?", is_doubtful=True))


def _unit_column(field: Field, fit: TableFit) -> Field | None:
    """The next column, if it is headed as a unit and holds units of time."""
    for each in fit.survey.fields:
        is_next = each.position == field.position + 1 and re.search("unit|uom|einheit|maueh", each.key)
        if is_next and sum(share for code, share in each.shares.items() if time_unit(code)) >= MOSTLY:
            return each
    return None


def _numbers(field: Field, column: Column) -> pl.Series:
    return read_numbers(field.cells, column, 1.0).read(None)


def _unit_from_times(field: Field, column: Column, fit: TableFit) -> str | None:
    if "occurred_at" not in fit.matches or "finished_at" not in fit.matches:
        return None
    starts, ends = (
        read_times(join_date_and_time([each.cells for each in fit.fields(name)]))[0]
        for name in ("occurred_at", "finished_at")
    )
    for is_day_first in (True, False):
        hours = (ends.read(is_day_first) - starts.read(is_day_first)).dt.total_seconds() / 3600
        sizes = (hours / _numbers(field, column)).drop_nulls()
        sizes = sizes.filter(sizes.is_finite() & (sizes > 0))
        for unit in ("seconds", "minutes", "hours", "days"):
            if (sizes / unit_hours(unit)).is_between(0.9, 1.1).sum() > len(sizes) / 2:
                return unit
    return None
