"""The columns that a source names under `attributes`, each as numbers or as text."""

import polars as pl

from transforms.common.findings import Finding
from transforms.errors import ConfigurationError
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few
from transforms.inputs.values.ambiguity import is_first_way
from transforms.inputs.values.cells import as_id, as_shown, blanks_as_null
from transforms.inputs.values.numbers import read_numbers
from warehouse.registry import number

_LEAST_SHARE_OF_NUMBERS = 0.9


def read_attributes(
    file: str, records: Records, layout: Layout, source: Source
) -> tuple[dict[str, pl.Series], list[Finding]]:
    """The `attributes` column, with one JSON object a row."""
    columns, findings = {}, []
    for name, position in layout.attributes.items():
        cells = blanks_as_null(records.cells[position], keeps_na=False)
        numbers = None if name == "site" else _numbers(file, name, cells, layout, source)
        if numbers is None:
            columns[name] = as_id(as_shown(cells) if layout.is_sheet else cells)
            continue
        columns[name] = numbers
        if (unread := cells.filter(numbers.is_null()).drop_nulls().unique().sort()).len():
            message = f"{file}: {name} is read as a number, so {first_few(unread, 3)} counts as unknown."
            findings.append(Finding("warning", "unread_attribute", file, message))
    if not columns:
        return {}, []
    return {"attributes": pl.DataFrame(columns).to_struct().struct.json_encode()}, findings


def _numbers(file: str, name: str, cells: pl.Series, layout: Layout, source: Source) -> pl.Series | None:
    """The cells as numbers, or None if they are text, which includes codes with a leading zero."""
    if cells.str.contains(r"^0\d+$").any():
        return None
    both = read_numbers(cells, number(name, ""), 1.0)
    if max(both.read(way).count() for way in (True, False)) < _LEAST_SHARE_OF_NUMBERS * cells.count():
        return None
    is_point = {None: None, ".": True, ",": False}[source.decimal_mark]
    if is_point is None and both.first_difference is not None:
        is_point = is_first_way(both, [both])
        if is_point is None and (layout.dialect.delimiter != "," or cells.str.contains(",").any()):
            raise ConfigurationError(
                f"{file}: the attribute {name} has '{cells[both.first_difference]}', which can be read two "
                'ways. Set `decimal_mark = "."` or `decimal_mark = ","` in its source.'
            )
        is_point = is_point is not False
    values = both.read(is_point)
    return values.set(~values.is_finite().fill_null(True), None)
