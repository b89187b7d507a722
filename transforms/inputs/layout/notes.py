"""Tell data from what a report puts around it: rules, repeated headers, comments, page titles and totals."""

import re

import polars as pl

from transforms.inputs.formats.workbooks import DITTO
from transforms.inputs.layout.table import Layout
from transforms.inputs.sources.source import Source
from transforms.inputs.sources.words import TOTAL_WORD
from warehouse.registry import Type

_TOTAL = re.compile(rf"(?:\*+|{TOTAL_WORD})\s*:?", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"(?:{TOTAL_WORD})(?: for | of |:| \().*|.+ (?:{TOTAL_WORD}):?", re.IGNORECASE)
_FIGURE = re.compile(r"\W*(?:[A-Z]{3} )?\d[\d\W]*(?:[A-Z]{3}|h|e0)?")
_COMMENT = re.compile(r'\s*"?(?:#[\s#]|//|```)')
_FOOTER = re.compile(
    r"\W*(?:\d[\d,.]* (?:rows?|records?|entries|items)|(?:exported|generated|printed|created) (?:by|on|at)"
    r"|page \d|end of (?:report|list|file|data)|(?:total|number of) (?:rows|records)|source:|notes?:)",
    re.IGNORECASE,
)
_LAST_ROWS = 5


def filler_pattern(layout: Layout) -> str:
    """Matches a blank line, a rule, a row of bare delimiters, and the header again."""
    sign = layout.dialect.sign
    cell_gap = rf'[\s"\x{{feff}}{DITTO}]*'
    headers = "|".join(
        f"{cell_gap}{sign}{cell_gap}".join(r"\s*".join(map(pl.escape_regex, cell.split())) for cell in row)
        for row in layout.header_rows
    )
    return rf'^(?:[\s{sign},;|"=+_*:`~{DITTO}\x00\x1a-]*|{cell_gap}(?i:{headers})[\s"{sign}{DITTO}]*)$'


def note_lines(
    lines: pl.DataFrame,
    record_lines: pl.Series,
    rejected: pl.DataFrame,
    layout: Layout,
    source: Source,
    *,
    is_grouped: bool,
) -> list[int]:
    """The records that are notes or totals. A row that passes the checks is a total only at the very end."""
    sign = layout.dialect.sign
    is_last = pl.col("line") >= (record_lines.tail(_LAST_ROWS).first() or 0)
    titles = {_shape(text) for text in lines["text"].head(layout.header_index) if re.search(r"[^\W\d]", text)}
    # A note has a telling word or sign, or few cells filled; this spares Python the ordinary rejections.
    hint = rf'(?i)total|sum|gesamt|ergebnis|^\W*[#*`]|^\s*//|^[^{sign}]*[{sign}\s"]*$'
    is_title = pl.col("text").str.replace_all(r"[\d\s]+", "").is_in(titles) if titles else pl.lit(False)
    doubtful = rejected.filter(pl.col("text").str.contains(hint) | is_title | is_last | is_grouped)
    final = record_lines.last()
    notes = [
        line
        for line, text in doubtful.select("line", "text").iter_rows()
        if _shape(text) in titles or _is_note(text, is_grouped or line == final, layout, source)
    ]
    # Padded with empty cells, a comment would pass for an asset. "# 2 pump" may well be one.
    comments = lines.filter(pl.col("text").str.starts_with("# ")).filter(
        pl.col("text").str.contains(r"^# +\D")
    )
    notes += record_lines.filter(record_lines.is_in(comments["line"].implode())).to_list()
    for line in record_lines.tail(_LAST_ROWS).reverse():
        if line not in notes:
            if not _closes_the_table(lines["text"][line - 1], lines["text"], layout, source):
                break
            notes.append(line)
    return sorted(set(notes))


def _shape(text: str) -> str:
    """A title without its date and page number."""
    return re.sub(r"[\d\s]+", "", text)


def _filled_cells(text: str, layout: Layout) -> dict[int, str]:
    return {at: cell.strip() for at, cell in enumerate(layout.dialect.split(text)) if cell.strip()}


def _positions(layout: Layout, source: Source, *types: Type) -> set[int]:
    return {at for name, ats in layout.positions.items() if source.mappable[name].type in types for at in ats}


def _total_label(filled: dict[int, str], layout: Layout, source: Source) -> str:
    """The first cell, if only figures follow it and none of them is a date."""
    first, *others = filled
    times = _positions(layout, source, Type.TIME)
    is_sum = all(at not in times and _FIGURE.fullmatch(filled[at]) for at in others)
    return filled[first] if is_sum else ""


def _is_note(text: str, may_be_sum: bool, layout: Layout, source: Source) -> bool:
    filled = _filled_cells(text, layout)
    if not filled or _COMMENT.match(text) or (layout.dialect.is_ruled and "|" not in text):
        return True
    if len(filled) == 1 and (_FOOTER.match(text) or re.match(r"#[^\W\d]", text)):
        return True
    label = _total_label(filled, layout, source)
    if _TOTAL.fullmatch(label) or _SUBTOTAL.fullmatch(label):
        return True
    is_bare_sum = set(filled) <= _positions(layout, source, Type.NUMBER) and _FIGURE.fullmatch(label)
    return bool(may_be_sum and layout.has_dated_rows and is_bare_sum)


def _closes_the_table(text: str, every_line: pl.Series, layout: Layout, source: Source) -> bool:
    filled = _filled_cells(text, layout)
    if not filled:
        return False
    if len(filled) == 1 and _FOOTER.match(text):
        return True
    label = _total_label(filled, layout, source)
    if not _TOTAL.fullmatch(label):
        return False
    # A name that other rows have too is a name.
    start = text[: text.find(label) + len(label) + 1]
    return every_line.str.starts_with(start).sum() == 1
