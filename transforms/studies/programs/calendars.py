"""Each program's calendar: as listed, from its rule, or by search."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.arrays import Array, Flags
from models.failure.clock import AgeClock
from models.failure.renewal import renewal_function
from models.life.distribution import Life
from models.programs.calendar import Durations, Failures, StoppedSystem
from models.programs.rules import StrategyRules, periodic
from models.programs.search import best_calendar
from models.system.structure import StructureError
from transforms.common.findings import sentences
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile
from transforms.studies.plans.restraints import age_limit, longest_interval
from transforms.studies.programs.risk import consequence_ratios, rate_risks
from transforms.studies.programs.settings import ComparisonSettings, ProgramSettings
from transforms.studies.systems.availability import without_repair_time
from transforms.studies.systems.layout import SystemLayout
from transforms.studies.systems.paces import unit_clocks


@dataclass(frozen=True, eq=False)
class StopCalendar:
    """`renews` has a row for each of `times`, which end at the horizon, and a column for each unit."""

    times: Array
    renews: Flags
    note: str | None = None
    is_proved_optimal: bool | None = None


class Scheduler:
    def __init__(
        self, settings: ComparisonSettings, layout: SystemLayout, profiles: dict[str, Profile]
    ) -> None:
        if layout.laws or not profiles:
            raise StudyError(
                f"Programs need life models. Name the components of {listing(layout.laws)} in units."
            )
        clocks, units = unit_clocks(layout, profiles), layout.structure.units
        self.clocks = [clocks[unit] for unit in units]
        try:
            self.plant = StoppedSystem(
                layout.structure,
                layout.settings.max_nodes,
                always_shuts_down=settings.always_shut_down,
                running_shares=[clock.running_share for clock in self.clocks],
            )
        except StructureError as error:
            raise StudyError(f"The system cannot be solved: {error}") from None
        self.settings, self.layout, self._by_unit = settings, layout, profiles
        self.profiles = [profiles[unit] for unit in units]
        self.lives = [profile.life for profile in self.profiles if profile.life]
        renewals = {
            name: renewal_function(each.model.estimate, each.clock.to_age(settings.horizon))
            for name, each in {each.component: each for each in self.profiles}.items()
            if each.model
        }
        self.exact: list[Failures] = [renewals[each.component] for each in self.profiles]
        self.limits = self._on_calendar(age_limit)

    def _on_calendar(self, age_of: Callable[[Profile, AgeClock], float]) -> Array:
        pairs = zip(self.profiles, self.clocks, strict=True)
        return np.array([clock.to_calendar(age_of(each, clock)) for each, clock in pairs])

    def _most_steps(self, times: Array) -> list[int]:
        """How long a strategy may leave each unit: within its limit, and no leap beyond the data."""
        longest = self._on_calendar(longest_interval) * (1 + 1e-9)
        steps = np.where(longest >= times[-1], len(times) + 1, np.floor(longest / times[0]).clip(1))
        return [int(each) for each in steps]

    def durations(self, program: ProgramSettings) -> Durations:
        if program.repair is None and (lacking := without_repair_time(self._by_unit)):
            raise StudyError(f"{lacking} Or set repair.")
        repairs = [each.mttr_hours if program.repair is None else program.repair for each in self.profiles]
        first = program.first_task or 0.0
        return Durations(
            first, first if program.extra_task is None else program.extra_task, np.array(repairs)
        )

    def calendar(self, program: ProgramSettings) -> StopCalendar:
        if program.strategy == "cbm":
            return self._on_condition(program)
        if program.strategy is None:
            return self._calendar_from_stops(program.stops or {})
        return self._search_calendar(program) if program.strategy == "optimal" else self._by_rule(program)

    def _on_condition(self, program: ProgramSettings) -> StopCalendar:
        note = "Every failure is assumed to be seen coming, and repaired in the planned time."
        if (self.limits >= self.settings.horizon).all():
            return self._calendar_from_stops({}, note)
        times, _ = self._grid(program)
        renews = periodic(self._most_steps(times), len(times)) & (self.limits < self.settings.horizon)
        renews[-1] = False
        return StopCalendar(times, renews, f"{note} Parts with a limit are still renewed within it.")

    def _calendar_from_stops(
        self, stops: dict[float, tuple[str, ...]], note: str | None = None
    ) -> StopCalendar:
        times = np.unique(np.minimum([*stops, self.settings.horizon], self.settings.horizon))
        renews = np.zeros((len(times), len(self.plant.units)), bool)
        for time, names in stops.items():
            units = [
                unit for name in names for unit in self.layout.units_named(name, f"the stop at {time:g} h")
            ]
            renews[np.abs(times - time).argmin()] |= np.isin(self.plant.units, units)
        return StopCalendar(times, renews, note)

    def _grid(self, program: ProgramSettings) -> tuple[Array, int]:
        """The times, and how many of them are whole steps."""
        step, horizon = program.step or self.settings.horizon, self.settings.horizon
        inner = math.ceil(horizon / step - 1e-9) - 1
        return np.append(step * np.arange(1, inner + 1), horizon), math.floor(horizon / step + 1e-9)

    def _calendar_lives(self) -> list[Life]:
        return [
            replace(life, location=life.location + math.log(clock.to_calendar(1.0)))
            for life, clock in zip(self.lives, self.clocks, strict=True)
        ]

    def risks(self, program: ProgramSettings, gaps: Array) -> pl.DataFrame:
        return rate_risks(program, self.layout, self._by_unit, self._calendar_lives(), gaps.tolist())

    def _by_rule(self, program: ProgramSettings) -> StopCalendar:
        times, whole_steps = self._grid(program)
        counts_risk = program.strategy in ("rbm", "integrated")
        ratios, note = (
            consequence_ratios(program, self.layout, self._by_unit)
            if counts_risk
            else ([0.0] * len(self.lives), None)
        )
        lives = self._calendar_lives()
        rules = StrategyRules(lives, ratios, float(times[0]), program.reliability, program.risk_limit)
        by_name = {
            "conventional": rules.conventional,
            "rcm": rules.rcm,
            "rbm": rules.rbm,
            "integrated": rules.integrated,
        }
        wanted, most = by_name[str(program.strategy)](), self._most_steps(times)
        intervals = [
            steps if cap > len(times) else min(steps, cap) for steps, cap in zip(wanted, most, strict=True)
        ]
        if cut := [
            u for u, steps, own in zip(self.plant.units, intervals, wanted, strict=True) if steps < own
        ]:
            note = sentences(
                note, f"A limit, or the ages seen, shortens the rule's interval for {listing(cut, 3)}."
            )
        renews = periodic(intervals, len(times))
        renews[whole_steps:] = False
        indices = (rules.risk_index(unit, steps) for unit, steps in enumerate(intervals))
        if risky := [
            u for u, index in zip(self.plant.units, indices, strict=True) if index >= program.risk_limit
        ]:
            note = sentences(
                note, f"Even one step leaves {listing(risky)} over the risk limit. Shorten step."
            )
        return StopCalendar(times, renews, note)

    def _search_calendar(self, program: ProgramSettings) -> StopCalendar:
        times, _ = self._grid(program)
        given = self.durations(program), self.exact, self._rivals(times), self._most_steps(times)
        found = best_calendar(self.plant, times, *given)
        note = sentences(
            f"The best of all calendars with stops at multiples of {times[0]:g} h."
            if found.is_proved
            else f"The best calendar found by local search, with stops at multiples of {times[0]:g} h.",
            "The search ended at its limit of work; a longer step would let it finish."
            if found.is_cut_short
            else None,
        )
        return StopCalendar(times, found.renews, note, found.is_proved)

    def _rivals(self, times: Array) -> list[Flags]:
        """The other programs, with each stop moved to the nearest of these times, to start from."""
        rivals = []
        for program in self.settings.programs.values():
            if program.strategy == "optimal":
                continue
            try:
                calendar = self.calendar(program)
            except StudyError:  # That program's own row reports it.
                continue
            renews = np.zeros((len(times), len(self.plant.units)), bool)
            np.logical_or.at(renews, np.abs(calendar.times[:, None] - times).argmin(axis=1), calendar.renews)
            rivals.append(renews)
        return rivals
