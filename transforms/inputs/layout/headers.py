"""Headers of two rows, such as Date and Time under Start and End."""

import re
from collections import Counter

from transforms.inputs.sources.words import heading_key

_FIGURE = re.compile(r"\W*\d")
_NO_FIGURE = re.compile(r"(?i)\W*(?:unk\w*|unbekannt|none|null|n/?a|nan|tb[acd]|missing|new|open)?\W*")
_LONGEST_LABEL = 60


def _pad_row(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]


def _spans(upper: list[str], lower: list[str]) -> list[str]:
    """The upper row, with each heading also over the columns that it was merged or centred across."""
    spread = list(upper)
    for at in range(1, len(upper)):
        if not upper[at] and lower[at] and lower[at - 1]:
            spread[at] = spread[at - 1]
    return spread


def is_one_header(upper: list[str], lower: list[str], rows: list[list[str]], *, is_lower_known: bool) -> bool:
    """Whether both rows are headings: the lower one has words where the `rows` beneath have figures.

    A lower row that is known to hold headings needs the upper one only if it has gaps or repeats.
    """
    width = max(len(upper), len(lower))
    upper, lower, rows = (
        _pad_row(upper, width),
        _pad_row(lower, width),
        [_pad_row(row, width) for row in rows],
    )
    rows = [row for row in rows if row not in (upper, lower)]
    if min(sum(map(bool, row)) for row in (upper, lower)) < 2:
        return False
    if any(_FIGURE.match(cell) or len(cell) > _LONGEST_LABEL for cell in (*upper, *lower)):
        return False
    columns = [[row[at] for row in rows if row[at]] for at in range(width)]
    if any(label in cells for label, cells in zip(lower, columns, strict=True)):
        return False
    labelled = [at for at in figure_columns(rows, width) if is_word_for_figure(lower[at])]
    spread = _spans(upper, lower)
    has_span = any(spread[at] and spread.count(spread[at]) > 1 for at in labelled)
    if is_lower_known:
        has_gap = any(upper[at] and not lower[at] and columns[at] for at in range(width))
        return has_span and (has_gap or any(lower.count(lower[at]) > 1 for at in labelled))
    is_wrapped = len(labelled) >= 2 and len(rows) >= 2 and not re.search(r"\d", "".join(lower))
    return has_span or is_wrapped


def is_figure(cell: str) -> bool:
    return _FIGURE.match(cell) is not None


def is_word_for_figure(cell: str) -> bool:
    """Whether the cell is neither a figure nor a way to say that there is none."""
    return not is_figure(cell) and not _NO_FIGURE.fullmatch(cell)


def figure_columns(rows: list[list[str]], width: int) -> list[int]:
    columns = ([row[at] for row in rows if row[at]] for at in range(width))
    return [at for at, cells in enumerate(columns) if sum(map(is_figure, cells)) > 0.8 * len(cells)]


def joined_headings(upper: list[str], lower: list[str]) -> tuple[list[str], dict[str, list[int]]]:
    """Each column's two headings as one, and the positions that each of them names alone."""
    width = max(len(upper), len(lower))
    lower = _pad_row(lower, width)
    spread = _spans(_pad_row(upper, width), lower)
    aliases: dict[str, list[int]] = {}
    for row in (spread, lower):
        seen: Counter[str] = Counter()
        for at, key in enumerate(map(heading_key, row)):
            seen[key] += 1
            aliases.setdefault(f"{key}({seen[key]})", [at])
            if key and (key not in aliases or (row is spread and aliases[key][-1] == at - 1)):
                aliases.setdefault(key, []).append(at)
    return [" ".join(dict.fromkeys(filter(None, pair))) for pair in zip(spread, lower, strict=True)], aliases
