"""An export's table and what its columns hold, found with no settings to go by."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

import polars as pl

from transforms.errors import InputError
from transforms.inputs.formats.decoding import RawExport
from transforms.inputs.layout.dialect import Dialect
from transforms.inputs.layout.groups import fill_blanks_down, looks_grouped
from transforms.inputs.layout.records import split_records
from transforms.inputs.layout.sheets import Sheet, sheets_of_export
from transforms.inputs.layout.table import LINES_SEARCHED, Layout, layout_at, possible_headers, whole_header
from transforms.inputs.proposal.field import MOSTLY, Field
from transforms.inputs.roles.headings import names_some_role
from transforms.inputs.roles.lexicon import Concepts, Lexicon, load_lexicon
from transforms.inputs.sources.words import heading_key
from transforms.inputs.values.cells import as_shown, blanks_as_null

_SAMPLE_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Survey:
    """One text file, or one sheet of a workbook."""

    file: str
    sheet: str | None
    raw: RawExport
    lines: pl.DataFrame
    layout: Layout
    lexicon: Lexicon

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def stem(self) -> str:
        return PurePosixPath(self.file).stem.removesuffix(".csv")

    @property
    def title(self) -> str:
        """The name that its maker gave the table."""
        return self.sheet or self.stem

    @cached_property
    def fields(self) -> list[Field]:
        """The named columns, sampled from the first rows."""
        named = [at for at, heading in enumerate(self.layout.headings) if heading]
        cells = self.cells(named, self.layout.first_row + _SAMPLE_ROWS)
        counts, seen = Counter(map(heading_key, self.layout.headings)), Counter[str]()
        fields = []
        for at in named:
            heading = self.layout.headings[at]
            seen[key := heading_key(heading)] += 1
            # A run fills these too, and left blank each asset would seem to have one row.
            if self.lexicon.concepts(heading) & {"asset", "tag", "vehicle"} and looks_grouped(cells[at]):
                cells[at] = fill_blanks_down(cells[at])
            address = f"{heading} ({seen[key]})" if counts[key] > 1 else heading
            fields.append(Field(heading, self.lexicon, at, address, cells[at]))
        return _without_continued_rows(fields)

    @cached_property
    def concepts(self) -> Concepts:
        """What the table's name speaks of."""
        return self.lexicon.concepts(self.title)

    @cached_property
    def dates(self) -> list[Field]:
        return [each for each in self.fields if each.is_date]

    @cached_property
    def whole(self) -> Field:
        """A column that gives all rows one value."""
        rows = len(self.fields[0].cells) if self.fields else 0
        return Field("", self.lexicon, -1, "", pl.repeat("all", rows, eager=True))

    @cached_property
    def _by_key(self) -> dict[str, Field]:
        at = {field.position: field for field in self.fields}
        return {key: at[position] for key, position in self.layout.by_key.items() if position in at}

    def field(self, heading: str) -> Field:
        return self._by_key[heading_key(heading)]

    def has(self, heading: str) -> bool:
        return heading_key(heading) in self._by_key

    def cells(
        self, positions: list[int], most_lines: int | None = None, *, is_exact: bool = False
    ) -> dict[int, pl.Series]:
        """The columns' tidied cells, in the rows that have the header's shape.

        With `is_exact`, a workbook's numbers keep the mark that makes them unambiguous.
        """
        records = split_records(
            self.lines.slice(0, most_lines), replace(self.layout, positions={"": positions})
        )
        is_sound = ~records.line.is_in(records.irregular.drop_nulls("fault")["line"].implode())
        tidied = {
            at: blanks_as_null(cells.filter(is_sound), keeps_na=False) for at, cells in records.cells.items()
        }
        return {
            at: as_shown(cells) if self.layout.is_sheet and not is_exact else cells
            for at, cells in tidied.items()
        }


def _without_continued_rows(fields: list[Field]) -> list[Field]:
    """A row with no date and no first cell continues the order above, and would make columns look sparse."""
    dates = [each.cells for each in fields if each.is_date]
    if not dates or fields[0].filled_share == 1:
        return fields
    is_own = pl.select(pl.coalesce(fields[0].cells, *dates).is_not_null())[:, 0]
    return [replace(each, cells=each.cells.filter(is_own)) for each in fields]


def survey_export(file: str, raw: RawExport, lexicon: Lexicon | None = None) -> list[Survey]:
    """A survey of the file, or of each sheet that has any text."""
    filled = [
        sheet
        for sheet in sheets_of_export(file, raw)
        if sheet.name is None or sheet.lines["text"].head(LINES_SEARCHED).str.contains(r"\w").any()
    ]
    if not filled:
        raise InputError(f"{file} has no header in its first {LINES_SEARCHED} rows. Export it again.")
    lexicon = lexicon or load_lexicon()
    return [_survey(file, sheet.name if filled[1:] else None, raw, sheet, lexicon) for sheet in filled]


def _survey(file: str, name: str | None, raw: RawExport, sheet: Sheet, lexicon: Lexicon) -> Survey:
    top = sheet.lines["text"].head(2 * LINES_SEARCHED).to_list()
    candidates = list(possible_headers(file, top, "\t" if sheet.is_grid else None))
    if not candidates:
        raise InputError(f"{file} has no header in its first {LINES_SEARCHED} lines. Export it again.")
    index, dialect = max(candidates, key=lambda each: _header_score(top, each[0], each[1], lexicon))
    return Survey(
        file, name, raw, sheet.lines, layout_at(top, index, dialect, is_sheet=sheet.is_grid), lexicon
    )


def _header_score(top: list[str], index: int, dialect: Dialect, lexicon: Lexicon) -> tuple[bool, int]:
    """How much a line looks like a header: many distinct labels, few figures, and known headings."""
    line = whole_header(top, index)
    cells = {cell.strip() for cell in dialect.split(line)} - {""}
    labels = [cell for cell in cells if re.match(r"\W*[^\W\d]", cell) and len(cell) < 80]
    if len(labels) < MOSTLY * len(cells) or any(
        re.match(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}", cell) for cell in cells
    ):
        return False, 0
    # A row of data may have words of maintenance too, but they recur in the rows about it.
    near = {
        cell.strip()
        for each in top[max(index - 10, 0) : index + 10]
        if each not in line
        for cell in dialect.split(each)
    }
    known = sum(names_some_role(lexicon.terms(label)) for label in labels[:50] if label not in near)
    known -= len(cells) - len(labels)
    return not line.startswith("# "), len(labels) + 2 * known * (known != 1 or len(labels) == 1)
