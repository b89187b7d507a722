"""Which sheet of a workbook a source reads."""

import polars as pl

from transforms.errors import ConfigurationError, InputError
from transforms.exports.layout import find_layout
from transforms.exports.source import Source
from transforms.exports.words import heading_key, listed
from transforms.findings import Finding


def sheets_of(lines: pl.DataFrame) -> dict[str, pl.DataFrame]:
    parts = lines.partition_by("sheet", as_dict=True, include_key=False, maintain_order=True)
    return {str(name): rows.sort("line") for (name,), rows in parts.items()}


def chosen_sheet(file: str, lines: pl.DataFrame, source: Source) -> tuple[pl.DataFrame, list[Finding]]:
    """The sheet that `sheet` names, else the one with the most of the source's columns."""
    sheets = sheets_of(lines)
    if source.sheet is not None:
        return sheets[_named(file, list(sheets), source.sheet)], []
    filled = {name: rows for name, rows in sheets.items() if rows["text"].str.contains(r"\S").any()}
    if len(filled) == 1:
        return filled.popitem()[1], []
    columns_found = _columns_found(file, filled, source)
    best, *others = sorted(columns_found, key=lambda name: -columns_found[name])
    fix = 'Name one with `sheet = "..."`, and write a [[source]] for each that you want.'
    if others and columns_found[others[0]] == columns_found[best]:
        raise ConfigurationError(f"{file}: the sheets {_names(columns_found)} all suit this source. {fix}")
    if others:
        message = f"{file}: the sheet '{best}' is read, though {_names(others)} would suit too. {fix}"
        return sheets[best], [Finding("warning", "assumed_sheet", file, message)]
    return sheets[best], []


def _names(sheets: list[str] | dict[str, int]) -> str:
    return listed((f"'{name}'" for name in sheets), 30)


def _named(file: str, names: list[str], wanted: str | int) -> str:
    alike = [name for name in names if heading_key(name) == heading_key(str(wanted))]
    if alike:
        return str(wanted) if str(wanted) in alike else alike[0]
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    raise ConfigurationError(f"{file} has no sheet {wanted!r}. Set `sheet` to one of: {_names(names)}.")


def _columns_found(file: str, sheets: dict[str, pl.DataFrame], source: Source) -> dict[str, int]:
    found, faults = {}, {}
    for name, rows in sheets.items():
        try:
            layout = find_layout(f"{file}, sheet '{name}',", rows["text"], source, is_sheet=True)
            found[name] = len(layout.positions)
        except (ConfigurationError, InputError) as error:
            faults[name] = error
    if not found:
        largest = max(faults, key=lambda name: sheets[name].height)
        raise type(faults[largest])(f"{faults[largest]} None of its sheets suits: {_names(list(sheets))}.")
    return found
