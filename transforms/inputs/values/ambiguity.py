"""Choose between two ways to read a column: day or month first, decimal point or comma."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

# Where values contradict each other, this share must agree for the rest to count as slips.
_CLEAR_MAJORITY = 0.95


@dataclass(frozen=True)
class TwoReadings:
    """A column read both ways, each NULL where a value cannot be read that way."""

    first: pl.Series
    second: pl.Series

    @cached_property
    def votes(self) -> tuple[int, int]:
        """How many values can be read only the first way, and only the second."""
        if self.first is self.second:
            return 0, 0
        either = (self.first.is_not_null() | self.second.is_not_null()).sum()
        return int(either - self.second.count()), int(either - self.first.count())

    @cached_property
    def first_difference(self) -> int | None:
        """The first row that both ways read, and read differently."""
        if self.first is self.second:
            return None
        differs = self.first != self.second
        return differs.arg_max() if differs.any() else None

    def read(self, is_first: bool | None) -> pl.Series:
        """With no way chosen, each value is read the one way it can be."""
        if is_first is None and self.votes[1]:
            return self.first.zip_with(self.first.is_not_null(), self.second)
        return self.second if is_first is False else self.first


def is_first_way(column: TwoReadings, siblings: Iterable[TwoReadings]) -> bool | None:
    """What the column's own values show, else those of the file's like columns; None if they do not."""
    first, second = column.votes
    if not first and not second:
        first, second = map(sum, zip(*(sibling.votes for sibling in siblings), strict=True))
    if not first + second or max(first, second) < _CLEAR_MAJORITY * (first + second):
        return None
    return first > second
