"""Tidy cells, and recognise the spellings of "no value"."""

from collections.abc import Callable

import polars as pl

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
    """Whether "NA" could be a value here, as a sodium pump or North America."""
    return column.type is Type.TEXT and not column.allowed and (column.is_required or column.name == "site")


def has_any(cells: pl.Series, *patterns: str) -> bool:
    """Most columns need no mending, and many hold so few values that those alone need a look."""
    is_repetitive = len(cells) > _SAMPLE_ROWS and cells.head(_SAMPLE_ROWS).n_unique() < _SAMPLE_ROWS / 4
    values = cells.unique() if is_repetitive else cells
    return any(values.str.contains(pattern).any() for pattern in patterns)


def trimmed(cells: pl.Series) -> pl.Series:
    # Two anchored patterns are quicker than one with both ends.
    return cells.str.strip_chars(_PADDING) if has_any(cells, "^[^!-~]", "[^!-~]$") else cells


def blanked(cells: pl.Series, *, keeps_na: bool) -> pl.Series:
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


def per_distinct(cells: pl.Series, parse: Callable[[pl.Series], pl.DataFrame]) -> pl.DataFrame:
    """Parse each distinct value once, and give every row its result."""
    distinct = cells.drop_nulls().unique()
    parsed = parse(distinct).with_columns(distinct.alias("cell"))
    return cells.to_frame("cell").join(parsed, on="cell", how="left", maintain_order="left").drop("cell")
