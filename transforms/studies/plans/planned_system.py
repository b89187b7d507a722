"""The units of one plan, and their availability, tasks and cost under any intervals."""

import math
from collections.abc import Sequence

import numpy as np

from models.arrays import Array, floats
from models.plans.problem import Choice, Problem, loss_of
from models.system.circuit import Availability
from models.system.solved import System, from_downtime
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile
from transforms.studies.plans import restraints
from transforms.studies.plans.jobs import find_jobs
from transforms.studies.plans.positions import PositionInService
from transforms.studies.plans.settings import PlanSettings
from transforms.studies.systems.availability import downtime_per_hour, without_repair_time
from transforms.studies.systems.layout import SystemLayout
from transforms.studies.systems.paces import part_time_shares, redundant_units, system_clock, unit_clocks
from transforms.studies.systems.roles import outage_price


class PlannedSystem:
    """Arrays of intervals have a row for each unit, in its own age, and a column for each case.

    A redundant unit's prices leave out lost production, which is charged on the system's downtime instead.
    """

    def __init__(
        self,
        settings: PlanSettings,
        layout: SystemLayout,
        profiles: dict[str, Profile],
        positions: Sequence[PositionInService],
    ) -> None:
        if lacking := without_repair_time(profiles):
            raise StudyError(lacking)
        if not profiles:
            raise StudyError(
                "The system has no unit with a component, so there is nothing to plan. Add units."
            )
        self.settings, self.layout = settings, layout
        self.system: System = layout.build_system()
        self.units, redundant = self.system.units, redundant_units(self.system) & profiles.keys()
        self.profiles = {u: each.with_stoppage_share(u not in redundant) for u, each in profiles.items()}
        self.outage_price = outage_price(profiles[unit] for unit in redundant)
        self._is_redundant = np.array([unit in redundant for unit in self.units])[:, None]
        self.part_time = part_time_shares(layout, profiles, self.system)
        self._set_clocks(positions)
        self.jobs = find_jobs(settings, layout, self.profiles, self.clocks)
        number = {unit: index for index, job in enumerate(self.jobs) for unit in job.units}
        self.job_of = np.array([number[unit] for unit in self.units], np.intp)
        self._age_ratios = np.array(
            [self.jobs[number[u]].age_ratio(self.clocks[u]) if u in profiles else 1.0 for u in self.units]
        )[:, None]
        widest = max(len(job.intervals) for job in self.jobs)
        options = np.array(
            [np.pad(job.intervals, (0, widest - len(job.intervals)), "edge") for job in self.jobs]
        )
        self._options = floats(options[self.job_of] * self._age_ratios)
        self.today = np.array(
            [profiles[u].todays_interval_hours if u in profiles else math.inf for u in self.units]
        )

    def _set_clocks(self, positions: Sequence[PositionInService]) -> None:
        """A unit that stands for one asset runs at that asset's own pace, where that is known."""
        self.clocks, assets = unit_clocks(self.layout, self.profiles), self.layout.assets
        typical = system_clock(self.layout, self.clocks)
        paces = {(p.component, p.asset_id): p.hours_per_year for p in positions if p.has_own_pace}
        for unit, clock in self.clocks.items():
            if pace := paces.get((self.profiles[unit].component, assets.get(unit, unit))):
                self.clocks[unit] = clock.at_pace(pace)
        duty = self.layout.structure.duty
        running = [
            clock.hours_per_year if duty[unit] == 1 else typical.hours_per_year
            for unit, clock in self.clocks.items()
        ]
        self.clock = typical.at_pace(max(running))
        # The hours that each unit runs for each hour that the system does.
        self._running_ratios = np.array(
            [
                self.clocks.get(unit, self.clock).hours_per_year / self.clock.hours_per_year
                for unit in self.units
            ]
        )[:, None]

    def intervals(self, choices: Choice) -> Array:
        return floats(np.take_along_axis(self._options, np.atleast_2d(choices).T[self.job_of], axis=1))

    def nearest_to_today(self) -> Choice:
        """For each job, the longest allowed interval that is no longer than today's; else the shortest."""
        today = np.full(len(self.jobs), math.inf)
        np.minimum.at(today, self.job_of, self.today / self._age_ratios[:, 0])
        places = (
            np.searchsorted(job.intervals, hours * (1 + 1e-9), "right")
            for job, hours in zip(self.jobs, today, strict=True)
        )
        return np.maximum(np.fromiter(places, np.intp) - 1, 0)

    def departure(self, unit: str, interval: float) -> str | None:
        job = self.jobs[self.job_of[self.units.index(unit)]]
        return restraints.departure(
            self.profiles[unit],
            interval,
            job.intervals,
            job.package,
            objective=self.settings.objective,
            is_fixed=bool(job.fixed_units),
        )

    def availabilities(self, intervals: Array) -> Availability:
        found = Availability(np.empty(intervals.shape), np.empty(intervals.shape))
        for row, unit in enumerate(self.units):
            if unit in self.profiles:
                downtime = downtime_per_hour(self.profiles[unit], intervals[row]) * self.part_time.get(
                    unit, 1.0
                )
                found.down[row], found.up[row] = from_downtime(downtime)
            else:
                found.down[row] = self.layout.fixed_probability(unit)
                found.up[row] = 1 - found.down[row]
        return found

    def tasks(self, intervals: Array) -> Array:
        """Units of a package that fall due together share their tasks."""
        tasks = floats(self.settings.horizon * self._running_ratios / intervals)
        for number in (number for number, job in enumerate(self.jobs) if len(job.units) > 1):
            own = tasks[rows := self.job_of == number]
            tasks[rows] /= np.isclose(own[:, None], own[None], rtol=1e-9, atol=0).sum(axis=1)
        return tasks

    def _own_costs(self, intervals: Array) -> Array:
        costs = np.zeros(intervals.shape)
        for row, unit in enumerate(self.units):
            if profile := self.profiles.get(unit):
                costs[row] = profile.cost_rate(intervals[row])
        return floats(costs * self._running_ratios * self.settings.horizon)

    def costs(self, intervals: Array) -> Array:
        """NaN where a price is unknown. Redundant units share their outages by criticality importance."""
        costs = self._own_costs(intervals)
        if not self.outage_price:
            return costs
        units = self.availabilities(intervals)
        in_series = np.where(self._is_redundant, 0, loss_of(units)).sum(axis=0)
        outage_hours = self.settings.horizon * np.maximum(
            loss_of(self.system.long_run(units))[0] - in_series, 0
        )
        weights = self.system.birnbaum(units) * units.down * self._is_redundant
        return floats(
            costs + self.outage_price * outage_hours * weights / np.maximum(weights.sum(axis=0), 1e-300)
        )

    def problem(self, objective: str) -> Problem:
        units, loss_price = self.availabilities(self._options), 0.0
        if objective == "tasks":
            of_units = self.tasks(self._options)
        else:
            of_units, loss_price = self._own_costs(self._options), self.outage_price * self.settings.horizon
        if unpriced := [
            self.layout.components[u]
            for u, row in zip(self.units, of_units, strict=True)
            if np.isnan(row).any()
        ]:
            raise StudyError(
                f"Planning by cost needs failure_cost and pm_cost for {listing(unpriced)}. Give them in the "
                'components sheet or [costs], or set objective = "tasks".'
            )
        if loss_price:
            # The system's loss includes that of the units in series, whose own prices cover it already.
            of_units = of_units - loss_price * np.where(self._is_redundant, 0, loss_of(units))
        counts = np.array([len(job.intervals) for job in self.jobs])
        prices = np.where(np.arange(self._options.shape[1]) < counts[:, None], 0, np.inf)
        np.add.at(prices, self.job_of, of_units)
        return Problem(self.system, self.job_of, units, prices, loss_price)
