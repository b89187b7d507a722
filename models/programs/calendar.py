"""The downtime of calendars of stops (Pariaman et al., 2017), carried over to systems with redundancy.

A calendar is a table of flags: for each stop time and unit, whether the unit is renewed. The last time is the
horizon. Many calendars are evaluated at once, along the first axis.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, floats
from models.system.circuit import Availability
from models.system.modules import independent_parts
from models.system.solved import System, from_downtime
from models.system.structure import Structure

Failures = Callable[[Array], Array]

_SLICES_IN_HORIZON = 96


@dataclass(frozen=True, eq=False)
class Durations:
    first_task: float
    extra_task: float
    repair: Array


class CalendarDowntime(NamedTuple):
    """`failures` has a value for each unit; `stop_lengths` and the flags have one for each stop."""

    stop_lengths: Array
    is_shutdown: Flags
    failures: Array
    repair_hours: Array
    is_overlapping: Flags

    @property
    def stop_hours(self) -> Array:
        return floats((self.stop_lengths * self.is_shutdown).sum(axis=-1))

    @property
    def downtime(self) -> Array:
        return floats(np.where(self.is_overlapping.any(axis=1), np.inf, self.stop_hours + self.repair_hours))


class StoppedSystem:
    """The system as parts in series, whose downtimes add up as the paper's components' do.

    A redundant part loses Q / (1 - Q) hours for each hour run, with Q its exact unavailability at its units'
    failure rates of the moment. For one unit that is failures × repair.

    Times are on the calendar. `running_shares` gives each unit's age for an hour of it, by default its share
    of a standby block's duty.
    """

    def __init__(
        self,
        structure: Structure,
        max_nodes: int,
        *,
        always_shuts_down: bool = False,
        running_shares: Sequence[float] | None = None,
    ) -> None:
        self._duty = np.array([structure.duty[unit] for unit in structure.units])
        self.running_shares = self._duty if running_shares is None else floats(running_shares)
        self.units, self._always_shuts_down = structure.units, always_shuts_down
        column = {unit: index for index, unit in enumerate(self.units)}
        parts = independent_parts(structure, in_series=True)
        systems = [System(part, max_nodes) for part in parts]
        self._parts = [(system, [column[unit] for unit in system.units]) for system in systems]
        self._alone = [columns[0] for system, columns in self._parts if _is_one_unit(system)]
        self._parts = [(system, columns) for system, columns in self._parts if not _is_one_unit(system)]

    @property
    def is_redundant(self) -> Flags:
        return np.isin(np.arange(len(self.units)), self._alone, invert=True)

    def effort(self, stops: int) -> int:
        """A measure of the work in evaluating one calendar."""
        redundant = sum(len(system.circuit.nodes) for system, _ in self._parts)
        return stops * len(self.units) + (_SLICES_IN_HORIZON + 2 * stops) * redundant // 3

    def evaluate(
        self, times: Array, renews: Flags, durations: Durations, laws: Sequence[Failures]
    ) -> CalendarDowntime:
        gaps, tasks = np.diff(times, prepend=0), renews.sum(axis=-1)
        lengths = np.where(tasks > 0, durations.first_task + (tasks - 1) * durations.extra_task, 0.0)
        is_shutdown = self._shuts_down(renews)
        latest_end = np.maximum.accumulate(times * (tasks > 0), axis=1)
        is_overlapping = lengths > times - np.pad(latest_end[:, :-1], ((0, 0), (1, 0)))
        # Negative where a stop reaches back past unused times: it takes back what they counted as running.
        open_hours = gaps - lengths
        running = open_hours[..., None] + lengths[..., None] * ~(renews | is_shutdown[..., None])
        clock = np.cumsum(running, axis=1) - running
        is_new = np.concatenate([np.ones_like(renews[:, :1]), renews[:, :-1]], axis=1)
        ages = np.maximum(clock - np.maximum.accumulate(clock * is_new, axis=1), 0)
        is_last = renews.copy()
        is_last[:, -1] = True
        spans = np.maximum(ages + running, 0) * is_last
        laws = [partial(_on_calendar, *each) for each in zip(laws, self.running_shares, strict=True)]
        failures = np.stack([law(spans[..., unit]).sum(axis=1) for unit, law in enumerate(laws)], axis=-1)
        repair_hours = failures[:, self._alone] @ durations.repair[self._alone]
        if self._parts:
            slices = _Slices(open_hours, lengths * ~is_shutdown, times)
            for system, columns in self._parts:
                # A standby block is solved from its members' downtime for each hour that they run.
                units = [
                    slices.chances(ages[..., u], renews[..., u], laws[u], durations.repair[u] / self._duty[u])
                    for u in columns
                ]
                repair_hours = repair_hours + slices.downtime(system, units)
        return CalendarDowntime(lengths, is_shutdown, failures, repair_hours, is_overlapping)

    def _shuts_down(self, renews: Flags) -> Flags:
        if self._always_shuts_down:
            return np.asarray(renews.any(axis=-1))
        is_down = renews[..., self._alone].any(axis=-1)
        for system, columns in self._parts:
            out = renews.reshape(-1, len(self.units)).T[columns].astype(np.float64)
            is_down |= system.long_run(Availability(out, 1 - out)).down.reshape(is_down.shape) > 0.5
        return np.asarray(is_down & renews.any(axis=-1))


def _on_calendar(law: Failures, running_share: float, hours: Array) -> Array:
    return law(hours * running_share)


def longest_gaps(times: Array, renews: Flags) -> Array:
    """The longest time for which each unit goes without a planned renewal, from the start to the horizon."""
    last = np.maximum.accumulate(times[:, None] * renews, axis=-2)
    return floats(np.maximum((times[1:, None] - last[..., :-1, :]).max(axis=-2, initial=0), times[0]))


def _is_one_unit(system: System) -> bool:
    down_with = system.structure.down_with
    return len(system.units) == 1 and system.top in down_with(system.units) - down_with(())


class _Slices:
    """The running time before each stop in even slices, then the stop if the system runs through it."""

    def __init__(self, open_hours: Array, online_hours: Array, times: Array) -> None:
        counts = (
            np.ceil(np.diff(times, prepend=0) / times[-1] * _SLICES_IN_HORIZON - 1e-9).astype(int).clip(1)
        )
        self._stop = np.repeat(np.arange(len(times)), counts + 1)
        place = np.concatenate([np.arange(count + 1) for count in counts])
        self._is_stop = place == counts[self._stop]
        each = (open_hours / counts)[:, self._stop]
        self._starts = place * each
        self._hours = np.where(self._is_stop, online_hours[:, self._stop], each)

    def chances(self, ages: Array, renews: Flags, law: Failures, repair: float) -> Availability:
        start = ages[:, self._stop] + self._starts
        failures = law(np.maximum(start + self._hours, 0)) - law(np.maximum(start, 0))
        rate = np.abs(failures / np.where(self._hours, self._hours, 1))
        down, up = from_downtime(rate * repair)
        is_out = renews[:, self._stop] & self._is_stop & (self._hours > 0)
        return Availability(np.where(is_out, 1, down).ravel(), np.where(is_out, 0, up).ravel())

    def downtime(self, system: System, units: list[Availability]) -> Array:
        down, up = system.long_run(
            Availability(np.array([u.down for u in units]), np.array([u.up for u in units]))
        )
        return floats((self._hours * (down / np.maximum(up, 1e-200)).reshape(self._hours.shape)).sum(axis=1))


# As released.
from models.programs.calendar import CalendarDowntime as Outcome  # noqa: E402, F401
from models.programs.calendar import StoppedSystem as Plant  # noqa: E402, F401
