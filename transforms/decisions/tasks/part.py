"""One component in one scenario: its failures divided among its modes, its prices and its calendar."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
from models.failure.clock import AgeClock
from models.life.distribution import Life
from models.maintenance.discounting import DiscountedCycles
from models.maintenance.policy import CycleModel, Detection, Rates
from models.maintenance.price import Posteriors, Price, weighted_mean
from models.rcm.calendar_steps import CalendarSteps
from models.rcm.competing import CompetingRisks, Risk
from models.rcm.division import DividedModel, StatedModes
from models.rcm.policy import cheapest_age, rates
from transforms.common.settings import HOURS_PER_YEAR
from transforms.decisions.tasks.mode_lives import ModeLife
from transforms.decisions.tasks.modes import FailureMode
from transforms.decisions.tasks.settings import RcmSettings
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.pricing import posteriors_of, price_rates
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
    """Modes are known by their place in `modes`. `other_share` of the failures belong to none of them.

    A failure costs `usual_failure_cost`, unless its mode has a cost of its own.
    """

    profile: Profile
    modes: list[FailureMode]
    lives: list[ModeLife]
    other_share: float
    facts: Facts
    settings: RcmSettings
    target_reliability: float
    min_saving: float
    usual_failure_cost: float | None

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
    def _posterior(self) -> Posteriors | None:
        return posteriors_of([self.profile]) if self.profile.model else None

    @property
    def _weights(self) -> Array:
        return self._posterior.draw_weights if self._posterior else np.ones((1, 1))

    @cached_property
    def _cycles(self) -> CycleModel:
        if self._posterior and not self._has_stated_lives:
            return DividedModel(self._posterior, self.competing)
        return StatedModes(self._posterior, self.competing, self.profile.todays_interval_hours)

    @cached_property
    def _present_cycles(self) -> CycleModel:
        if not (rate := self.profile.discount_per_hour):
            return self._cycles
        if self._posterior and not self._has_stated_lives:
            return DividedModel(self._posterior, self.competing, is_discounted=True)
        modes = DiscountedCycles(self.competing, rate, self.competing.ages[-1])
        return StatedModes(self._posterior, modes, self.profile.todays_interval_hours, is_discounted=True)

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
        own = [mode.cells.get("failure_cost", self.usual_failure_cost) for mode in self.modes]
        return [known([*own, self.usual_failure_cost][at]) for at in self._risks]

    @property
    def lacking_costs(self) -> tuple[str, ...]:
        prices = {"failure_cost": sum(self.failure_costs), "pm_cost": known(self.profile.pm_cost)}
        return tuple(name for name, price in prices.items() if math.isnan(price))

    def _detections(self, catches: Catches) -> list[Detection]:
        return [catches.get(at, Detection()) for at in self._risks]

    def rates(self, ages: Sequence[float], catches: Catches) -> Rates:
        return rates(self._cycles, ages, self._detections(catches))

    def price(self, ages: Sequence[float], catches: Catches) -> Price:
        """With a row for each age of renewal."""
        plain, is_discounted = self.rates(ages, catches), self.profile.discount_per_hour > 0
        present = rates(self._present_cycles, ages, self._detections(catches)) if is_discounted else None
        return price_rates([self.profile], self._weights, plain, self.failure_costs, present)

    @cached_property
    def todays_price(self) -> Price:
        return self.price([self.profile.todays_interval_hours], self.todays_catches)

    def mode_rates(self, price: Price) -> dict[int, float]:
        """Each mode's failures in an hour, under the first row of the price."""
        return dict(
            zip(self._risks, weighted_mean(price.failures[:, 0], price.weights).tolist(), strict=True)
        )

    @cached_property
    def unplanned_rates(self) -> dict[int, float]:
        """Each mode's failures in an hour with no tasks. Stated lives count as they are stated."""
        if not self._has_stated_lives:
            return self.mode_rates(self.price([math.inf], {}))
        found = rates(self.competing, [math.inf], ()).failures[:, 0]
        return dict(zip(self._risks, found.tolist(), strict=True))

    def with_modes_cost(self) -> "AnalysedPart":
        """Where modes have costs of their own, the component's failure costs their mean in today's mix."""
        if not self.has_life or all("failure_cost" not in mode.cells for mode in self.modes):
            return self
        shares = self.competing.shares_by(floats([self.profile.todays_interval_hours]))[:, 0]
        cost = float(shares @ self.failure_costs)
        return self if math.isnan(cost) else replace(self, profile=replace(self.profile, failure_cost=cost))

    def yearly_cost(self, ages: Sequence[float], catches: Catches) -> Array:
        return self.fleet_hours * self.price(ages, catches).cost_rate

    def cheapest_age(self, catches: Catches) -> float:
        prices = self.failure_costs, known(self.profile.pm_cost)
        return cheapest_age(
            self.competing, self._detections(catches), *prices, self._present_cycles, self._weights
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
