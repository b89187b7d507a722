"""A source's `columns`, with the ids, units and constants that go with them."""

import re
from pathlib import PurePosixPath

import polars as pl

from transforms.exports.numbers import read_numbers
from transforms.exports.source import Source
from transforms.exports.times import join_date_and_time, read_times
from transforms.exports.units import unit_among_words
from transforms.exports.words import listed
from transforms.proposal import vocabulary as words
from transforms.proposal.draft import Choice, Draft
from transforms.proposal.matching import Match, Matches, is_shared
from transforms.proposal.survey import Field, Survey
from transforms.settings import unit_hours
from warehouse.registry import Column


def propose_columns(draft: Draft, survey: Survey, matches: Matches) -> None:
    source = draft.source()
    for name, match in matches.items():
        draft.set("columns", name, _mapped(match))
        if source.mappable[name].unit == "hours":
            _propose_unit(draft, survey, source.mappable[name], matches)
    for name in ("asset_id", "work_order_id"):
        if name in matches:
            _join_parent(draft, survey, name, matches[name])
    _propose_fallbacks(draft, survey, source, matches)
    if "work_order_id" in matches:
        _check_order_numbers(draft, matches["work_order_id"])
    if draft.kind == "work_orders" and "asset_class" not in matches:
        _propose_class(draft, survey)
    if draft.kind == "lifetimes" and "component" not in matches:
        name = survey.sheet or PurePosixPath(survey.file).stem
        draft.set("defaults", "component", Choice(name, "All rows are one population, named after the file."))
    used = {field.address for match in matches.values() for field in match.fields}
    used |= {str(choice.value) for choice in draft.tables.get("fallback_columns", {}).values()}
    draft.unread = [field.address for field in survey.fields if field.address not in used]


def _addresses(fields: list[Field]) -> str | list[str]:
    return fields[0].address if len(fields) == 1 else [field.address for field in fields]


def _mapped(match: Match) -> Choice:
    examples = match.fields[0].filled.unique(maintain_order=True).head(3).str.slice(0, 30)
    note = f"such as {listed(examples)}" if len(examples) else "empty so far"
    if match.strength < words.USUAL:
        return Choice(
            _addresses(match.fields), f"'{match.fields[0].heading}' is a guess; it holds values {note}", True
        )
    return Choice(_addresses(match.fields), note)


def _join_parent(draft: Draft, survey: Survey, name: str, match: Match) -> None:
    """Pump 1 of one site is not pump 1 of another."""
    ids = match.fields[0]
    parents = [field for field in survey.fields if field is not ids and words.PARENT.fullmatch(field.key)]
    if parent := next((field for field in parents if is_shared(ids, field)), None):
        match.fields.insert(0, parent)
        note = (
            f"the same '{ids.heading}' occurs under several values of '{parent.heading}', so the two are "
            f"joined. If it is one and the same, keep only '{ids.heading}'."
        )
        draft.set("columns", name, Choice(_addresses(match.fields), note, is_doubtful=True))


def _propose_fallbacks(draft: Draft, survey: Survey, source: Source, matches: Matches) -> None:
    for name, heading in (source.cmms.fallbacks_among(survey.has) if source.cmms else {}).items():
        field = survey.field(heading)
        if name in matches and field not in matches[name].fields:
            draft.set(
                "fallback_columns", name, Choice(field.address, "Read where the column above is empty.")
            )


def _check_order_numbers(draft: Draft, match: Match) -> None:
    numbers = pl.DataFrame([field.cells for field in match.fields]).drop_nulls()
    if repeats := numbers.height - numbers.n_unique():
        note = (
            f"{repeats:,} row(s) repeat a number, and only each order's last row counts. If they are "
            "separate jobs, join a second heading, or write [] to read no numbers."
        )
        draft.set("columns", "work_order_id", Choice(_addresses(match.fields), note, is_doubtful=True))


def _propose_class(draft: Draft, survey: Survey) -> None:
    """Like assets are pooled only where their names, or the file's, say what they all are."""
    names = [field for field in survey.fields if words.heading_strength(field.heading, "asset_id", "") > 1]
    found = {
        word
        for word in words.EQUIPMENT_WORDS
        for field in names
        if field.share_matching(rf"(?i)\b{word}") >= 0.95
    }
    told = " ".join(
        [PurePosixPath(survey.file).stem, survey.sheet or "", *(field.heading for field in names)]
    )
    found = (
        found
        or {word.removesuffix("s") for word in re.findall("[a-z]+", told.lower())} & words.EQUIPMENT_WORDS
    )
    if len(found) == 1:
        note = f"all assets are pooled as one class, {min(found)}. If they are not alike, remove this line."
        draft.set("defaults", "asset_class", Choice(min(found), note, is_doubtful=True))
    else:
        note = "Pools all assets. Use it if they are alike and no register gives their class."
        draft.set("defaults", "asset_class", Choice("pump", note, is_open=True))


def _propose_unit(draft: Draft, survey: Survey, column: Column, matches: Matches) -> None:
    field = matches[column.name].fields[0]
    stated = survey.layout.stated_unit(field.position) or unit_among_words(field.heading)
    if stated or not field.distinct or field.share_matching(r":|\d ?[a-df-zA-DF-Z]") > 0.9:
        if stated not in (None, "hours"):
            draft.set("units", column.name, Choice(str(stated), "As the file states."))
    elif column.name == "downtime_hours" and (unit := _unit_from_times(field, column, matches)):
        draft.set("units", column.name, Choice(unit, "It agrees with the time from start to finish."))
    elif column.name == "entry" and "duration" in draft.tables.get("units", {}):
        unit_of_duration = draft.tables["units"]["duration"]
        draft.set("units", "entry", unit_of_duration._replace(note="keep it the same as duration's."))
    elif not re.search("hours|hrs", field.key):
        largest = _numbers(field, column).max()
        note = f"'{field.heading}' names no unit of time, and is taken as hours"
        note += f"; its largest value is {largest:,g}." if isinstance(largest, float) else "."
        draft.set("units", column.name, Choice("hours", f"{note} Or is it minutes, days or years?", True))


def _numbers(field: Field, column: Column) -> pl.Series:
    return read_numbers(field.cells, column, 1).read(None)


def _unit_from_times(field: Field, column: Column, matches: Matches) -> str | None:
    if "occurred_at" not in matches or "finished_at" not in matches:
        return None
    starts, ends = (
        read_times(join_date_and_time([each.cells for each in matches[name].fields]))[0]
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
