"""Times that need more than their cell: the row's one date, or the start that they count from."""

from datetime import datetime, time, timedelta

import polars as pl

from transforms.common.settings import unit_hours
from transforms.inputs.sources.lexicon import meanings
from transforms.inputs.sources.units import unit_among_words
from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ambiguity import is_first_way
from transforms.inputs.values.cells import without
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import day_of, holds_only_clocks, join_date_and_time
from warehouse.registry import Column, Type, hours

_IN_ORDER = ("occurred_at", "started_at", "finished_at")
_DAY = timedelta(days=1)
_LONGEST_PLAIN_NIGHT = timedelta(hours=12)
_MOST_HOURS_ELAPSED = 200 * 8766


def time_cells(conversion: Conversion) -> tuple[dict[Column, pl.Series], list[str]]:
    """Each time column's whole text, and the names of those that have only a clock of their own."""
    positions = conversion.layout.positions
    parts = {column.name: conversion.take(column) for column in conversion.columns(Type.TIME)}
    if conversion.source.times_from is not None:
        parts = {
            name: [_elapsed_as_text(conversion, name, first), *rest] for name, (first, *rest) in parts.items()
        }
    first, *later = [name for name in _IN_ORDER if name in parts] or [""]
    borrowers = []
    for name in later:
        if len(parts[name]) == 1 and holds_only_clocks(parts[name][0]):
            parts[name] = [day_of(parts[first][0]), *parts[name]]
        elif len(parts[name]) == 1 or positions[name][0] != positions[first][0]:
            continue
        borrowers.append(name)
    if (
        "started_at" in borrowers
        and len(parts[first]) == 1
        and day_of(parts[first][0]).equals(parts[first][0])
    ):
        parts[first] = parts["started_at"]  # A bare date would begin the stop at midnight.
    cells = {name: join_date_and_time(each) for name, each in parts.items()}
    for name in borrowers:
        # With either clock blank, midnight would stand in for it and give the stop a false length.
        cells[name] = without(cells[name], parts[name][1].is_null() | parts[first][-1].is_null())
    columns = conversion.source.mappable
    return {columns[name]: conversion.or_fallback(columns[name], cells[name]) for name in cells}, borrowers


def pass_midnight(conversion: Conversion, borrowers: list[str]) -> None:
    """A clock that reads less than the one before it, under the same date, is of the next day."""
    values = conversion.values
    for name in borrowers:
        earlier = pl.DataFrame(
            {each: values[each] for each in _IN_ORDER[: _IN_ORDER.index(name)] if each in values}
        )
        since = earlier.max_horizontal()
        length = values[name] + _DAY - since
        is_long = (length > _LONGEST_PLAIN_NIGHT).fill_null(False)
        is_next_day = (values[name] < since).fill_null(False)
        if name == "started_at":
            is_next_day &= ~is_long  # Work may well begin before it is reported.
        values[name] = (values[name] + _DAY).zip_with(is_next_day, values[name])
        if lines := conversion.records.line.filter(is_next_day & ~is_long).to_list():
            conversion.note("info", "past_midnight", f"{name} is on the next day: line {first_few(lines)}.")
        if lines := conversion.records.line.filter(is_next_day & is_long).to_list():
            message = (
                f"{name} is taken to be on the next day, which gives a stop of over 12 hours. Check that the "
                f"two times are not swapped or mistyped: line {first_few(lines)}."
            )
            conversion.note("warning", "past_midnight", message)


def _elapsed_as_text(conversion: Conversion, name: str, cells: pl.Series) -> pl.Series:
    """Numbers since `times_from`, as ISO times. Any other cell is left to be read as a date."""
    source, layout = conversion.source, conversion.layout
    start = source.times_from
    assert start is not None
    origin = start.replace(tzinfo=None) if isinstance(start, datetime) else datetime.combine(start, time())
    position = layout.positions[name][0]
    of_others = (source.units.get(column.name) for column in conversion.columns(Type.TIME))
    stated = layout.stated_unit(position) or unit_among_words(layout.headings[position])
    unit = source.units.get(name) or stated or next(filter(None, of_others), "days")
    days = "|".join(["day", *(word for word, each in meanings("time_units").items() if each == "days")])
    figures = cells.str.replace(rf"(?i)^(?:{days}) ?", "") if unit == "days" else cells
    figures = without(figures, figures.str.contains(r"^\d{1,4}([-./])\d+[-./]\d"))
    both = read_numbers(figures, hours(name, ""), unit_hours(unit))
    is_point = {None: None, ".": True, ",": False}[source.decimal_mark]
    if is_point is None and both.first_difference is not None:
        is_point = is_first_way(both, [both])
        if is_point is None and (layout.dialect.delimiter == ";" or figures.str.contains(",").any()):
            question = 'Set `decimal_mark = "."` or `decimal_mark = ","` in its source.'
            raise conversion.ambiguous(source.mappable[name], cells, both, question)
        is_point = is_point is not False
    elapsed = both.read(is_point)
    seconds = (without(elapsed, ~(elapsed.abs() < _MOST_HOURS_ELAPSED)) * 3600).round().cast(pl.Int64)
    times = pl.select(pl.lit(origin) + pl.duration(seconds=pl.lit(seconds))).to_series()
    return times.dt.to_string("%Y-%m-%d %H:%M:%S").fill_null(cells)
