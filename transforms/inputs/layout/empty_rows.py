"""Rows that hold no record for this source, such as an order with no meter reading."""

from dataclasses import replace

import polars as pl

from transforms.common.findings import Finding
from transforms.inputs.layout.records import Records
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import first_few
from transforms.inputs.values.cells import blanks_as_null

_ZERO = r"^0(?:[.,]0*)?(?:e0)?$"


def skip_empty_rows(
    file: str, records: Records, layout: Layout, source: Source
) -> tuple[Records, list[Finding]]:
    """The records less those that `skip_empty` names, and less the intervals in which no unit failed."""
    is_skipped = pl.Series([False])
    names = [name for name in source.skip_empty if name in layout.positions]
    for name in names:
        is_empty = pl.Series([True])
        for at in layout.positions_of(name):
            cells = blanks_as_null(records.cells[at], keeps_na=False)
            is_empty = (cells.is_null() | cells.is_in(source.placeholders.get(name, []))) & is_empty
        is_skipped = is_empty | is_skipped
    if "count" in layout.positions and ("count" in names or "last_good" in layout.positions):
        is_zero = pl.Series([True])
        for at in layout.positions["count"]:
            is_zero = records.cells[at].str.contains(_ZERO).fill_null(False) & is_zero
        is_skipped, names = is_zero | is_skipped, list(dict.fromkeys([*names, "count"]))
    if not is_skipped.any():
        return records, []
    is_kept = ~is_skipped | records.line.is_in(records.irregular.drop_nulls("fault")["line"].implode())
    cells_kept = {at: each.filter(is_kept) for at, each in records.cells.items()}
    message = (
        f"{file}: {(~is_kept).sum():,} row(s) with no {' or no '.join(names)} are not read as {source.kind}: "
        f"line {first_few(records.line.filter(~is_kept))}."
    )
    kept = replace(records, line=records.line.filter(is_kept), cells=cells_kept)
    return kept, [Finding("info", "empty_rows", file, message)]
