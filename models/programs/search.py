"""The calendar with the least downtime: by trying all where they are few, else by local search."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Array, Flags, Indices
from models.programs.calendar import Durations, Failures, StoppedSystem, longest_gaps
from models.programs.rules import periodic

# Counted in cells evaluated, not seconds, so that the answer does not depend on the machine.
_MOST_EFFORT = 200_000_000
_MOST_EFFORT_ON_ALL = 20_000_000
_BATCH_EFFORT = 500_000
_TABLE_POINTS = 8192


class BestCalendar(NamedTuple):
    renews: Flags
    is_proved: bool
    is_cut_short: bool


def best_calendar(
    plant: StoppedSystem,
    times: Array,
    durations: Durations,
    laws: Sequence[Failures],
    known: Sequence[Flags] = (),
    most_steps: Sequence[int] | None = None,
) -> BestCalendar:
    """The calendar of least downtime that the search finds.

    Never worse than a `known` calendar on the same times, nor than having no stops, if those are allowed.

    No unit goes more than its `most_steps` of the times without a renewal.
    """
    shape = len(times), len(plant.units)
    most = np.full(shape[1], shape[0]) if most_steps is None else np.array(most_steps)
    search = _Search(plant, times, durations, laws, most)
    # A renewal at the horizon has no time left in which to pay.
    free = (shape[0] - 1) * shape[1]
    if plant.effort(len(times)) << free <= _MOST_EFFORT_ON_ALL:
        bits = np.arange(1 << free)[:, None] >> np.arange(free) & 1
        every = np.pad(bits.astype(bool), ((0, 0), (0, shape[1]))).reshape(-1, *shape)
        return BestCalendar(search.best_of(every)[1], True, False)
    regular = (periodic(np.minimum(steps, most).tolist(), shape[0]) for steps in range(1, shape[0] + 1))
    starts = np.array([*known, *regular])
    starts[:, -1] = False
    ranked = starts[np.argsort(search.downtimes(starts), kind="stable")]
    _, best = min((search.improved(start) for start in ranked[:8]), key=lambda each: each[0])
    return BestCalendar(best, False, search.is_spent)


class _Search:
    def __init__(
        self,
        plant: StoppedSystem,
        times: Array,
        durations: Durations,
        laws: Sequence[Failures],
        most_steps: Indices,
    ) -> None:
        self._most_steps = most_steps
        ages = times[-1] * plant.running_shares.max() * np.linspace(0, 1, _TABLE_POINTS) ** 2
        tables: dict[Failures, Callable[[Array], Any]] = {
            law: partial(np.interp, xp=ages, fp=law(ages)) for law in dict.fromkeys(laws)
        }
        self._evaluate = partial(
            plant.evaluate, times, durations=durations, laws=[tables[law] for law in laws]
        )
        self._effort, self._spent = plant.effort(len(times)), 0

    @property
    def is_spent(self) -> bool:
        return self._spent > _MOST_EFFORT

    def downtimes(self, calendars: Flags) -> Array:
        self._spent += self._effort * len(calendars)
        batches = np.array_split(
            calendars, min(len(calendars), 1 + self._effort * len(calendars) // _BATCH_EFFORT)
        )
        downtimes = np.concatenate([self._evaluate(batch).downtime for batch in batches])
        if (is_bound := self._most_steps < calendars.shape[1]).any():
            gaps = longest_gaps(np.arange(1.0, calendars.shape[1] + 1), calendars[..., is_bound])
            downtimes[(gaps > self._most_steps[is_bound]).any(axis=-1)] = np.inf
        return downtimes

    def best_of(self, calendars: Flags) -> tuple[float, Flags]:
        downtimes = self.downtimes(calendars)
        return float(downtimes.min()), calendars[downtimes.argmin()]

    def improved(self, calendar: Flags) -> tuple[float, Flags]:
        least, _ = self.best_of(calendar[None])
        stops, units = calendar.shape
        moves = [
            *(partial(_unit_moves, unit=unit) for unit in range(units)),
            *(partial(_stop_moves, stop=stop) for stop in range(stops - 1)),
        ]
        unhelpful = turn = 0
        while unhelpful < len(moves) and not self.is_spent:
            trials = np.array(list(moves[turn % len(moves)](calendar)))
            trials[:, -1] = False
            downtime, trial = self.best_of(trials)
            unhelpful, turn = unhelpful + 1, turn + 1
            if downtime < least * (1 - 1e-12):
                least, calendar, unhelpful = downtime, trial, 0
        return least, calendar


def _unit_moves(calendar: Flags, unit: int) -> Iterator[Flags]:
    """The unit joins or leaves a stop, moves to a neighbouring one, or takes an interval of its own."""
    own, stops = calendar[:, unit], len(calendar)
    held, single = np.flatnonzero(calendar.any(axis=1)), np.eye(stops, dtype=bool)
    columns = [np.zeros_like(own), *(own ^ single)]
    for stop in np.flatnonzero(own):
        near = {stop - 1, stop + 1, *held[held < stop][-1:], *held[held > stop][:1]} & set(range(stops))
        columns += [own & ~single[stop] | single[other] for other in sorted(near)]
    for every in range(1, min(len(held), 6) + 1):
        columns += [single[held[first::every]].any(axis=0) for first in range(every)]
    for visits in range(1, min(stops, 12)):
        columns.append(single[np.arange(1, visits + 1) * stops // (visits + 1) - 1].any(axis=0))
    for column in columns:
        trial = calendar.copy()
        trial[:, unit] = column
        yield trial


def _stop_moves(calendar: Flags, stop: int) -> Iterator[Flags]:
    """The stop is dropped, merged into or swapped with a neighbour, shifted with later ones, or opened."""
    held = np.flatnonzero(calendar.any(axis=1))
    neighbours = [*held[held < stop][-1:], *held[held > stop][:1]]
    crews = [np.zeros_like(calendar[0]), np.ones_like(calendar[0]), *calendar[neighbours]]
    for crew in crews + [calendar[stop] | crew for crew in np.unique(calendar, axis=0)[:12]]:
        trial = calendar.copy()
        trial[stop] = crew
        yield trial
    for other in sorted({max(0, stop - 1), stop + 1, *neighbours} - {stop}):
        merged, swapped = calendar.copy(), calendar.copy()
        merged[other], merged[stop] = calendar[other] | calendar[stop], False
        swapped[[stop, other]] = calendar[[other, stop]]
        yield from (merged, swapped)
    yield np.insert(calendar, stop, False, axis=0)[:-1]
    yield np.vstack([np.delete(calendar, stop, axis=0), calendar[-1:]])


# As released.
from models.programs.search import BestCalendar as Found  # noqa: E402, F401
