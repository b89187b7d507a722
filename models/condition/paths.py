"""The readings of one component, by the life of the part that was fitted when each was taken."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices


@dataclass(frozen=True)
class Paths:
    """A visit is one time at which a part was read. Visits are sorted by `life`, and then by `age`.

    `values` is (visit, quantity), with NaN for what was not read. The other fields are by life: the `unit`
    that it was lived in, its age at its `end`, and whether that was a failure or a planned replacement.
    """

    life: Indices
    age: Array
    values: Array
    unit: Indices
    end: Array
    failed: Flags
    is_replaced: Flags

    @property
    def lives(self) -> int:
        return len(self.end)

    @cached_property
    def visits(self) -> Indices:
        """How many each life had."""
        return np.bincount(self.life, minlength=self.lives)

    @cached_property
    def first(self) -> Indices:
        return np.cumsum(self.visits) - self.visits

    @cached_property
    def last(self) -> Indices:
        """Each life's last visit, which means nothing where it had none."""
        return np.cumsum(self.visits) - 1

    @property
    def remaining(self) -> Array:
        """From each visit to the end of its life."""
        return self.end[self.life] - self.age

    @cached_property
    def usual_gap(self) -> float:
        """The median age gained between visits; NaN if no part was read twice."""
        gaps = np.diff(self.age)[np.diff(self.life) == 0]
        return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else np.nan

    def at_visits(self, is_kept: Flags) -> "Paths":
        visits = self.life[is_kept], self.age[is_kept], self.values[is_kept]
        return Paths(*visits, self.unit, self.end, self.failed, self.is_replaced)

    def of_quantity(self, column: int) -> "Paths":
        is_read = ~np.isnan(self.values[:, column])
        visits = self.life[is_read], self.age[is_read], self.values[is_read, column, None]
        return Paths(*visits, self.unit, self.end, self.failed, self.is_replaced)

    def of_lives(self, lives: Indices) -> "Paths":
        """These lives, which are in order, numbered anew."""
        is_kept = np.isin(self.life, lives)
        visits = np.searchsorted(lives, self.life[is_kept]), self.age[is_kept], self.values[is_kept]
        return Paths(*visits, self.unit[lives], self.end[lives], self.failed[lives], self.is_replaced[lives])


def pick_evenly(items: Indices, most: int) -> Indices:
    return items if len(items) <= most else items[np.linspace(0, len(items) - 1, most).astype(int)]
