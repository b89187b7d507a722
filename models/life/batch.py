"""Many samples laid end to end, so that one array operation serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from models.life.sample import Sample
from models.life.standard import Array, Flags, floats

Indices = NDArray[np.intp]
Item = TypeVar("Item", bound=np.generic)


@dataclass(frozen=True)
class Batch:
    """Sample i is the next sizes[i] > 0 of `rows`, in order of age."""

    rows: Sample
    sizes: Indices

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Batch":
        columns = zip(*((each.age, each.failed, each.entry, each.count) for each in samples), strict=True)
        return cls.sorting(
            Sample.of(*map(np.concatenate, columns)), np.array([len(each.age) for each in samples])
        )

    @classmethod
    def sorting(cls, rows: Sample, sizes: Indices) -> "Batch":
        """From samples whose rows are in any order."""
        unsorted = cls(rows, sizes)
        falls = (rows.age[1:] < rows.age[:-1]).nonzero()[0] + 1
        falls = falls[unsorted.owner[falls] == unsorted.owner[falls - 1]]
        if not len(falls):
            return unsorted
        order = np.arange(len(rows.age))
        for index in np.unique(unsorted.owner[falls]):
            own = unsorted.span(index)
            order[own] = own.start + np.argsort(rows.age[own], kind="stable")
        return cls(_taken(rows, order), sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, index: int) -> Sample:
        return _taken(self.rows, self.span(index))

    def span(self, index: int) -> slice:
        return slice(self.starts[index], self.starts[index] + self.sizes[index])

    def part(self, first: int, end: int) -> "Batch":
        return Batch(
            _taken(self.rows, slice(self.starts[first], self.span(end - 1).stop)), self.sizes[first:end]
        )

    def only(self, is_kept: Flags) -> "Batch":
        return self if is_kept.all() else Batch(_taken(self.rows, self.each(is_kept)), self.sizes[is_kept])

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def owner(self) -> Indices:
        """Each row's sample."""
        return self.each(np.arange(len(self)))

    def each(self, per_sample: NDArray[Item]) -> NDArray[Item]:
        return np.repeat(per_sample, self.sizes)

    def total(self, per_row: Array) -> Array:
        return floats(np.add.reduceat(per_row, self.starts))

    @cached_property
    def units(self) -> Array:
        return self.total(self.rows.count)

    @cached_property
    def failures(self) -> Array:
        return self.total(self.rows.count * self.rows.failed)

    @property
    def longest(self) -> Array:
        return self.rows.age[self.starts + self.sizes - 1]


def _taken(rows: Sample, which: slice | NDArray[Any]) -> Sample:
    return Sample(rows.age[which], rows.failed[which], rows.entry[which], rows.count[which])
