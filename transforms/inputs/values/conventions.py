"""How an export writes dates and decimals, where its own values or those of earlier exports show it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from transforms.inputs.values.ambiguity import TwoReadings

DATE_ORDERS = ("day_first", "month_first")
DECIMAL_MARKS = ("decimal_point", "decimal_comma")
YEAR_FIRST = "year_first"


@dataclass
class Conventions:
    earlier: frozenset[str] = frozenset()
    shown: set[str] = field(default_factory=set)

    def learn(self, ways: tuple[str, str], columns: Iterable[TwoReadings]) -> None:
        """Note which of the two ways most of the telling values take."""
        first = sum(both.votes[0] - both.votes[1] for both in columns)
        if first:
            self.shown.add(ways[first < 0])

    def was_first_way(self, ways: tuple[str, str]) -> bool | None:
        """What the earlier exports agree on. None if they show nothing or both, or if this one has a say."""
        first, second = (way in self.earlier for way in ways)
        return first if first != second and self.shown.isdisjoint(ways) else None
