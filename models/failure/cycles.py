"""A part's cycle from new until it is next renewed, under any failure process and age of replacement."""

from dataclasses import replace

import numpy as np

from models.arrays import Array, Values, floats
from models.failure.draws import ProcessDraws
from models.failure.process import FailureProcess
from models.failure.renewal import MOST_HAZARD, SPENT_HAZARD, failures_in_cycle
from models.life.distribution import Life
from models.maintenance.discounting import NEGLIGIBLE_EXPONENT, discount_cycle
from models.maintenance.policy import Cycle

_CELLS = 32


class ProcessCycles:
    """The cycles of one process, whose parameters are numbers or have a last axis of length 1.

    With a `discount_rate`, for an hour of age, the cycles are discounted.
    """

    def __init__(self, process: FailureProcess, discount_rate: Values = 0.0) -> None:
        self._is_unlike, self._discount_rate = process.has_unlike_units, discount_rate
        life = process.life
        process = replace(process, life=Life(life.family, np.atleast_1d(life.location), life.spread))
        self._process = process = process.units() if self._is_unlike else process
        repair = process.repair
        if repair is None:
            return
        renews = floats(repair.renewal_share)
        ends = process.age_at_hazard(SPENT_HAZARD / np.maximum(renews, 1e-9))
        # Where most failures renew, every cycle ends, and that end is the horizon.
        self._horizon = np.atleast_1d(np.clip(np.where(renews > 0.5, ends, repair.horizon), 1e-100, 1e100))
        self._is_minimal = not (repair.later_life or np.ndim(repair.virtual_age_factor) or renews.any())
        self._is_minimal &= bool(np.all(repair.virtual_age_factor == 1))
        if not self._is_minimal:
            times = self._horizon * np.linspace(0, 1, _CELLS + 1) ** 2
            counts, hazard = failures_in_cycle(process, times), process.cumulative_hazard(times)
            first = -np.expm1(-hazard)
            self._log_repeats = np.log(np.maximum(counts / np.maximum(first, 1e-300), 1))
            self._patched = np.clip(first - renews * counts, 0, 1)
            areas = np.diff(times) * (self._patched[..., 1:] + self._patched[..., :-1]) / 2
            self._patched_uptime = np.concatenate(
                [np.zeros_like(areas[..., :1]), areas.cumsum(axis=-1)], axis=-1
            )

    def cycle(self, renewal_ages: Values, /) -> Cycle:
        """Unlike units have cycles of unlike lengths, so theirs has their mean rates at a typical length."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            cycle_at = self._discount if np.any(self._discount_rate) else self._of_like_units
            uptime, failed, survived = cycle_at(floats(renewal_ages))
            if self._is_unlike:
                rates = [(each / uptime).mean(axis=0) for each in (failed, survived)]
                uptime = np.clip(1 / (1 / uptime).mean(axis=0), 1e-100, 1e100) + np.zeros_like(rates[0])
                failed, survived = (each * uptime for each in rates)
        return Cycle(uptime, failed[None], survived)

    def _discount(self, ages: Array) -> tuple[Array, Array, Array]:
        end = self._horizon if self._process.repair else self._process.age_at_hazard(NEGLIGIBLE_EXPONENT)
        return discount_cycle(lambda at: Cycle(*self._of_like_units(at)), ages, self._discount_rate, end)

    def _of_like_units(self, ages: Array) -> tuple[Array, Array, Array]:
        process = self._process
        if process.repair is None:
            hazard = process.cumulative_hazard(ages)
            return process.mean_uptime(ages), -np.expm1(-hazard), np.exp(-hazard)
        reached = np.minimum(ages, self._horizon)
        hazard, planned = process.cumulative_hazard(reached), reached / ages
        if self._is_minimal:
            return reached, np.minimum(hazard, MOST_HAZARD), planned
        place = np.broadcast_to(np.sqrt(reached / self._horizon) * _CELLS, hazard.shape)
        cell = np.minimum(np.nan_to_num(place).astype(int), _CELLS - 1)

        def between(values: Array) -> Array:
            below, above = (np.take_along_axis(values, cell + shift, axis=-1) for shift in (0, 1))
            return floats(below + (above - below) * (place - cell))

        failed = -np.expm1(-hazard) * np.exp(between(self._log_repeats))
        if not np.any(process.repair.renewal_share):
            return reached + np.zeros_like(failed), failed, planned + np.zeros_like(failed)
        uptime = process.mean_uptime(reached) + between(self._patched_uptime)
        return uptime, failed, (np.exp(-hazard) + between(self._patched)) * planned


class DrawCycles:
    """The cycles of every draw. Ages are (component, age), and figures (component, draw, age)."""

    def __init__(self, draws: ProcessDraws, discount_rates: Values = 0.0) -> None:
        self.shape = draws.shape
        rates = np.broadcast_to(discount_rates, draws.shape[:1])
        self._kinds = [
            (is_own, rows, ProcessCycles(process, rates[rows, None]))
            for is_own, rows, process in draws.by_kind()
        ]

    def cycle(self, renewal_ages: Values, /) -> Cycle:
        ages = floats(renewal_ages)
        found = np.empty((3, *self.shape, ages.shape[1]))
        for is_own, rows, cycles in self._kinds:
            uptime, failed, survived = cycles.cycle(ages[rows])
            found[0, is_own], found[1, is_own], found[2, is_own] = uptime, failed[0], survived
        return Cycle(found[0], found[1:2], found[2])
