"""Letters such as CET after a time of day, as offsets from UTC."""

from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

_OFFSET_BY_LETTERS = {
    letters: offset
    for offset, spellings in {
        "-1000": "hst",
        "-0900": "akst",
        "-0800": "pst akdt",
        "-0700": "mst pdt",
        "-0600": "mdt",
        "-0500": "est cdt",
        "-0400": "edt",
        "-0330": "nst",
        "-0300": "adt brt",
        "-0230": "ndt",
        "+0000": "wet",
        "+0100": "cet mez bst west wat",
        "+0200": "cest mesz eet sast cat",
        "+0300": "eest msk eat",
        "+0500": "pkt",
        "+0700": "wib ict",
        "+0800": "awst hkt sgt myt",
        "+0900": "jst kst",
        "+0930": "acst",
        "+1000": "aest",
        "+1030": "acdt",
        "+1100": "aedt",
        "+1200": "nzst",
        "+1300": "nzdt",
    }.items()
    for letters in spellings.split()
}
# These stand for several zones. Each is North American where its summer time shows in the same column.
_WINTER_BY_SUMMER = {"cdt": ("cst", "-0600"), "adt": ("ast", "-0400")}
_LETTERS = r" ?\(?([a-z]{3,4})\)?$"


def with_offsets(clocks: pl.Series, zone: str | None) -> pl.Series:
    """Times of day in lower case, with an offset for their letters. The source's zone knows its own best."""
    clocks = clocks.str.replace(r"([0-9z]) ?(?:\[[\w/+-]+\]|\([a-z ]+ time\))$", "$1")
    letters = clocks.str.extract(_LETTERS)
    if not letters.count():
        return clocks
    seen = set(letters.drop_nulls().unique())
    offsets = _OFFSET_BY_LETTERS | dict(pair for summer, pair in _WINTER_BY_SUMMER.items() if summer in seen)
    for month in (1, 7) if zone else ():
        moment = datetime(2024, month, 15, tzinfo=ZoneInfo(str(zone)))
        offsets[f"{moment:%Z}".lower()] = f"{moment:%z}"
    offset = letters.replace_strict(offsets, default=None, return_dtype=pl.String)
    bare = clocks.str.replace(_LETTERS, "")
    return bare.zip_with(bare.str.contains(r"[+-]\d\d:?\d\d$"), bare + offset).fill_null(clocks)
