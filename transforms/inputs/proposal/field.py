"""One column of a surveyed table, and what its values look like."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from transforms.inputs.proposal.vocabulary import squashed, words_in
from transforms.inputs.sources.words import code_key
from transforms.inputs.values.ambiguity import TwoReadings
from transforms.inputs.values.date_order import is_year_first, with_year_first
from transforms.inputs.values.numbers import read_numbers
from transforms.inputs.values.times import join_date_and_time, read_times
from warehouse.registry import Column, number

MOSTLY = 0.7
_VALUES_TRIED = 500
_BARE_NUMBER = r"^-?[\d.,]+$"
_PLAIN = number("value", "A number with no unit.")
_ID_HEADING = re.compile(r"(?:id|no|nr|num|number|nummer|tag|key|ref)$")


@dataclass(frozen=True, eq=False)
class Field:
    """One column's cells in the sample. `address` tells repeated headings apart."""

    position: int
    heading: str
    address: str
    cells: pl.Series

    @cached_property
    def key(self) -> str:
        return squashed(self.heading)

    @cached_property
    def phrase(self) -> str:
        """The heading's words, parted by spaces."""
        return " ".join(words_in(self.heading))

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
    def shares(self) -> dict[str, float]:
        """Each value's share of the filled cells."""
        return dict(self.filled.alias("value").value_counts(normalize=True).sort("value").rows())

    @property
    def is_unique(self) -> bool:
        """A key may have a few repeats and gaps, as real registers do."""
        return self.distinct >= 0.95 * len(self.cells)

    @cached_property
    def _tried(self) -> pl.Series:
        return self.filled.gather_every(len(self.filled) // _VALUES_TRIED + 1)

    @cached_property
    def date_share(self) -> float:
        if self.share_matching(r"\d") < 0.3 or self.share_matching(r"^\d{1,4}$") > MOSTLY:
            return 0
        dates = join_date_and_time([self._tried]).drop_nulls()
        return _share_read(read_times(dates)[0]) if len(dates) else 0

    @cached_property
    def is_number(self) -> bool:
        return self.share_matching(_BARE_NUMBER) >= 0.95 and self.number_share(_PLAIN) >= 0.95

    @cached_property
    def is_date(self) -> bool:
        """An order number can pass for an Excel serial, so a bare number needs a heading that says date."""
        is_told = self.share_matching(r"^\d+(?:[.,]\d+)?$") < MOSTLY or re.search("dat|stamp", self.key)
        is_unix_time = re.search("time|epoch|^ts$", self.key) and self.share_matching(r"^\d{9}") >= MOSTLY
        return bool(is_told or is_unix_time) and self.date_share >= MOSTLY

    @cached_property
    def could_be_id(self) -> bool:
        """Whether it is neither a time, a measurement nor prose."""
        unlike = r"^-?\d*[.,]\d*[1-9]\d*$|^\d+:\d\d|^.{50}"
        return self.filled_share >= 0.3 and self.share_matching(unlike) < 0.2 and not self.is_date

    @property
    def has_id_heading(self) -> bool:
        return bool(_ID_HEADING.search(self.key))

    @cached_property
    def is_row_number(self) -> bool:
        numbers = self.cells.cast(pl.Int64, strict=False)
        return len(numbers) > 2 and numbers[0] in (0, 1) and bool((numbers.diff() == 1).all())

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
        both = read_numbers(self.cells, _PLAIN, 1.0)
        return both.read(both.votes[0] >= both.votes[1])

    def number_share(self, column: Column) -> float:
        return _share_read(read_numbers(self._tried, column, 1.0)) if len(self._tried) else 0

    def share_matching(self, pattern: str) -> float:
        return int(self._tried.str.contains(pattern).sum()) / max(len(self._tried), 1)

    def share_among(self, keys: Collection[str]) -> float:
        return sum(code_key(cell) in keys for cell in self._tried) / max(len(self._tried), 1)

    def varies_within(self, groups: pl.Series) -> bool:
        """Whether many a group has several of this column's values."""
        pairs = pl.DataFrame({"group": groups, "value": self.cells}).drop_nulls().unique()
        return pairs.filter(pairs["group"].is_duplicated())["group"].n_unique() > 0.02 * groups.n_unique()


def comparable_ids(cells: pl.Series) -> pl.Series:
    """Ids without the case, spaces and padding in which two exports may differ."""
    return cells.str.to_lowercase().str.replace_all(r"\s+", "").str.replace(r"^0*(\d+)(?:\.0)?$", "$1")


def share_true(flags: pl.Series) -> float:
    """Among the flags that are not NULL; 0 if there are none."""
    return int(flags.sum()) / max(flags.count(), 1)


def _share_read(both: TwoReadings) -> float:
    return share_true(both.first.is_not_null() | both.second.is_not_null())
