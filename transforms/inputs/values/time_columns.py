"""A file's columns of dates and times, read in one order and one zone."""

import polars as pl

from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ambiguity import TwoReadings, is_first_way
from transforms.inputs.values.cells import without
from transforms.inputs.values.conventions import DATE_ORDERS, YEAR_FIRST
from transforms.inputs.values.conversion import Conversion
from transforms.inputs.values.date_order import is_flipped, is_year_first, swap_day_and_month, with_year_first
from transforms.inputs.values.time_cells import pass_midnight, time_cells
from transforms.inputs.values.times import read_times
from transforms.inputs.values.zones import in_utc


def convert_times(conversion: Conversion) -> None:
    cells, borrowers = time_cells(conversion)
    if _is_year_first(conversion, list(cells.values())):
        cells = {column: with_year_first(each) for column, each in cells.items()}
    readings, is_utc = {}, {}
    for column in cells:
        readings[column], is_utc[column.name] = read_times(cells[column], conversion.source.timezone)
    are_flipped = _are_flipped(conversion, [(cells[column], readings[column]) for column in cells])
    conversion.conventions.learn(DATE_ORDERS, readings.values())
    for column, both in readings.items():
        day_first = conversion.source.day_first
        if day_first is None and both.first_difference is not None:
            day_first = is_first_way(both, readings.values())
            if day_first is None:
                day_first = conversion.as_before(column, DATE_ORDERS)
            if day_first is None:
                question = "Set `day_first = true` in its source if the day comes first, else `false`."
                raise conversion.ambiguous(column, cells[column], both, question)
        way = {None: "", True: " with the day first", False: " with the month first"}[day_first]
        times = both.read(day_first)
        times = swap_day_and_month(cells[column], times) if are_flipped else times
        is_elapsed = (
            times.count() < cells[column].count()
            and cells[column].head(20).str.contains(r"^\d{1,4}(?:[.,]\d+)?$").all()
        )
        hint = ": if it counts days from a start, set `times_from`" * is_elapsed
        conversion.store(column, cells[column], times, f"is not a date{way}{hint}")
        conversion.day_first = conversion.day_first if day_first is None else day_first
    pass_midnight(conversion, borrowers)
    _apply_timezone(conversion, is_utc)


def settled_times(conversion: Conversion, both: TwoReadings) -> pl.Series:
    """A further column of times, in the order of the file's others. NULL where that leaves doubt."""
    if conversion.day_first is None:
        return without(both.read(None), both.first != both.second)
    return both.read(conversion.day_first)


def _is_year_first(conversion: Conversion, columns: list[pl.Series]) -> bool:
    if conversion.source.year_first is not None:
        return conversion.source.year_first
    is_so, is_doubtful = is_year_first(columns)
    is_so |= is_doubtful and YEAR_FIRST in conversion.conventions.earlier
    if is_so:
        conversion.conventions.shown.add(YEAR_FIRST)
    if is_doubtful:
        way = "first, as in 24/12/31" if is_so else "last, as in 31/12/24"
        message = f"two-digit years are read as standing {way}. Set `year_first` to confirm or change that."
        conversion.note("warning", "two_digit_year", message)
    return is_so


def _are_flipped(conversion: Conversion, columns: list[tuple[pl.Series, TwoReadings]]) -> bool:
    if conversion.source.flipped_dates is not None:
        return conversion.source.flipped_dates
    is_so, is_doubtful = is_flipped(columns)
    if is_doubtful:
        message = (
            "dates with a day above 12 are text and the others are not, as when a spreadsheet has "
            f"swapped day and month. The others are {'swapped back' if is_so else 'left as they are'}. "
            "Set `flipped_dates` to confirm or change that."
        )
        conversion.note("warning", "flipped_dates", message)
    return is_so


def _apply_timezone(conversion: Conversion, is_utc: dict[str, pl.Series]) -> None:
    local = {name: conversion.values[name] for name in is_utc}
    if conversion.source.timezone:
        times, rows = in_utc(local, is_utc, conversion.source.timezone)
        conversion.values |= times
        if rows:
            lines = first_few(conversion.records.line.gather(rows))
            conversion.note(
                "info",
                "clock_change",
                f"times in an hour that the clocks repeated or skipped: line {lines}.",
            )
    elif 0 < sum(marks.sum() for marks in is_utc.values()) < sum(times.count() for times in local.values()):
        message = "some times have an offset and are put in UTC, while others have none. Set `timezone`."
        conversion.note("warning", "mixed_offsets", message)
