"""One component in one scenario: its modes as competing risks, its prices and its calendar."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from models.arrays import Array
from models.failure.clock import AgeClock
from models.life.distribution import Life
from models.maintenance.policy import CycleModel, Detection, Rates
from models.rcm.calendar_steps import CalendarSteps
from models.rcm.competing import CompetingRisks, Risk, SharedModes
from models.rcm.policy import cheapest_age, rates
from transforms.common.settings import HOURS_PER_YEAR
from transforms.decisions.tasks.mode_lives import ModeLife
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profile, known
from warehouse.tables.common import BASE_SCENARIO

Catches = Mapping[int, Detection]


@dataclass(frozen=True)
class Facts:
    """What the rest of the run knows of a component."""

    warning: Life | None = None
    warned_share: float = 0.0
    renewal_labour_hours: float | None = None
    is_bad_actor: bool = False
    is_significant: bool = False


@dataclass(frozen=True)
class AnalysedPart:
    """Modes are known by their place in `modes`. `other_share` of the failures belong to none of them."""

    profile: Profile
    modes: list[FailureMode]
    lives: list[ModeLife]
    other_share: float
    facts: Facts
    settings: RcmSettings
    target_reliability: float
    min_saving: float

    @property
    def calendar(self) -> CalendarSteps:
        return CalendarSteps(self.settings.calendar_steps)

    @property
    def positions(self) -> int:
        return max(self.profile.positions, 1)

    @property
    def fleet_hours(self) -> float:
        return self.profile.fleet_hours

    @property
    def clock(self) -> AgeClock:
        return self.profile.clock

    def fails_at_rest(self, at: int) -> bool:
        """Whether a hidden mode's stated life must be counted on the calendar.

        A history has the failures that arose at rest among its own, but a handbook's running hours do not.
        """
        mode, is_observed = self.modes[at], self.profile.basis in ("history", "constant_rate")
        is_stated = self.lives[at].basis == "sheet" or not is_observed
        is_part_time = self.clock.running_share < 1
        return mode.is_hidden and is_stated and is_part_time and mode.cells.get("can_fail_at_rest", True)

    @cached_property
    def _risks(self) -> dict[int, Risk]:
        risks = {at: life.risk for at, life in enumerate(self.lives) if life.risk}
        if self.other_share and self.profile.life:
            risks[len(self.modes)] = Risk(self.profile.life, self.other_share)
        return risks

    @cached_property
    def competing(self) -> CompetingRisks:
        return CompetingRisks(list(self._risks.values()))

    @cached_property
    def _cycles(self) -> CycleModel:
        """Modes with no life of their own share the failure model's, repairs and unlike assets included."""
        model = self.profile.model
        if (
            model
            and not model.is_simple_renewal
            and not {"fit", "sheet"} & {life.basis for life in self.lives}
        ):
            return SharedModes(model, [risk.share for risk in self._risks.values()])
        return self.competing

    @property
    def _has_stated_lives(self) -> bool:
        return any(life.basis == "sheet" for life in self.lives)

    def advised_age(self, catches: Catches) -> float | None:
        """The action list's age of replacement, where the modes and their checks add nothing to it."""
        decision = self.profile.decision
        adds = catches or self._has_stated_lives or any("failure_cost" in mode.cells for mode in self.modes)
        if adds or decision is None or self.profile.scenario != BASE_SCENARIO or self.lacking_costs:
            return None
        return None if decision.objection or decision.action == "input_missing" else decision.interval_hours

    def doubts_the_life(self, at: int) -> str | None:
        """Why the mode's life can settle no task. Safety does not wait for a renewal to be shown to pay."""
        model = self.profile.model
        if self.lives[at].basis == "sheet":
            return None
        if model is None:
            return "it has no life model"
        return model.verdicts.objection if self.modes[at].is_safety else self.profile.objection

    @property
    def todays_catches(self) -> Catches:
        model = self.profile.model
        return (
            dict.fromkeys(self._risks, Detection(model.caught_share)) if model and model.caught_share else {}
        )

    @property
    def has_life(self) -> bool:
        return bool(self._risks)

    @cached_property
    def failure_costs(self) -> list[float]:
        own = [mode.cells.get("failure_cost", self.profile.failure_cost) for mode in self.modes]
        return [known([*own, self.profile.failure_cost][at]) for at in self._risks]

    @property
    def lacking_costs(self) -> tuple[str, ...]:
        prices = {"failure_cost": sum(self.failure_costs), "pm_cost": known(self.profile.pm_cost)}
        return tuple(name for name, price in prices.items() if math.isnan(price))

    def _each(self, catches: Catches) -> list[Detection]:
        return [catches.get(at, Detection()) for at in self._risks]

    def rates(self, ages: Sequence[float], catches: Catches) -> Rates:
        return rates(self._cycles, ages, self._each(catches))

    def failure_rate(self, found: Rates, at: int) -> float | None:
        """Mode `at`'s failures per operating hour, at the first age of `found`."""
        return float(found.failures[list(self._risks).index(at), 0]) if at in self._risks else None

    def yearly_cost(self, found: Rates) -> Array:
        return self.fleet_hours * found.cost_rate(self.failure_costs, known(self.profile.pm_cost))

    def availability(self, found: Rates) -> Array:
        return found.availability(known(self.profile.mttr_hours), self.profile.pm_hours or 0.0)

    def cheapest_age(self, catches: Catches) -> float:
        return cheapest_age(
            self.competing, self._each(catches), self.failure_costs, known(self.profile.pm_cost), self._cycles
        )

    def check_labour_hours(self, at: int) -> float | None:
        hours: float | None = self.modes[at].cells.get("check_labour_hours", self.settings.check_labour_hours)
        return hours

    def check_cost(self, at: int) -> float | None:
        """The mode's own cost or hours come before the plant's."""
        cells, rate = self.modes[at].cells, self.profile.labour_cost_per_hour
        for cost, hours in (
            (cells.get("check_cost"), cells.get("check_labour_hours")),
            (self.settings.check_cost, self.settings.check_labour_hours),
        ):
            if cost is not None:
                return float(cost)
            if hours is not None and rate is not None:
                return float(hours * rate)
        return None

    def checks_per_year(self, calendar_hours: float) -> float:
        return self.positions * HOURS_PER_YEAR / calendar_hours
