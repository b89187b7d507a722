"""One column of a surveyed table, and what its values look like."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from transforms.inputs.roles.headings import ColumnHeading
from transforms.inputs.roles.lexicon import Concepts
from transforms.inputs.sources.words import YES_OR_NO, code_key
from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.date_order import is_year_first, with_year_first
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import join_date_and_time, read_times
from warehouse.registry import Column, number

# The shares by which every yes-or-no judgement of values is made.
FEW, HALF, MOSTLY, NEARLY_ALL = 0.2, 0.5, 0.7, 0.9
CLOCK = r"(?i)^(?:1899-12-3[01][ T])?(?:[01]?\d|2[0-4])[:h][0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?: ?[ap]m)?$"
OPEN_END = r"(?i)^(?:\+?inf(?:inity)?|∞|\*)$"
_VALUES_TRIED = 500
_PLAIN = number("value", "A number with no unit.")


@dataclass(frozen=True, eq=False)
class Field(ColumnHeading):
    """One column's cells in the sample. `address` tells repeated headings apart."""

    position: int
    address: str
    cells: pl.Series
    _measured: dict[object, float] = field(default_factory=dict, init=False)

    def remember(self, measure: Callable[..., float], *given: object) -> float:
        """`measure(self, *given)`, worked out once."""
        if (key := (measure, given)) not in self._measured:
            self._measured[key] = float(measure(self, *given))
        return self._measured[key]

    @cached_property
    def filled(self) -> pl.Series:
        return self.cells.drop_nulls()

    @property
    def filled_share(self) -> float:
        return len(self.filled) / max(len(self.cells), 1)

    @cached_property
    def distinct(self) -> int:
        return self.filled.n_unique()

    @cached_property
    def tried(self) -> pl.Series:
        """Cells at even steps, and odd ones, since rows that alternate would else hide a code."""
        return self.filled.gather_every(len(self.filled) // _VALUES_TRIED | 1)

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each value's share of the cells tried."""
        return dict(self.tried.alias("value").value_counts(normalize=True).sort("value").rows())

    @cached_property
    def concepts(self) -> dict[str, Concepts]:
        is_worded = not self.is_number and not self.is_date
        return {code: self.lexicon.concepts(code) for code in self.shares if is_worded}

    @cached_property
    def is_number(self) -> bool:
        return (
            self.share_matching(rf"^-?\d[\d']*(?:[.,]\d+){{0,3}}(?:[eE][-+]?\d+)?$|{OPEN_END}") >= NEARLY_ALL
            and not self.is_date
        )

    @cached_property
    def is_date(self) -> bool:
        """An order number can pass for an Excel serial, so a bare number needs a heading that says when."""
        is_unix_time = self.says("time") and self.share_matching(r"^\d{9}") >= MOSTLY
        is_told = self.says("date") or is_unix_time or self.share_matching(r"^-?\d+(?:[.,]\d+)?$") < MOSTLY
        if (
            not is_told
            or self.share_matching(r"(?:\d\D*){3}\d|\d\W\p{L}{3}\W\d") < FEW
            or self.share_matching(r"^\d{4}$") > MOSTLY
        ):
            return False
        dates = join_date_and_time([self.tried]).drop_nulls()
        return not dates.is_empty() and _share_read(read_times(dates)[0]) >= MOSTLY

    @cached_property
    def is_flag(self) -> bool:
        return self.share_among(YES_OR_NO) >= NEARLY_ALL

    @cached_property
    def has_clock(self) -> bool:
        return self.share_matching(r"[1-9]\d?:\d\d|:[1-9]|:0[1-9]|^\d+[.,]\d*[1-9]$") > 0

    @cached_property
    def ids(self) -> pl.Series:
        return comparable_ids(self.cells)

    @cached_property
    def times(self) -> pl.Series:
        cells = join_date_and_time([self.cells])
        both = read_times(with_year_first(cells) if is_year_first([cells]).is_so else cells)[0]
        return both.read(both.votes[0] >= both.votes[1])

    @cached_property
    def numbers(self) -> pl.Series:
        """In any unit of time that a cell states, as hours."""
        if self.share_matching(r"^\d+(?:\.\d\d?)?$") == 1:
            return self.cells.cast(pl.Float64, strict=False)
        both = read_numbers(self.cells, number("value", "A number or a length of time.", "hours"), 1.0)
        found = both.read(both.votes[0] >= both.votes[1])
        return found.set(~found.is_finite().fill_null(True), None)

    def number_share(self, column: Column | None) -> float:
        if (
            self.share_matching(rf"^(?:\W*|[A-Z]{{1,3}}\W|PT)\d|{OPEN_END}") < HALF
            or self.share_matching(r"^\p{L}+-\d") > HALF
        ):
            return 0
        return self.share_matching(r"^\d{1,15}(?:\.\d\d?)?$") // 1 or self.remember(
            _share_of_numbers, column or _PLAIN
        )

    def share_matching(self, pattern: str) -> float:
        return self.remember(_share_matching, pattern)

    def share_where(self, test: Callable[[str], object]) -> float:
        return sum(share for code, share in self.shares.items() if test(code))

    def share_among(self, keys: Collection[str]) -> float:
        return self.share_where(lambda code: code_key(code) in keys)

    def share_saying(self, *concepts: str) -> float:
        return sum(self.shares[code] for code, found in self.concepts.items() if found.intersection(concepts))

    def share_varying_in(self, groups: pl.Series) -> float:
        """The share of groups that have several of this column's values."""
        pairs = pl.DataFrame({"group": groups, "value": self.cells}).drop_nulls().unique()
        return share_true(pairs["group"].unique_counts() > 1)


def _share_of_numbers(field: Field, column: Column) -> float:
    return _share_read(read_numbers(field.tried.filter(~field.tried.str.contains(OPEN_END)), column, 1.0))


def _share_matching(field: Field, pattern: str) -> float:
    return share_true(field.tried.str.contains(pattern))


def certainty(count: int) -> float:
    """How far a pattern seen so many times can be told from chance."""
    return max(count, 0) / (max(count, 0) + 3)


def comparable_ids(cells: pl.Series) -> pl.Series:
    """Ids without the case, spaces and padding in which two exports may differ."""
    return cells.str.to_lowercase().str.replace_all(r"\s+", "").str.replace(r"^0*(\d+)(?:\.0)?$", "$1")


def share_true(flags: pl.Series) -> float:
    """Among the flags that are not NULL; 0 if there are none."""
    return int(flags.sum()) / max(flags.count(), 1)


def _share_read(both: TwoReadings) -> float:
    return share_true(both.first.is_not_null() | both.second.is_not_null())
