"""The ages at which planned jobs will come under each position's practice, drawn for a forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.maintenance.practice import Practices

_QUANTILES = 64
# An odd multiple of evenly spread shares is evenly spread too, and all but uncorrelated with them.
_SHUFFLES = np.array([3, 13, 7, 27, 11, 21, 41, 15])
_GOLDEN = 0.618034


@dataclass(frozen=True)
class DueAges:
    """The arrays have a value for each position, whose ages are in hours over its `life_ratio`.

    `since_planned` is the time since its last planned job, by which a calendar goes.
    """

    practices: Practices
    component: Indices
    life_ratio: Array
    since_planned: Array

    @cached_property
    def is_untidy(self) -> Flags:
        return np.array([not each.is_tidy for each in self.practices.each])[self.component]

    @cached_property
    def is_calendar(self) -> Flags:
        return np.array([each.is_calendar for each in self.practices.each])[self.component]

    def only(self, positions: Flags) -> "DueAges":
        own = (each[positions] for each in (self.life_ratio, self.since_planned))
        return DueAges(self.practices, self.component[positions], *own)

    def hours_to_next(self, position: Indices, age: Array, share: Array, is_enforced: Flags) -> Array:
        """A part that has outrun its timetable goes now where that `is_enforced`, and else stays."""
        ratio = self.life_ratio[position]
        elapsed = np.where(self.is_calendar[position], self.since_planned[position], age * ratio)
        due = self._draw(
            self.component[position], elapsed, share * 5 % 1, np.where(is_enforced, elapsed, np.inf)
        )
        return floats((due - elapsed) / ratio)

    def of_new_parts(self, position: Indices, share: Array) -> Array:
        """(row, turn): the due ages of the parts that follow, one after another."""
        turns = (share[:, None] * _SHUFFLES + _GOLDEN * np.arange(len(_SHUFFLES))) % 1
        ages = self._quantiles[self.component[position, None], (turns * _QUANTILES).astype(int)]
        return floats(ages / self.life_ratio[position, None])

    @cached_property
    def _quantiles(self) -> Array:
        component, place = np.divmod(np.arange(len(self.practices.each) * _QUANTILES), _QUANTILES)
        new = np.zeros(len(place))
        return self._draw(component, new, (place + 0.5) / _QUANTILES, new + np.inf).reshape(-1, _QUANTILES)

    def _draw(self, component: Indices, elapsed: Array, share: Array, if_overdue: Array) -> Array:
        """The earlier of the next turn and the next job off the timetable, given none by `elapsed`."""
        practices, rows = self.practices, np.arange(len(component))
        turns = (practices.padded("multiples") * practices.column("achieved"))[component]
        left = (practices.padded("weights", 0)[component] * (turns > elapsed[:, None])).cumsum(axis=1)
        turn = (left < (share * 9 % 1)[:, None] * left[:, -1:]).sum(axis=1)
        due = np.where(left[:, -1] > 0, turns[rows, turn], if_overdue)
        ages, hazards = practices.padded("ages")[component], -np.log(practices.padded("escapes"))[component]
        if ages.shape[1] == 1:
            return due
        reached = _interpolate(elapsed, ages, hazards) - np.log(share)
        return np.fmin(due, np.where(reached < hazards[:, -1], _interpolate(reached, hazards, ages), np.inf))


def _interpolate(x: Array, xs: Array, ys: Array) -> Array:
    """Like `np.interp`, with a row of points for each value."""
    rows, cell = np.arange(len(x)), np.clip((xs <= x[:, None]).sum(axis=1), 1, xs.shape[1] - 1)
    low, high = xs[rows, cell - 1], xs[rows, cell]
    within = np.clip((x - low) / np.maximum(high - low, 1e-300), 0, 1)
    return floats(ys[rows, cell - 1] + within * (ys[rows, cell] - ys[rows, cell - 1]))
