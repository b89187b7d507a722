"""Lines to records and their cells. polars splits regular lines; only the others pass through Python."""

import io
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from transforms.inputs.layout.cell_markup import may_hold_markup, remove_markup, remove_quotes
from transforms.inputs.layout.groups import group_titles, titles_over, without_dittos
from transforms.inputs.layout.notes import filler_pattern
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import ADDITIVE
from transforms.inputs.values.cells import trim_cells

_SLICE_LINES = 250_000
_MOST_LINES_IN_A_CELL = 2000
_DATE_LIKE = re.compile(r"\W*(?:\w+,? )?(?:\w+[-./ ]+\w+[-./, ]+\d\d|\d{5}|\d+[a-zA-Z]{3}\d\d)")


class _Irregular(NamedTuple):
    row: int
    last_row: int
    text: str
    well_formed: str
    fault: str | None
    has_stray_quote: bool


_IRREGULAR_SCHEMA = pl.Schema(
    zip(
        _Irregular._fields,
        (pl.Int64(), pl.Int64(), pl.String(), pl.String(), pl.String(), pl.Boolean()),
        strict=True,
    )
)


@dataclass(frozen=True)
class Records:
    """`cells` holds the mapped positions, trimmed. `irregular` has line, text, fault and has_stray_quote.

    `short` has the lines that are read though they leave off their last cells, and `titles` those of groups.
    `marked_up` has the positions whose cells held markup.
    """

    line: pl.Series
    cells: dict[int, pl.Series]
    irregular: pl.DataFrame
    short: list[int]
    titles: list[int]
    marked_up: list[int]


def split_records(lines: pl.DataFrame, layout: Layout) -> Records:
    body = lines.slice(layout.first_row)
    text = pl.col("text")
    shapes = (
        body.lazy()
        .select(
            is_filler=text.str.contains(filler_pattern(layout)),
            is_regular=text.str.contains(_regular(layout)),
        )
        .collect(engine="streaming")
    )
    groups = [group for group in layout.groups if group.label or group.position in layout.positions_read]
    titles = group_titles(lines if groups else lines.clear(), layout.dialect, groups)
    titles = titles.filter(pl.col("line") > (layout.first_row if groups and not groups[0].label else 0))
    is_record = ~shapes["is_filler"]
    if titles.height:
        is_record &= ~body["line"].is_in(titles["line"].implode())
    odd = body.with_row_index("row").filter(is_record & ~shapes["is_regular"])
    layout, short = _allowing_short_rows(layout, odd, body["text"], is_record & shapes["is_regular"])
    odd = odd.filter(~text.str.contains(_regular(layout))) if short.height else odd
    has_inch_marks = odd["text"].str.contains(_regular_but_for_inner_quotes(layout))
    irregular = _read_irregular(body["text"], odd.filter(~has_inch_marks), layout)
    continued = irregular.select(pl.int_ranges(pl.col("row") + 1, pl.col("last_row") + 1).explode())
    within_cells = continued.to_series().drop_nulls()
    is_record = is_record.scatter(within_cells, False)
    titles = titles.filter(~pl.col("line").is_in(body["line"].gather(within_cells).implode()))
    rewritten = pl.concat(
        [
            irregular.select("row", "well_formed"),
            odd.filter(has_inch_marks).select(pl.col("row").cast(pl.Int64), well_formed=_quote_all(layout)),
        ]
    ).sort("row")
    line = body["line"].filter(is_record)
    cells, marked_up = _cells(body["text"], is_record, rewritten, layout)
    for group in groups:
        own = cells.get(group.position, pl.repeat(None, len(line), dtype=pl.String, eager=True))
        cells[group.position] = own.replace("", None).fill_null(titles_over(line, titles, group.position))
    return Records(
        line,
        cells,
        irregular.select("text", "fault", "has_stray_quote", line=body["line"].gather(irregular["row"])),
        short["line"].filter(is_record.gather(short["row"])).to_list(),
        titles["line"].to_list(),
        marked_up,
    )


