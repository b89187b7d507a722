"""A file's columns of figures, read with one decimal mark, and summed where several are mapped."""

from collections.abc import Iterable

import polars as pl

from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ambiguity import TwoReadings, is_first_way
from transforms.inputs.values.conventions import DECIMAL_MARKS
from transforms.inputs.values.conversion import NUMERIC, Conversion
from transforms.inputs.values.numbers import CURRENCY
from warehouse.registry import Column


def convert_numbers(conversion: Conversion) -> None:
    cells = {
        (column, term): part
        for column in conversion.columns(*NUMERIC)
        for term, part in enumerate(_terms(conversion, column))
    }
    readings = {
        (column, term): conversion.numbers_in(column, cells[column, term], term) for column, term in cells
    }
    conversion.conventions.learn(DECIMAL_MARKS, readings.values())
    for (column, term), both in readings.items():
        part = cells[column, term]
        is_point = {None: None, ".": True, ",": False}[conversion.source.decimal_mark]
        if is_point is None and both.first_difference is not None:
            is_point = is_first_way(both, readings.values())
            if is_point is None:
                is_point = conversion.as_before(column, DECIMAL_MARKS)
            if is_point is None and not _is_plain_csv(conversion, part, readings.values()):
                question = 'Set `decimal_mark = "."` or `decimal_mark = ","` in its source.'
                raise conversion.ambiguous(column, part, both, question)
            is_point = is_point is not False
        way = {None: "", True: " with a decimal point", False: " with a decimal comma"}[is_point]
        so_far = (conversion.values[column.name], conversion.is_empty[column.name]) if term else None
        conversion.store(column, part, both.read(is_point), f"is not a number{way}")
        _note_currencies(conversion, column, part)
        if so_far:
            total, values = so_far[0], conversion.values[column.name]
            conversion.values[column.name] = (total + values).fill_null(total).fill_null(values)
            conversion.is_empty[column.name] &= so_far[1]


def _terms(conversion: Conversion, column: Column) -> list[pl.Series]:
    """The cells to be summed. A fallback stands in only where all of them are empty."""
    first, *others = conversion.take(column)
    filled = conversion.or_fallback(column, first)
    for other in others:
        filled = filled.zip_with(other.is_null(), first)
    return [filled, *others]


def _is_plain_csv(conversion: Conversion, cells: pl.Series, readings: Iterable[TwoReadings]) -> bool:
    """Where commas part the cells and no number has one, 1.125 has a decimal point."""
    hints_at_comma = DECIMAL_MARKS[1] in conversion.conventions.earlier
    hints_at_comma |= any(both.votes[1] for both in readings) or cells.str.contains(",").any()
    return conversion.layout.dialect.delimiter == "," and not hints_at_comma


def _note_currencies(conversion: Conversion, column: Column, cells: pl.Series) -> None:
    if column.unit and "currency" in column.unit:
        signed = cells.filter(
            cells.str.contains(r"[^0-9., -]") & conversion.values[column.name].is_not_null()
        )
        signs = signed.unique().str.extract(CURRENCY, 0).drop_nulls().unique().sort()
        if len(signs) > 1:
            conversion.note(
                "warning", "mixed_currencies", f"{column.name} is in {first_few(signs)}, none converted."
            )
