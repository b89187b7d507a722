"""Tables whose columns are lined up or parted with spaces, as printed reports and laboratory files are."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

_LINES_SEARCHED, _LINES_SAMPLED, _WIDEST_LINE = 30, 2000, 2000
_SIGNS = re.compile(r"[,;\t|]")
# Titles and footers may run across the gaps between columns, on up to this share of the lines.
_SHARE_ASTRIDE = 0.1


class _Field(NamedTuple):
    start: int
    end: int
    has_heading: bool
    has_values: bool


def with_tabs(text: pl.Series) -> pl.Series:
    """The lines with a tab between their columns, or as they are if spaces do not part them."""
    top = text.head(_LINES_SEARCHED).to_list()
    filled = [line for line in top if re.search(r"\w", line)]
    if sum(bool(re.search(r"[;\t|]", line)) for line in filled) > len(filled) / 4:
        return text
    headers = [at for at, line in enumerate(top) if _could_be_header(line)]
    if not headers or _is_comma_separated(filled):
        return text
    sampled = {at: _sample(text.slice(at + 1), top[at]) for at in headers}
    cuts = {at: _cuts(top[at], body) for at, body in sampled.items() if body}
    best = max(cuts, key=lambda at: len(cuts[at]), default=None)
    for at, body in sampled.items():
        words = len(top[at].split())
        if _is_one_word_a_cell(words, body) and (best is None or words > len(cuts[best]) + 1):
            return text.str.strip_chars().str.replace_all(" +", "\t")
    return _insert_tabs(text, cuts[best]) if best is not None and cuts[best] else text


def _is_comma_separated(lines: list[str]) -> bool:
    """A line of headings with commas, and as many or more on most lines after it."""
    return any(
        not re.search(r"\d,\d", line)
        and 2 * sum(row.count(",") >= signs for row in lines[at:]) > len(lines[at:])
        for at, line in enumerate(lines[:-1])
        if (signs := line.count(","))
    )


def _could_be_header(line: str) -> bool:
    words = line.split()
    labels = sum(bool(re.match(r"\W*[^\W\d]", word)) for word in words)
    is_plain = len(line) < _WIDEST_LINE and not _SIGNS.search(line) and not line.startswith("# ")
    return is_plain and labels >= 2 and not any(word[0].isdigit() for word in words)


def _sample(text: pl.Series, header: str) -> list[str]:
    lines = pl.concat(
        [text.head(_LINES_SAMPLED), text.slice(_LINES_SAMPLED).gather_every(len(text) // _LINES_SAMPLED + 1)]
    )
    return [line.rstrip()[:_WIDEST_LINE] for line in lines if re.search(r"\w", line) and line != header]


def _is_one_word_a_cell(words: int, body: list[str]) -> bool:
    rows = [line.split() for line in body]
    figures = [sum(bool(re.match(r"[-+.]?\d", cell)) for cell in row) for row in rows if len(row) == words]
    is_numeric = all(figures) and (words > 2 or all(re.match(r"[-+.]?\d", row[0]) for row in rows))
    return len(figures) >= max(2, (1 - _SHARE_ASTRIDE) * len(rows)) and is_numeric


def _cuts(header: str, body: list[str]) -> list[int]:
    """The places at which every line is blank between two columns that have both a heading and values."""
    spaced = (header, *body) if len(header.split()) > 2 else (header,)
    if not any("  " in line.strip() for line in spaced):
        return []
    width = max(map(len, (header, *body)))
    # Lines with one run of words are titles, totals and footers.
    rows = [line for line in body if "  " in line.strip() or len(line.split()) >= len(header.split())] or body
    letters = np.array([line.ljust(width) for line in (header.rstrip(), *rows)]).view("U1").reshape(-1, width)
    in_header, in_body = letters[0] != " ", (letters[1:] != " ").sum(axis=0)
    is_used = in_header | (in_body > _SHARE_ASTRIDE * len(rows))
    edges = np.flatnonzero(np.diff(np.concatenate([[0], is_used, [0]]))).reshape(-1, 2).tolist()
    fields = _merge_fields(
        [_Field(a, b, bool(in_header[a:b].any()), bool(in_body[a:b].any())) for a, b in edges]
    )
    cuts = []
    for left, right in pairwise(fields):
        crossings = in_body[left.end : right.start]
        clearest = np.flatnonzero(crossings == crossings.min())
        cuts.append(left.end + int(clearest[len(clearest) // 2]))
    return cuts


def _merge_fields(fields: list[_Field]) -> list[_Field]:
    """Join the words of one heading, or of one value such as a date and its time, into one field."""
    merged = fields[:1]
    for field in fields[1:]:
        last = merged[-1]
        is_one_heading = field.start - last.end == 1 and not (last.has_values and field.has_values)
        if is_one_heading or not field.has_heading:
            merged[-1] = _Field(last.start, field.end, True, last.has_values or field.has_values)
        else:
            merged.append(field)
    return merged


def _insert_tabs(text: pl.Series, cuts: list[int]) -> pl.Series:
    """Put a tab at each cut.

    A line with a word across a cut is left whole, so that it is taken for a title or rejected.
    """
    line = pl.first()
    starts = [0, *(cut + 1 for cut in cuts)]
    cells = [line.str.slice(start, cut - start) for start, cut in zip(starts, cuts, strict=False)]
    is_clear = pl.all_horizontal(line.str.slice(cut, 1).is_in([" ", ""]) for cut in cuts)
    parted = pl.concat_str(*cells, line.str.slice(starts[-1]), separator="\t")
    return text.to_frame().select(pl.when(is_clear).then(parted).otherwise(line).alias(text.name)).to_series()