def _allowing_short_rows(
    layout: Layout, odd: pl.DataFrame, text: pl.Series, is_whole: pl.Series
) -> tuple[Layout, pl.DataFrame]:
    """The layout with the fewest cells that a row needs, and the rows that have fewer than the header.

    A row may lack columns that are not read. It may lack others too where the writer plainly leaves off every
    empty last cell: several rows are short, and no whole row ends in an empty one.
    """

    def short(least_cells: int) -> tuple[Layout, pl.DataFrame]:
        relaxed = replace(layout, least_cells=least_cells)
        fits = [
            pl.col("text").str.contains(pattern(relaxed))
            for pattern in (_regular, _regular_but_for_inner_quotes)
        ]
        is_short = ~pl.col("text").str.contains(_regular_but_for_inner_quotes(layout))
        return relaxed, odd.filter(pl.any_horizontal(fits) & is_short)

    half = max(2, (layout.width + 1) // 2)
    if odd.is_empty() or layout.dialect.is_ruled or layout.is_sheet or half >= layout.width:
        return layout, odd.clear()
    relaxed, rows = short(half)
    if rows.height > 1 and not (text.str.contains(rf'{layout.dialect.sign}(?:"")?\s*$') & is_whole).any():
        return relaxed, rows
    return short(max([half, *(at + 1 for at in layout.positions_read if at < layout.width)]))


def _row_pattern(cell: str, layout: Layout) -> str:
    sign, named = layout.dialect.sign, layout.width
    # A spreadsheet can pad rows with thousands of empty cells, too many for a pattern to count.
    most_spare = layout.most_cells - named
    spare = rf"(?:{sign}{layout.dialect.padding}){{0,{most_spare if most_spare < 100 else ''}}}"
    return rf"^(?:{cell})(?:{sign}(?:{cell})){{{(layout.least_cells or named) - 1},{named - 1}}}{spare}\r?$"


def _regular(layout: Layout) -> str:
    plain = f'[^"{layout.dialect.sign}]*'
    return _row_pattern(plain if layout.dialect.is_ruled else f'{plain}|"(?:[^"]|"")*"', layout)


def _regular_but_for_inner_quotes(layout: Layout) -> str:
    sign = layout.dialect.sign
    opens_with_no_quote = f'{layout.dialect.padding}(?:[^" {sign}][^{sign}]*)?'
    return _row_pattern(f"[^{sign}]*" if layout.dialect.is_ruled else opens_with_no_quote, layout)


def _quote_all(layout: Layout) -> pl.Expr:
    delimiter = layout.dialect.delimiter
    return '"' + pl.col("text").str.replace_many(['"', delimiter], ['""', f'"{delimiter}"']) + '"'


def _cells(
    text: pl.Series, is_record: pl.Series, rewritten: pl.DataFrame, layout: Layout
) -> tuple[dict[int, pl.Series], list[int]]:
    """Write each slice out as flawless CSV, and let polars read the mapped columns from it."""
    wanted = [position for position in layout.positions_read if position < layout.width] or [0]
    header = layout.dialect.delimiter.join(map(str, range(layout.width)))
    slices, marked_up = [], set[int]()
    for start in range(0, max(len(text), 1), _SLICE_LINES):
        part = text.slice(start, _SLICE_LINES)
        mends = rewritten.filter(pl.col("row").is_between(start, start + _SLICE_LINES, closed="left"))
        if mends.height:
            part = part.scatter(mends["row"] - start, mends["well_formed"])
        part = part.filter(is_record.slice(start, _SLICE_LINES))
        written = io.BytesIO()
        part.to_frame(header).write_csv(written, quote_style="never")
        csv = written.getvalue()
        cells = pl.read_csv(
            csv,
            separator=layout.dialect.delimiter,
            columns=wanted,
            infer_schema=False,
            truncate_ragged_lines=True,
        )
        cells = trim_cells(cells, csv)
        if not layout.keeps_markup and may_hold_markup(part, csv):
            shown = pl.DataFrame([remove_markup(column) for column in cells])
            marked_up |= {int(column.name) for column in cells if not column.equals(shown[column.name])}
            cells = shown
        slices.append(cells.rechunk())
    whole = pl.concat(slices, rechunk=False)
    columns = {at: whole[str(at)] for at in wanted}
    if layout.template_lines:
        columns = {at: remove_quotes(column) for at, column in columns.items()}
    if layout.is_sheet:
        additive = [position for name in ADDITIVE for position in layout.positions.get(name, [])]
        columns = {at: without_dittos(column, is_additive=at in additive) for at, column in columns.items()}
    return columns, sorted(marked_up)


def _read_irregular(text: pl.Series, odd: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    records: list[_Irregular] = []
    for row, line in odd.select("row", "text").iter_rows():
        if records and row <= records[-1].last_row:
            continue
        is_open = layout.dialect.ends_in_open_quote(line)
        joined = _join_lines(text, row, line, layout) if is_open else None
        records.append(joined or _single_line(row, line, is_open, layout))
    return pl.DataFrame(records, schema=_IRREGULAR_SCHEMA, orient="row")


def _looks_like_a_row(line: str, layout: Layout) -> bool:
    if line.count(layout.dialect.delimiter) < layout.width - 1:
        return False
    cells = layout.dialect.split(line)
    if len(cells) < layout.width:
        return False
    if layout.has_dated_rows:
        return any(_DATE_LIKE.match(cell) for cell in cells)
    # Prose has a space after its commas, and few of them.
    return len(cells) > 4 or ", " not in line or any(re.match(r"\s*\S*\d", cell) for cell in cells)


def _join_lines(text: pl.Series, row: int, first: str, layout: Layout) -> _Irregular | None:
    """The record whose quoted cell runs over several lines; None where that would swallow another row."""
    parts = [first]
    for last_row in range(row + 1, min(row + _MOST_LINES_IN_A_CELL, len(text))):
        line = text[last_row]
        parts.append(line)
        if '"' not in line or layout.dialect.ends_in_open_quote(whole := "\n".join(parts)):
            if _looks_like_a_row(line, layout):
                return None
            continue
        cells = layout.dialect.split(whole)
        if not layout.fits(cells) or (_looks_like_a_row(first, layout) and _looks_like_a_row(line, layout)):
            return None
        return _Irregular(row, last_row, whole, layout.dialect.join(cells), None, False)
    return None


def _single_line(row: int, line: str, is_open: bool, layout: Layout) -> _Irregular:
    dialect = layout.dialect
    cells = dialect.split(line)
    other = _split_at_bars(line, layout) if dialect.is_ruled else dialect.split_loosely(line)
    for reading in (cells, other):
        if layout.fits(reading):
            return _Irregular(row, row, line, dialect.join(reading), None, is_open)
    fault = f"the row has {len(cells)} cell{'s' * (len(cells) > 1)} where the header has "
    fault += str(layout.width + dialect.is_ruled) + ("; a quote is never closed" if is_open else "")
    # Only the first cell cannot have shifted. It is often the order's number, which the rejection records.
    trusted = cells[: 1 + dialect.is_ruled] if len(cells) > 1 else []
    padded = (trusted + [""] * layout.width)[: layout.width]
    return _Irregular(row, row, line, dialect.join(padded), fault, False)


def _split_at_bars(line: str, layout: Layout) -> list[str]:
    """In a ruled list, a bar that is not under one of the header's is text."""
    bars = [bar.start() for bar in re.finditer(r"\|", layout.header_text)]
    if any(line[bar : bar + 1] != "|" for bar in bars):
        return []
    return [line[left + 1 : right] for left, right in zip([-1, *bars], [*bars, len(line)], strict=True)]
