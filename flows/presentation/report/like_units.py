"""Sixteen like units, `cell[1]` to `cell[16]`, should take one line and not sixteen."""

import re
from collections.abc import Callable, Hashable

from flows.presentation.report.reader import Row


def stem(name: str) -> str:
    return re.sub(r"\[\d+]", "", name)


def group_like_units(rows: list[Row], column: str, figures: Callable[[Row], Hashable]) -> list[list[Row]]:
    """Groups the rows that have the same figures, and whose `column` differs only in its numbering."""
    groups: dict[tuple[str, Hashable], list[Row]] = {}
    for row in rows:
        groups.setdefault((stem(row[column]), figures(row)), []).append(row)
    return list(groups.values())


def units_named(group: list[Row], column: str = "unit") -> str:
    name, count = str(group[0][column]), len({row[column] for row in group})
    return name if count == 1 else f"{stem(name)} × {count:,}"
