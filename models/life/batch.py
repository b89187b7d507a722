"""Many samples laid end to end, so that one array operation serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array, Flags, Indices, floats
from models.life.sample import Sample

Item = TypeVar("Item", bound=np.generic)


@dataclass(frozen=True)
class Batch:
    """Sample i is the next sizes[i] > 0 of `rows`. Curves need each in order of age: see `sorting`."""

    rows: Sample
    sizes: Indices

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Batch":
        columns = zip(
            *((each.age, each.failed, each.entry, each.count, each.last_good) for each in samples),
            strict=True,
        )
        return cls.sorting(
            Sample(*map(np.concatenate, columns)), np.array([len(each.age) for each in samples])
        )

    @classmethod
    def sorting(cls, rows: Sample, sizes: Indices) -> "Batch":
        """From samples whose rows are in any order. Ties are settled too, so no sum depends on that order."""
        unsorted, order = cls(rows, sizes), np.arange(len(rows.age))
        # Positive floats order as their bits do, which leaves room for `failed` as the last bit.
        key = np.ascontiguousarray(rows.age).view(np.uint64) << np.uint64(1) | rows.failed
        is_plain = not rows.entry.any() and (rows.count == 1).all() and not rows.has_intervals
        is_next = unsorted.owner[1:] == unsorted.owner[:-1]
        is_misplaced = key[1:] < key[:-1] if is_plain else key[1:] <= key[:-1]
        for index in np.bincount(unsorted.owner[1:][is_next & is_misplaced]).nonzero()[0].tolist():
            own = unsorted.span(index)
            places = (
                np.argsort(key[own])
                if is_plain
                else np.lexsort((rows.last_good[own], rows.count[own], rows.entry[own], key[own]))
            )
            order[own] = own.start + places
        return cls(rows[order], sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, index: int) -> Sample:
        return self.rows[self.span(index)]

    def span(self, index: int) -> slice:
        return slice(self.starts[index], self.starts[index] + self.sizes[index])

    def part(self, first: int, end: int) -> "Batch":
        return Batch(self.rows[self.starts[first] : self.span(end - 1).stop], self.sizes[first:end])

    def only(self, is_kept: Flags) -> "Batch":
        return self if is_kept.all() else Batch(self.rows[self.each(is_kept)], self.sizes[is_kept])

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

    @cached_property
    def has_intervals(self) -> Flags:
        return np.asarray(np.logical_or.reduceat(self.rows.is_interval, self.starts))

    @property
    def longest(self) -> Array:
        return floats(np.maximum.reduceat(self.rows.age, self.starts))
