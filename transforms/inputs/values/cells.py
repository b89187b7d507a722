"""Tidy cells, and recognise the spellings of "no value"."""

from collections.abc import Callable

import polars as pl

from transforms.inputs.formats.workbooks import EXACT
from warehouse.registry import Column, Type

_PADDING = " \t\r\n\0\x1a\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
_NO_VALUE = (
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "?",
    r"\N",
    "n/a",
    "n.a.",
    "#n/a",
    "#nv",
    "null",
    "(null)",
    "<na>",
)
_NO_VALUE_IN_ANY_CASE = [
    *{spelling for word in _NO_VALUE for spelling in (word, word.upper(), word.title())},
    *("NaN", "nan", "NaT", "None", "(blank)"),
]
_NO_QUANTITY = ["NA", "na", "Na", "none", "NONE", "NAN", "nil", "."]
_ASCII_BY_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)}
_SAMPLE_ROWS = 2000
FREE_TEXT = "description"


def is_name(column: Column) -> bool:
    """Whether "NA" could be a real value in this column, such as sodium or North America."""
    return column.type is Type.TEXT and not column.allowed and (column.is_required or column.name == "site")


def has_any(cells: pl.Series, pattern: str) -> bool:
    """Whether any cell matches the pattern: a quick test that lets most columns skip a slow repair."""
    return cells.str.contains(pattern).any()


def trim_cells(cells: pl.DataFrame, csv: bytes) -> pl.DataFrame:
    """Strip the padding from cells, whose text is `csv`.

    In plain ASCII all padding is white space, which polars strips thrice as fast.
    """
    is_plain = csv.isascii() and not any(control in csv for control in b"\0\x0b\x0c\x1a")
    return cells.select(pl.all().str.strip_chars(None if is_plain else _PADDING))


def _is_beyond_ascii(cells: pl.Series) -> pl.Series:
    return (cells.str.len_bytes() != cells.str.len_chars()).fill_null(False)


def compose_accents(cells: pl.Series) -> pl.Series:
    """One spelling for each accented letter. Only the cells that have any are put through this slow step."""
    rows = _is_beyond_ascii(cells).arg_true()
    return cells.clone().scatter(rows, cells.gather(rows).str.normalize("NFC")) if len(rows) else cells


def as_shown(cells: pl.Series) -> pl.Series:
    """A workbook's numbers as a person would write them, for a column that holds ids, codes or dates."""
    return cells.str.replace(rf"^(-?[0-9]*\.[0-9]+){EXACT}$", "$1")


def blanks_as_null(cells: pl.Series, *, keeps_na: bool) -> pl.Series:
    is_blank = cells.is_in(_NO_VALUE_IN_ANY_CASE if keeps_na else _NO_VALUE_IN_ANY_CASE + _NO_QUANTITY)
    return without(cells, is_blank)


def without(values: pl.Series, is_dropped: pl.Series) -> pl.Series:
    return values.set(is_dropped.fill_null(False), None) if is_dropped.any() else values


def as_id(cells: pl.Series) -> pl.Series:
    """One spelling for each id: single spaces, usual letters, and no ="007" wrapper from a spreadsheet."""
    if not has_any(cells, '[^ -~]|  |="'):
        return cells
    unwrapped = cells.str.replace(r'^="(.+)"$', "$1").str.replace_many(_ASCII_BY_FULL_WIDTH)
    return unwrapped.str.normalize("NFC").str.replace_all(r"\s+", " ")


def without_point_zero(ids: pl.Series) -> pl.Series:
    """The ids without ".0", where all have it because a script held them as floats."""
    pattern = r"^[1-9][0-9]*[.,]0$"
    is_all_so = ids.head(_SAMPLE_ROWS).str.contains(pattern).all() and ids.str.contains(pattern).all()
    return ids.str.head(-2) if is_all_so else ids


def per_distinct(cells: pl.Series, parse: Callable[[pl.Series], pl.DataFrame]) -> pl.DataFrame:
    """Parse each distinct value once, and give every row its result."""
    distinct = cells.drop_nulls().unique()
    parsed = parse(distinct).with_columns(distinct.alias("cell"))
    return cells.to_frame("cell").join(parsed, on="cell", how="left", maintain_order="left").drop("cell")
