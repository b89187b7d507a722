"""Positions' stops on the calendar."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats

# In years. Times this far apart still sort to within a few seconds at a million positions.
_LONGER_THAN_ANY_HISTORY = 1024.0


def sort_key(position: Indices, time: Array) -> Array:
    return floats(position * _LONGER_THAN_ANY_HISTORY + time)


@dataclass(frozen=True)
class Timelines:
    """Times are in years. Each position is watched from `start` to `end`, and gains `exposure` in that time.

    Stops are sorted by `position` and then `time`. Results by period are (position, period).
    """

    component: Indices
    start: Array
    end: Array
    exposure: Array
    position: Indices
    time: Array
    failed: Flags

    @cached_property
    def first_stop(self) -> Indices:
        """Where each position's stops begin, and then where the last one's end."""
        return np.searchsorted(self.position, np.arange(len(self.start) + 1))

    @cached_property
    def _sort_key(self) -> Array:
        return sort_key(self.position, self.time)

    @cached_property
    def _failures_so_far(self) -> Indices:
        return np.append(0, np.cumsum(self.failed))

    def next_stop(self, times: Array, *, is_inclusive: bool = False) -> Indices:
        """For (position, time): the index of its first stop after each time or, inclusively, at it."""
        keys = sort_key(np.arange(len(self.start))[:, None], times)
        return np.searchsorted(self._sort_key, keys, "left" if is_inclusive else "right")

    def failures_between(self, indices: Indices) -> Array:
        """From each column of indices of stops up to the next."""
        return floats(np.diff(self._failures_so_far[indices]))

    def time_of(self, index: Indices, otherwise: Array) -> Array:
        """The time of one stop for each position, where that stop is its own."""
        is_own = (self.first_stop[:-1] <= index) & (index < self.first_stop[1:])
        times = otherwise.copy()
        times[is_own] = self.time[index[is_own]]
        return times

    @property
    def last_failed(self) -> Array:
        so_far = self._failures_so_far
        return self.time_of(np.searchsorted(so_far, so_far[self.first_stop[1:]]) - 1, self.start * np.nan)

    @property
    def known_from(self) -> Array:
        """Where every position of a component has a stop, each may be known only through its first."""
        has_quiet = np.bincount(self.component, np.diff(self.first_stop) == 0)[self.component] > 0
        return floats(np.where(has_quiet, self.start, self.time_of(self.first_stop[:-1], self.start)))

    def within(self, start: Array, end: Array) -> "Timelines":
        """Each position cut to a part of its time."""
        is_kept = (start[self.position] <= self.time) & (self.time <= end[self.position])
        exposure = self.exposure * (end - start) / np.maximum(self.end - self.start, 1e-12)
        stops = {name: getattr(self, name)[is_kept] for name in ("position", "time", "failed")}
        return replace(self, start=start, end=end, exposure=exposure, **stops)

    def _period_indices(self, edges: Array) -> Indices:
        """A period includes its start, and the last one also its end."""
        return np.hstack([self.next_stop(edges[:-1], is_inclusive=True), self.next_stop(edges[-1:])])

    def failures_by_period(self, edges: Array) -> Array:
        return self.failures_between(self._period_indices(edges))

    def stops_by_period(self, edges: Array) -> Array:
        return floats(np.diff(self._period_indices(edges)))

    def exposure_by_period(self, edges: Array, start: Array | None = None) -> Array:
        """At each position's mean pace, from its own start or this later one."""
        pace = self.exposure / np.maximum(self.end - self.start, 1e-12)
        watched = np.clip(edges, (self.start if start is None else start)[:, None], self.end[:, None])
        return floats(np.diff(watched) * pace[:, None])
