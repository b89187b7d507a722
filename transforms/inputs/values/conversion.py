"""Cells to typed columns, with a reason for each cell that cannot be read."""

from dataclasses import dataclass, field, replace
from datetime import date

import polars as pl

from transforms.common.findings import Finding, Severity
from transforms.common.formulas import UNESCAPING
from transforms.common.settings import unit_hours
from transforms.errors import ConfigurationError
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import IMPLIED_VALUES, Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.units import use_unit, without_use
from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.cells import (
    FREE_TEXT,
    as_id,
    as_shown,
    blanks_as_null,
    compose_accents,
    is_name,
    without,
    without_point_zero,
)
from transforms.inputs.values.codes import read_codes
from transforms.inputs.values.conventions import Conventions
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import join_date_and_time, read_times
from transforms.inputs.values.zones import in_utc
from warehouse.registry import Column, Type

NUMERIC = (Type.NUMBER, Type.INTEGER)


@dataclass
class Conversion:
    """Types one file's columns, letting go of each one's text as it does."""

    file: str
    source: Source
    layout: Layout
    records: Records
    values: dict[str, pl.Series] = field(default_factory=dict)
    faults: list[pl.DataFrame] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    is_empty: dict[str, pl.Series] = field(default_factory=dict)
    _is_na_missing: bool = False
    day_first: bool | None = None
    conventions: Conventions = field(default_factory=Conventions)

    def convert_words(self) -> None:
        """Convert the columns of text and flags.

        Call it after the dates and numbers, which show whether the file writes NA for a gap.
        """
        for column in self.columns(Type.TEXT, Type.FLAG):
            self._convert_text(column)

    def fill_defaults(self) -> None:
        for name, value in (IMPLIED_VALUES | self.source.defaults).items():
            if name in self.source.mappable:
                self._fill(self.source.mappable[name], value)

    def columns(self, *types: Type) -> list[Column]:
        return [
            column for name in self.layout.positions if (column := self.source.mappable[name]).type in types
        ]

    def take(self, column: Column) -> list[pl.Series]:
        """The column's cells, one series for each heading, trimmed and NULL where they hold no value."""
        positions = self.layout.positions[column.name]
        parts = self._tidy_cells(column, positions)
        self.is_empty[column.name] = pl.Series(dtype=pl.Boolean)
        awaited = {
            at for name, ats in self.layout.positions.items() if name not in self.is_empty for at in ats
        }
        for position in set(positions) - awaited - self.layout.side_positions:
            del self.records.cells[position]
        return parts

    def or_fallback(self, column: Column, cells: pl.Series) -> pl.Series:
        if column.name not in self.layout.fallbacks or not cells.has_nulls():
            return cells
        [other] = self._tidy_cells(column, [self.layout.fallbacks[column.name]])
        return cells.fill_null(join_date_and_time([other]) if column.type is Type.TIME else as_id(other))

    def _tidy_cells(self, column: Column, positions: list[int]) -> list[pl.Series]:
        parts = [self.records.cells[position] for position in positions]
        if self.layout.is_sheet and column.type not in NUMERIC:
            parts = [as_shown(part) for part in parts]
        if self.source.kind in ("components", "decisions") and column.type is Type.TEXT:
            parts = [part.str.replace(*UNESCAPING) for part in parts]
        if placeholders := self.source.placeholders.get(column.name):
            parts = [without(part, part.is_in(placeholders)) for part in parts]
        if column.type is not Type.TEXT:
            self._is_na_missing |= any((part == "NA").any() for part in parts)
        if codes := self.source.own_codes(column.name):
            own = [code for listing in codes.values() for code in listing]
            return [part.zip_with(part.is_in(own), blanks_as_null(part, keeps_na=False)) for part in parts]
        return [blanks_as_null(part, keeps_na=is_name(column) and not self._is_na_missing) for part in parts]

    def store(self, column: Column, cells: pl.Series, values: pl.Series, fault: str | None) -> None:
        self.values[column.name] = values
        self.is_empty[column.name] = cells.is_null()
        if fault and values.null_count() > cells.null_count():
            is_unread = values.is_null() & cells.is_not_null()
            self.reject(
                is_unread, f"{column.name} '" + cells.filter(is_unread).str.slice(0, 80) + f"' {fault}"
            )

    def reject(self, is_faulty: pl.Series, reasons: pl.Series) -> None:
        self.faults.append(pl.DataFrame({"row": is_faulty.arg_true(), "reason": reasons}))

    def note(self, severity: Severity, code: str, message: str) -> None:
        self.findings.append(Finding(severity, code, self.file, f"{self.file}: {message}"))

    def as_before(self, column: Column, ways: tuple[str, str]) -> bool | None:
        """Whether a column that this export does not settle is read the first way, as earlier ones were."""
        is_first = self.conventions.was_first_way(ways)
        if is_first is not None:
            way = ways[not is_first].replace("_", " ")
            self.note(
                "info", "read_as_before", f"{column.name} is read with the {way}, as in earlier exports."
            )
        return is_first

    def ambiguous(
        self, column: Column, cells: pl.Series, both: TwoReadings, question: str
    ) -> ConfigurationError:
        row = both.first_difference or 0
        why = "the column has values of both kinds" if any(both.votes) else "the file does not settle it"
        return ConfigurationError(
            f"{self.file}: {column.name} (heading '{self.layout.heading_of(column.name)}') has "
            f"'{cells[row]}' on line {self.records.line[row]}, which can be read two ways, and {why}. "
            f"{question}"
        )

    def numbers_in(self, column: Column, cells: pl.Series, term: int = 0) -> TwoReadings:
        unit = self.layout.units.get(column.name, "hours")
        if term and column.name not in self.source.units:
            unit = self.layout.stated_unit(self.layout.positions[column.name][term]) or unit
        if use_unit(unit):
            return read_numbers(without_use(cells, unit), replace(column, unit=unit), 1.0)
        return read_numbers(cells, column, unit_hours(unit))

    def _convert_text(self, column: Column) -> None:
        parts = self.take(column)
        if column.name == FREE_TEXT:
            cells = compose_accents(self.or_fallback(column, _join_cells(parts, " ")))
        elif column.allowed or column.type is Type.FLAG:
            cells = self.or_fallback(column, _join_cells(parts, " " if column.name == "status" else "/"))
            values, findings = read_codes(self.file, cells, column, self.source)
            self.findings += findings
            self.store(column, cells, values, _unknown_code(column))
            return
        else:
            cells = self.or_fallback(column, self._ids(column, [as_id(part) for part in parts]))
        self.store(column, cells, cells, None)

    def _ids(self, column: Column, parts: list[pl.Series]) -> pl.Series:
        ids = _join_cells(list(map(without_point_zero, parts)) if column.name.endswith("_id") else parts, "/")
        if len(parts) > 1 and (column.is_required or column.name.endswith("_id")):
            is_partial = pl.repeat(False, len(ids), eager=True)
            for position, part in zip(self.layout.positions[column.name], parts, strict=True):
                lacks = part.is_null() & ids.is_not_null()
                fault = f"' is missing its part '{self.layout.headings[position]}'"
                self.reject(lacks, f"{column.name} '" + ids.filter(lacks) + fault)
                is_partial |= lacks
            ids = ids.zip_with(~is_partial, pl.Series([None], dtype=pl.String))
        if is_name(column) and (ids == "NA").any():
            self.note(
                "warning", "na_as_name", f"{column.name} 'NA' is read as a name. If it means none, empty it."
            )
        if (
            column.name.endswith("_id")
            and (rounded := ids.filter(ids.str.contains(r"^\d[.,]\d+[Ee]\+\d+$"))).len()
        ):
            message = (
                f"{column.name} '{rounded[0]}' looks rounded by a spreadsheet, which can make two ids one."
            )
            self.note("warning", "rounded_id", f"{message} Export the column as text.")
        return ids

    def _fill(self, column: Column, default: object) -> None:
        value = self._typed_default(column, default)
        if column.name in self.values:
            self.values[column.name] = value.zip_with(self.is_empty[column.name], self.values[column.name])
        else:
            self.values[column.name] = value.new_from_index(0, len(self.records.line))

    def _typed_default(self, column: Column, default: object) -> pl.Series:
        cell = pl.Series([default.isoformat() if isinstance(default, date) else str(default).strip()])
        if column.type is Type.TIME:
            both, is_utc = read_times(cell)
            is_settled = self.source.day_first is not None or both.first_difference is None
            value = both.read(self.source.day_first) if is_settled else cell.clear(1)
            if self.source.timezone and is_settled:
                value = in_utc({"": value}, {"": is_utc}, self.source.timezone)[0][""]
        elif column.type in NUMERIC:
            both = self.numbers_in(column, cell)
            value = both.read(False if isinstance(default, str) and self.source.decimal_mark == "," else None)
        elif column.allowed or column.type is Type.FLAG:
            value = read_codes(self.file, cell, column, self.source)[0]
        else:
            value = as_id(cell)
        if value[0] in (None, ""):
            examples = {
                Type.TIME: "a date such as 2024-01-31",
                Type.FLAG: "true or false",
                Type.TEXT: "a name",
            }
            wanted = (
                f"one of {first_few(column.allowed)}"
                if column.allowed
                else examples.get(column.type, "a number")
            )
            raise ConfigurationError(f"{self.file}: `defaults.{column.name}` is '{default}'. Write {wanted}.")
        return value


def _join_cells(parts: list[pl.Series], separator: str) -> pl.Series:
    if len(parts) == 1:
        return parts[0]
    return pl.select(
        pl.concat_str(parts, separator=separator, ignore_nulls=True).replace("", None)
    ).to_series()


def _unknown_code(column: Column) -> str | None:
    if column.name == "status":
        return None
    if column.name == "work_type":
        return "is not mapped: list it under `work_types`"
    return f"is not one of {first_few(column.allowed)}" if column.allowed else "is neither yes nor no"
