"""The tables in an export, and which of them a source reads."""

from dataclasses import dataclass

import polars as pl

from transforms.common.findings import Finding
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.formats.aligned import with_tabs
from transforms.inputs.formats.decoding import RawExport
from transforms.inputs.formats.encodings import lines_as_configured
from transforms.inputs.layout.mapping import find_layout
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few, heading_key

_LEAST_SHARE_OF_HEADINGS = 2 / 3


@dataclass(frozen=True)
class Sheet:
    """A text file, which has no name, a workbook's sheet or a file in an archive.

    `lines` has line and text. In a grid they are a workbook's cells, parted by tabs.
    """

    name: str | None
    lines: pl.DataFrame
    is_grid: bool
    findings: list[Finding]

    @property
    def is_filled(self) -> bool:
        return any(part["text"].str.contains(r"\S").any() for part in self.lines.iter_slices())

    def layout(self, file: str, source: Source) -> Layout:
        return find_layout(file, self.lines["text"], source, is_sheet=self.is_grid)


def sheets_of_export(file: str, raw: RawExport, source: Source | None = None) -> list[Sheet]:
    sheets = []
    for name, part in raw.parts().items():
        if part.has_sheets:
            sheets.append(Sheet(name, part.lines.select("line", "text").sort("line"), True, []))
            continue
        lines, findings = lines_as_configured(
            file, part.lines, part.encoding, source.encoding if source else None
        )
        if not (source and source.delimiter):
            lines = lines.with_columns(with_tabs(lines["text"]))
        sheets.append(Sheet(name, lines, False, findings))
    return sheets


def chosen_sheet(file: str, sheets: list[Sheet], source: Source) -> tuple[Sheet, list[Finding]]:
    """The sheet that `sheet` names, else the one with the most of the source's columns."""
    if sheets[0].name is None:
        return sheets[0], []
    by_name = {str(sheet.name): sheet for sheet in sheets}
    if source.sheet is not None:
        return by_name[_find_sheet_by_name(file, list(by_name), source.sheet)], []
    filled = {name: sheet for name, sheet in by_name.items() if sheet.is_filled}
    filled = {name: sheet for name, sheet in filled.items() if not _is_skipped(sheet, source)} or filled
    if len(filled) == 1:
        return filled.popitem()[1], []
    columns_found = _columns_found(file, filled, source)
    best, *others = sorted(columns_found, key=lambda name: -columns_found[name])
    fix = 'Name one with `sheet = "..."`, and write a [[source]] for each that you want.'
    if others and columns_found[others[0]] == columns_found[best]:
        raise ConfigurationError(f"{file}: the sheets {_names(columns_found)} all suit this source. {fix}")
    if others:
        message = f"{file}: the sheet '{best}' is read, though {_names(others)} would suit too. {fix}"
        return by_name[best], [Finding("warning", "assumed_sheet", file, message)]
    return by_name[best], []


def outline(
    file: str, sheets: list[Sheet], read: Sheet, layout: Layout, source: Source, data_rows: int
) -> pl.DataFrame:
    """The export's rows of `audit.sheets`."""
    headings = set(map(heading_key, layout.headings)) - {""}

    def status(sheet: Sheet) -> str:
        if _is_skipped(sheet, source):
            return "skipped"
        try:
            shared = headings.intersection(map(heading_key, sheet.layout(file, source).headings))
        except (ConfigurationError, InputError):
            return "other"
        return "suits" if len(shared) >= _LEAST_SHARE_OF_HEADINGS * len(headings) else "other"

    of_read = {
        "status": "read",
        "headings": "\t".join(layout.headings),
        "columns_read": "\t".join([*layout.positions, *["cancelled_by"] * (layout.cancelled_by is not None)]),
        "data_rows": data_rows,
    }
    return pl.DataFrame(
        [
            {"file": file, "sheet": sheet.name} | (of_read if sheet is read else {"status": status(sheet)})
            for sheet in sheets
            if sheet is read or sheet.is_filled
        ],
        infer_schema_length=None,
    )


def _is_skipped(sheet: Sheet, source: Source) -> bool:
    return heading_key(sheet.name or "") in map(heading_key, source.skip_sheets)


def _names(sheets: list[str] | dict[str, int]) -> str:
    return first_few((f"'{name}'" for name in sheets), 30)


def _find_sheet_by_name(file: str, names: list[str], wanted: str | int) -> str:
    alike = [name for name in names if heading_key(name) == heading_key(str(wanted))]
    if alike:
        return str(wanted) if str(wanted) in alike else alike[0]
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    raise ConfigurationError(f"{file} has no sheet {wanted!r}. Set `sheet` to one of: {_names(names)}.")


def _columns_found(file: str, sheets: dict[str, Sheet], source: Source) -> dict[str, int]:
    found, faults = {}, {}
    for name, sheet in sheets.items():
        try:
            found[name] = len(sheet.layout(f"{file}, sheet '{name}',", source).positions)
        except (ConfigurationError, InputError) as error:
            faults[name] = error
    if not found:
        largest = max(faults, key=lambda name: sheets[name].lines.height)
        raise type(faults[largest])(f"{faults[largest]} None of its sheets suits: {_names(list(sheets))}.")
    return found
