"""Values that a report gives once for several rows: in a title, in the first row, or in a merged cell."""

import re
from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from transforms.inputs.formats.workbooks import DITTO
from transforms.inputs.layout.dialect import Dialect
from transforms.inputs.sources.words import TOTAL_WORD, heading_key

_LABELLED = re.compile(r"([^\W\d][^:]{0,39}?)\s*:\s+(\S.*)")
_NO_GROUP = re.compile(rf"(?i)\W*(?:#|//)|.*\b(?:{TOTAL_WORD}|page|printed|notes?|source)\b")
_UNLABELLED = "Group"
_MOST_LEVELS = 3
_NARROW = 3
_LEAST_SHARE_BLANK = 0.4
_SAMPLE_ROWS = 2000


class GroupTitle(NamedTuple):
    """A kind of title, and the position that takes its value. With no label, it stands alone at `column`."""

    heading: str
    position: int
    label: str | None
    column: int = 0


def _filled_cells(line: str, dialect: Dialect) -> dict[int, str]:
    return {at: cell.strip() for at, cell in enumerate(dialect.split(line)) if re.search(r"\w", cell)}


def _match_label_and_value(filled: dict[int, str]) -> re.Match[str] | None:
    """The label and value of a line such as "Equipment: P-1", in one cell or two."""
    cells = list(filled.values())
    is_alone = len(cells) == 1 or (len(cells) == 2 and cells[0].endswith(":"))
    found = _LABELLED.fullmatch(" ".join(cells)) if is_alone else None
    return found if found and not _NO_GROUP.match(found[1]) else None


def find_groups(
    above: list[str], below: list[str], dialect: Dialect, headings: list[str]
) -> list[GroupTitle]:
    """The titles that open the table, above or below its header, and of which more follow."""
    rows = [filled for line in below if (filled := _filled_cells(line, dialect))]
    titles = [_match_label_and_value(filled) for filled in rows]
    first_row = next((at for at, title in enumerate(titles) if not title), len(rows))
    leading = [_match_label_and_value(filled) for line in above if (filled := _filled_cells(line, dialect))][
        -_MOST_LEVELS:
    ]
    following = {title[1] for title in titles if title}
    labels = [title[1] for title in (*leading, *titles[:first_row]) if title and title[1] in following]
    if len(headings) < 2 or first_row == len(rows):
        return []
    taken = set(map(heading_key, headings))
    if labels:
        return [
            GroupTitle(f"{label} {_UNLABELLED}" if heading_key(label) in taken else label, position, label)
            for position, label in enumerate(list(dict.fromkeys(labels))[:_MOST_LEVELS], len(headings))
        ]
    lone = [row for row in rows if row.keys() == rows[0].keys() and not _NO_GROUP.match(min(row.values()))]
    details = [row for row in rows if len(row) > 1]
    if len(rows[0]) > 1 or rows[0] not in lone or not 2 <= len(lone) <= len(details):
        return []
    [column] = rows[0]
    if column < len(headings) and not any(
        column in row and not _NO_GROUP.match(row[column]) for row in details
    ):
        return [GroupTitle(headings[column], column, None, column)]
    # In a narrow table, a cell like those below it is a row whose other cells are empty, such as a survivor.
    shape = _shape(rows[0][column])
    if (
        len(headings) <= _NARROW
        and "0" in shape
        and shape in {_shape(row.get(column, "")) for row in details}
    ):
        return []
    return [] if heading_key(_UNLABELLED) in taken else [GroupTitle(_UNLABELLED, len(headings), None, column)]


def _shape(cell: str) -> str:
    return re.sub(r"\d[\d.,]*", "0", cell)


def group_titles(lines: pl.DataFrame, dialect: Dialect, groups: list[GroupTitle]) -> pl.DataFrame:
    """The line, position and value of each title among the lines."""
    gap, cell = rf'[\s"{dialect.sign}]*', rf'(?:"[^"]*"|[^{dialect.sign}]*)'
    sparse = lines.filter(pl.col("text").str.contains(rf"^{gap}{cell}(?::{gap}{cell})?{gap}$"))
    titles = []
    for line, text in sparse.select("line", "text").iter_rows():
        filled = _filled_cells(text, dialect)
        title = _match_label_and_value(filled)
        for group in groups:
            if title and title[1] == group.label:
                titles.append((line, group.position, title[2]))
            elif group.label is None and list(filled) == [group.column] and not _NO_GROUP.match(text):
                titles.append((line, group.position, filled[group.column]))
    return pl.DataFrame(titles, {"line": pl.Int64, "position": pl.Int64, "value": pl.String}, orient="row")


def titles_over(line: pl.Series, titles: pl.DataFrame, position: int) -> pl.Series:
    """For each line, the value of the nearest title above it."""
    own = titles.filter(position=position)
    return line.to_frame("line").join_asof(own, on="line", check_sortedness=False)["value"]


def without_dittos(cells: pl.Series, *, is_additive: bool) -> pl.Series:
    """Fills each row of a merged cell with its value. An additive value stays on the first row alone."""
    is_ditto = (cells == DITTO).fill_null(False)
    if not is_ditto.any():
        return cells
    above = pl.when(~is_ditto).then(pl.int_range(len(cells)))
    return cells.gather(pl.select(above if is_additive else above.forward_fill()).to_series())


def _without_blanks(cells: pl.Series) -> pl.Series:
    return cells.replace("", None)


def fill_blanks_down(cells: pl.Series) -> pl.Series:
    return _without_blanks(cells).fill_null(strategy="forward")


def looks_grouped(cells: pl.Series, outer: Collection[pl.Series] = ()) -> bool:
    """Whether each value stands once within its `outer` groups, mostly with blanks beneath it."""
    top = _without_blanks(cells.head(_SAMPLE_ROWS))
    if len(top) < 4 or top[0] is None or top.null_count() < _LEAST_SHARE_BLANK * len(top):
        return False
    cells = _without_blanks(cells)
    if (cells.is_not_null() & cells.is_null().shift(-1)).sum() < 2:
        return False
    rows = pl.DataFrame([each.alias(str(at)) for at, each in enumerate((*outer, fill_blanks_down(cells)))])
    rows = rows.filter(~pl.last().str.contains(rf"(?i)\b(?:{TOTAL_WORD})\b"))
    runs = rows.filter(pl.struct(pl.all()).rle_id().is_first_distinct())
    return not runs.is_duplicated().any()
