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
FREE_TEXT = "description"


def is_name(column: Column) -> bool:
    """Whether "NA" could be a value here, as a sodium pump or North America."""
    return column.type is Type.TEXT and not column.allowed and (column.is_required or column.name == "site")


def trimmed(cells: pl.Series) -> pl.Series:
    return only_where(
        cells, cells.str.contains(r"^[^!-~]|[^!-~]$"), lambda odd: odd.str.strip_chars(_PADDING)
    )


def blanked(cells: pl.Series, *, keeps_na: bool) -> pl.Series:
    is_blank = cells.is_in(_NO_VALUE_IN_ANY_CASE if keeps_na else _NO_VALUE_IN_ANY_CASE + _NO_QUANTITY)
    return without(cells, is_blank)


def without(values: pl.Series, is_dropped: pl.Series) -> pl.Series:
    return values.set(is_dropped.fill_null(False), None) if is_dropped.any() else values  # type: ignore[arg-type]


def as_id(cells: pl.Series) -> pl.Series:
    """One spelling for each id: single spaces, composed accents, and no ="007" wrapper from a spreadsheet."""

    def tidy(odd: pl.Series) -> pl.Series:
        unwrapped = odd.str.replace(r'^="(.+)"$', "$1")
        return unwrapped.str.normalize("NFC").str.replace_all(r"\s+", " ")

    return only_where(cells, cells.str.contains(r'[^ -~]|  |="'), tidy)


def only_where(cells: pl.Series, is_odd: pl.Series, mend: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Most columns need no mending, and are then not copied."""
    return mend(cells) if is_odd.any() else cells


def per_distinct(cells: pl.Series, parse: Callable[[pl.Series], pl.DataFrame]) -> pl.DataFrame:
    """Parse each distinct value once, and give every row its result."""
    distinct = cells.drop_nulls().unique()
    parsed = parse(distinct).with_columns(distinct.alias("cell"))
    return cells.to_frame("cell").join(parsed, on="cell", how="left", maintain_order="left").drop("cell")
