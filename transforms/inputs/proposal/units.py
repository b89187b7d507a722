"""The unit of each duration or age."""

import polars as pl

from transforms.inputs.proposal.draft import Proposal, SourceDraft
from transforms.inputs.proposal.evidence.relations import unit_between
from transforms.inputs.proposal.field import MOSTLY, NEARLY_ALL, Field
from transforms.inputs.proposal.fit import TableFit
from transforms.inputs.sources.units import AGES, time_unit, unit_among_words, use_unit
from transforms.inputs.values.times import join_date_and_time, read_times
from warehouse.registry import Column
from warehouse.tables.common import UNITS_OF_USE

UNITS_OF_TIME = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")


def propose_unit(draft: SourceDraft, column: Column) -> None:
    name, fit = column.name, draft.fit
    field = fit.fields(name)[0]
    stated, unit_of_duration = _stated_unit(field, name, fit), draft.tables.get("units", {}).get("duration")
    if not stated and (units := _unit_column(field, name, fit)):
        draft.set("unit_columns", name, Proposal(units.address, "Each row has its own unit."))
    elif stated or not field.distinct or field.share_matching(r":|[a-df-zA-DF-Z]") >= NEARLY_ALL:
        if stated and {stated, unit_among_words(field.heading) or stated} != {"hours"}:
            draft.set("units", name, Proposal(str(stated), "As the file states."))
    elif name == "downtime_hours" and (unit := _unit_from_times(field, fit)):
        draft.set("units", name, Proposal(unit, "It agrees with the time from start to finish."))
    elif name in ("entry", "last_good") and "duration" in fit.matches:
        if unit_of_duration:
            draft.set("units", name, unit_of_duration._replace(note="keep it the same as duration's."))
    elif name in AGES and field.says("odometer", "use"):
        note = f"'{field.heading}' names no unit, and is taken as km. Or is it miles?"
        draft.set("units", name, Proposal("km", note, is_doubtful=True))
    else:
        largest = field.numbers.max()
        note = f"'{field.heading}' names no unit of time, and is taken as hours"
        note += f"; its largest value is {largest:,g}." if isinstance(largest, float) else "."
        others = "minutes or days" if name.endswith("_hours") else "days, months, km or cycles"
        draft.set("units", name, Proposal("hours", f"{note} Or is it {others}?", is_doubtful=True))


def _stated_unit(field: Field, name: str, fit: TableFit) -> str | None:
    layout = fit.survey.layout
    said = [unit for unit in (*UNITS_OF_TIME, *(UNITS_OF_USE if name in AGES else ())) if field.says(unit)]
    stated = layout.stated_unit(field.position) or layout.stated_use(name, field.position)
    return stated or (said[0] if len(said) == 1 else unit_among_words(field.heading))


def _unit_column(field: Field, name: str, fit: TableFit) -> Field | None:
    """A column that holds units: the next one, or for an age any."""
    for each in fit.free:
        is_near = name in AGES or (each.position == field.position + 1 and each.says("unit_of_measure"))
        if (
            is_near
            and not each.is_flag
            and each.share_where(lambda code: time_unit(code) or (name in AGES and use_unit(code))) >= MOSTLY
        ):
            return each
    return None


def _unit_from_times(field: Field, fit: TableFit) -> str | None:
    if "occurred_at" not in fit.matches or "finished_at" not in fit.matches:
        return None
    starts, ends = (_times(fit, name) for name in ("occurred_at", "finished_at"))
    return unit_between(field, starts, ends)


def _times(fit: TableFit, name: str) -> pl.Series:
    both = read_times(join_date_and_time([each.cells for each in fit.fields(name)]))[0]
    return both.read(both.votes[0] >= both.votes[1])
