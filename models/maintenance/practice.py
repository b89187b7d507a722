"""Planned work as a plant practises it, and the cycles that a part then goes through.

A practice has two parts. A timetable brings a job at some multiple of its interval, since jobs come early,
late or a turn later. Work off the timetable has a hazard by age. Nobody knows its reasons, so it goes on
under any interval, and so do the habits of lateness and skipping.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats
from models.maintenance.policy import Cycle, CycleModel

_BLOCK_CELLS = 16


@dataclass(frozen=True)
class Practice:
    """`interval` names today's policy, and `achieved` is the one that the jobs keep. Either may be infinite.

    A job on the timetable comes at each of `multiples` of the interval with the chance in `weights`, and
    `skipped_share` of its turns are passed over. Where it `is_calendar`, a failure does not reset its clock.

    A part that lasts escapes work off the timetable up to each of `ages`, which start at 0, with the chance
    in `escapes`. That work comes to `off_schedule_rate` jobs in an hour.
    """

    interval: float = math.inf
    achieved: float = math.inf
    multiples: tuple[float, ...] = (1.0,)
    weights: tuple[float, ...] = (1.0,)
    skipped_share: float = 0.0
    is_calendar: bool = False
    ages: tuple[float, ...] = (0.0,)
    escapes: tuple[float, ...] = (1.0,)
    off_schedule_rate: float = 0.0

    @property
    def is_irregular(self) -> bool:
        """There is planned work, but no timetable that it keeps to."""
        return math.isinf(self.achieved) and self.off_schedule_rate > 0

    @property
    def is_tidy(self) -> bool:
        """It is just replacement at the age `interval`."""
        return self == Practice(self.interval, self.interval)

    @property
    def jobs_per_hour(self) -> float:
        """For a part that never fails."""
        if self.is_irregular or not self.off_schedule_rate:
            return self.off_schedule_rate + 1 / (self.achieved * float(np.dot(self.multiples, self.weights)))
        lasted = -np.expm1(-self.off_schedule_rate * self.achieved * floats(self.multiples))
        return self.off_schedule_rate / float(np.dot(lasted, self.weights))

    def at(self, interval: float) -> "Practice":
        """The same habits, under replacement at another age."""
        if interval == self.interval:
            return self
        return replace(self, interval=interval, achieved=interval, is_calendar=False)

    def off_schedule_hazard(self, ages: Array) -> Array:
        """The cumulative hazard of work off the timetable. It is constant between two of its own ages."""
        return floats(np.interp(ages, self.ages, -np.log(self.escapes)))

    def applied_to(self, model: CycleModel) -> CycleModel:
        """For a model of one process, whose cycles have the shape of the ages."""
        return model if self.is_tidy else _Flattened(PractisedCycles(_AsOneDraw(model), Practices([self])))


@dataclass(frozen=True)
class Practices:
    """The practices of several components, as arrays with a row for each."""

    each: Sequence[Practice]

    def column(self, name: str) -> Array:
        return floats([[getattr(each, name)] for each in self.each])

    def padded(self, name: str, fill: float | None = None) -> Array:
        """A short row goes on with `fill`, or else with its last value."""
        rows = [getattr(each, name) for each in self.each]
        width = max(map(len, rows))
        return floats([(*row, *[row[-1] if fill is None else fill] * (width - len(row))) for row in rows])


@dataclass(frozen=True)
class PractisedCycles:
    """Ages are (component, age) and figures (component, draw, age). Today's interval gives today's cycle.

    `discount_rates` are those by which the model's cycles are discounted already.
    """

    model: CycleModel
    practices: Practices
    discount_rates: Values = 0.0

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        is_today = renewal_ages == self.practices.column("interval")
        ages = np.where(is_today, self.practices.column("achieved"), renewal_ages)
        found = self._over_turns(ages, self._with_off_schedule_work)
        if (is_fixed := is_today & (self.practices.column("is_calendar") > 0)).any():
            found = np.where(is_fixed[:, None], self._calendar_cycle, found)
        return Cycle(found[0], found[1:-1], found[-1])

    def _stacked(self, ages: Array) -> Array:
        """Rows of uptime, each mode's failures and planned renewals, at exactly these ages."""
        uptime, failed, survived = self.model.cycle(ages)
        return np.stack([uptime, *failed, survived])

    def _over_turns(self, intervals: Array, cycle_at: Callable[[Array], Array]) -> Array:
        turns = zip(self.practices.padded("multiples").T, self.practices.padded("weights", 0).T, strict=True)
        with np.errstate(invalid="ignore"):
            terms = [
                np.where(
                    weight[:, None, None] > 0, weight[:, None, None] * cycle_at(intervals * times[:, None]), 0
                )
                for times, weight in turns
            ]
        return floats(sum(terms))

    @cached_property
    def _off_schedule(self) -> tuple[Array, Array]:
        """The cycle at each age of the off-schedule work, and its integral over that work up to there."""
        ages, escapes = self.practices.padded("ages"), self.practices.padded("escapes")
        cycles = self._stacked(np.maximum(ages, 1e-9))
        steps = -np.diff(escapes)[:, None] * (cycles[..., 1:] + cycles[..., :-1]) / 2
        return cycles, np.concatenate([np.zeros_like(cycles[..., :1]), steps.cumsum(axis=-1)], axis=-1)

    def _with_off_schedule_work(self, due: Array) -> Array:
        """The mean of the cycle at the earlier of `due` and such a job, by the trapezoid rule."""
        at_due, ages = self._stacked(due), self.practices.padded("ages")
        if ages.shape[1] == 1:
            return at_due
        cell = (ages[:, None] <= due[..., None]).sum(axis=-1) - 1
        hazards = [each.off_schedule_hazard(own) for each, own in zip(self.practices.each, due, strict=True)]
        escaping = np.exp(-floats(hazards))[:, None]
        within = np.take_along_axis(self.practices.padded("escapes"), cell, 1)[:, None] - escaping
        at_edge, before = (np.take_along_axis(each, cell[None, :, None], -1) for each in self._off_schedule)
        return floats(before + within * at_edge / 2 + (escaping + within / 2) * at_due)

    @cached_property
    def _calendar_cycle(self) -> Array:
        is_fixed = self.practices.column("is_calendar") > 0
        return self._over_turns(np.where(is_fixed, self.practices.column("achieved"), 1.0), self._block_cycle)

    def _block_cycle(self, period: Array) -> Array:
        """Block replacement: the failures N of a period solve N(t) = failed(t) + ∫ N(t − s) dG(s).

        G is the distribution of the time until a failure renews the part.
        """
        cycles = self._stacked(period * np.arange(1, _BLOCK_CELLS + 1) / _BLOCK_CELLS)
        rate = np.reshape(self.discount_rates, (-1, 1, 1))
        # Discounting takes from the survivors too, and renews none of them.
        ending = -np.diff(cycles[-1] + rate * cycles[0], prepend=1.0, axis=-1).clip(None, 0)
        counts = np.zeros((*cycles[1:-1].shape[:-1], _BLOCK_CELLS + 1))
        for cell in range(1, _BLOCK_CELLS + 1):
            middles = (counts[..., cell:0:-1] + counts[..., cell - 1 :: -1]) / 2
            known = cycles[1:-1, ..., cell - 1] + (middles * ending[..., :cell]).sum(axis=-1)
            counts[..., cell] = known / (1 - ending[..., 0] / 2)
        one = np.ones_like(cycles[0, ..., :1])
        decay = -rate * period[:, None] * one
        return np.stack([period[:, None] * special.exprel(decay), *counts[..., -1:], np.exp(decay)])


@dataclass(frozen=True)
class _AsOneDraw:
    model: CycleModel

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        return self.model.cycle(renewal_ages[:, None])


@dataclass(frozen=True)
class _Flattened:
    model: CycleModel

    def cycle(self, renewal_ages: Array, /) -> Cycle:
        (uptime, failed, survived), shape = self.model.cycle(renewal_ages.reshape(1, -1)), renewal_ages.shape
        return Cycle(uptime.reshape(shape), failed.reshape(-1, *shape), survived.reshape(shape))
