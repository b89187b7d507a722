"""One component in one scenario: its modes as competing risks, its prices and its calendar."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.life.distribution import Life
from models.life.standard import Array, floats
from models.rcm.calendar_steps import Calendar
from models.rcm.competing import CompetingRisks, Risk
from models.rcm.policy import Catch, Rates, cheapest_age, rates
from transforms.components.profiles import Profile
from transforms.rcm.mode_lives import ModeLife
from transforms.rcm.modes import Mode
from transforms.rcm.settings import RcmSettings
from transforms.settings import HOURS_PER_YEAR

Catches = Mapping[int, Catch]


@dataclass(frozen=True)
class Facts:
    """What the rest of the run knows of a component. `busiest` is its hardest-run position over the mean."""

    warning: Life | None = None
    warned_share: float = 0.0
    busiest: float = 1.0
    renewal_labour_hours: float | None = None
    is_bad_actor: bool = False
    is_significant: bool = False


def known(value: float | None) -> float:
    return math.nan if value is None else value


@dataclass(frozen=True)
class Part:
    """Modes are known by their place in `modes`. `other_share` of the failures belong to none of them."""

    profile: Profile
    modes: list[Mode]
    lives: list[ModeLife]
    other_share: float
    facts: Facts
    settings: RcmSettings
    target_reliability: float
    min_saving: float

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.settings.calendar_steps)

    @property
    def positions(self) -> int:
        return max(self.profile.positions, 1)

    @property
    def fleet_hours(self) -> float:
        return self.profile.operating_hours_per_year * self.positions

    @property
    def running_share(self) -> float:
        return self.profile.operating_hours_per_year / HOURS_PER_YEAR

    def calendar_limit(self, operating_hours: float) -> float:
        """The calendar time in which not even the busiest position runs longer than this."""
        return operating_hours / max(self.running_share, min(self.running_share * self.facts.busiest, 1.0))

    @cached_property
    def _risks(self) -> dict[int, Risk]:
        risks = {at: life.risk for at, life in enumerate(self.lives) if life.risk}
        if self.other_share and self.profile.life:
            risks[len(self.modes)] = Risk(self.profile.life, self.other_share)
        return risks

    @cached_property
    def competing(self) -> CompetingRisks:
        return CompetingRisks(list(self._risks.values()))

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

    def _each(self, catches: Catches) -> list[Catch]:
        return [catches.get(at, Catch()) for at in self._risks]

    def rates(self, ages: Sequence[float], catches: Catches) -> Rates:
        return rates(self.competing, ages, self._each(catches))

    def failure_rate(self, found: Rates, at: int) -> float | None:
        """Mode `at`'s failures per operating hour, at the first age of `found`."""
        return float(found.failures[list(self._risks).index(at), 0]) if at in self._risks else None

    def yearly_cost(self, found: Rates) -> Array:
        return self.fleet_hours * found.burden(self.failure_costs, known(self.profile.pm_cost))

    def availability(self, found: Rates) -> Array:
        repairs = np.full(len(self._risks), known(self.profile.mttr_hours))
        return floats(1 / (1 + found.burden(repairs, self.profile.pm_hours or 0.0)))

    def cheapest_age(self, catches: Catches) -> float:
        return cheapest_age(
            self.competing, self._each(catches), self.failure_costs, known(self.profile.pm_cost)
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
