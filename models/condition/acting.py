"""What a rule for acting on readings would have done to lives whose ends are known."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.maintenance.policy import Rates


@dataclass(frozen=True)
class Rehearsal:
    """One rule over some lives: each one's chance of failing all the same, and its age when it ends.

    `life_hours` is how long each would have lasted. `alarm_hours` is its age at the reading that set off the
    replacement, and NaN if none did.
    """

    setting: float
    gap_hours: float
    missed: Array
    used_hours: Array
    life_hours: Array
    alarm_hours: Array
    alarm_visits: Indices

    @property
    def missed_share(self) -> float:
        return float(np.clip(self.missed.mean(), 0, 1))

    def stretched_to(self, mean_life: float) -> "Rehearsal":
        """Where many parts are still running, those that have ended are the short lives."""
        ratio = mean_life / self.life_hours.mean()
        used, life, alarm = (ratio * each for each in (self.used_hours, self.life_hours, self.alarm_hours))
        return replace(self, used_hours=used, life_hours=life, alarm_hours=alarm)

    def capped_at(self, age_hours: float) -> "Rehearsal":
        """With every part replaced at this age at the latest."""
        # Where the cap cuts a life short, it is taken to spare the risk of the last gap in proportion.
        exposed = np.clip(1 - (self.used_hours - age_hours) / self.gap_hours, 0, 1)
        return replace(self, missed=self.missed * exposed, used_hours=np.minimum(self.used_hours, age_hours))

    def competing_with(self, other: "Rehearsal") -> "Rehearsal":
        """With an independent way to wear out, rehearsed on as many lives. The first alarm ends a life."""
        order = np.random.default_rng(len(other.alarm_visits)).permutation(len(other.missed))
        used, life = other.used_hours[order], other.life_hours[order]
        return replace(
            self,
            missed=np.where(used < self.used_hours, other.missed[order], self.missed),
            used_hours=np.minimum(used, self.used_hours),
            life_hours=np.minimum(life, self.life_hours),
        )

    def by_age_alone(self, age_hours: float) -> "Rehearsal":
        """The same lives, unread and replaced at this age, which is infinite for running to failure."""
        has_failed = floats(self.life_hours <= age_hours)
        return replace(self, missed=has_failed, used_hours=np.minimum(self.life_hours, age_hours))

    def rates(
        self, sudden_rate: float = 0.0, draws: int = 1, life_error: float = 0.0, discount_rate: float = 0.0
    ) -> Rates:
        """As (component, draw). Several draws weigh the lives anew, and stretch them by `life_error`.

        With a `discount_rate` for an hour, they are the steady rates of the same present value.
        """
        weights, stretch = np.ones((1, len(self.missed))), np.ones(1)
        if draws > 1:
            generator = np.random.default_rng(0)
            weights = generator.exponential(size=(draws, len(self.missed)))
            stretch = np.exp(life_error * generator.standard_normal(draws))
        decay = sudden_rate + discount_rate
        lasted = np.exp(-decay * self.used_hours)
        uptime = weights @ ((1 - lasted) / decay if decay else self.used_hours) * stretch
        missed, reached = weights @ (self.missed * lasted), weights @ lasted
        planned = (np.maximum(reached - missed, 0) / uptime)[None]
        return Rates((np.minimum(missed, reached) / uptime + sudden_rate)[None, None], planned, 0 * planned)

    def cost_rate(self, failure_cost: float, pm_cost: float) -> float:
        """For an hour of age, without the readings' own cost."""
        return (pm_cost + (failure_cost - pm_cost) * self.missed_share) / float(self.used_hours.mean())


@dataclass(frozen=True)
class Visits:
    """Visits in order of `life` and `age`, each with the part's chance of failing before the next.

    A life that `is_whole` was followed to its failure at `ends`. Any other counts only if a rule ends it.
    Where the lives are real, their own failures count if they outnumber those that the model expects.
    """

    life: Indices
    age: Array
    chance_in_gap: Array
    ends: Array
    is_whole: Flags
    gap_hours: float
    are_real: bool

    @cached_property
    def _edges(self) -> Indices:
        """Each life's first visit, and then the number of all."""
        return np.searchsorted(self.life, np.arange(len(self.ends) + 1))

    @cached_property
    def _chances_before(self) -> Array:
        return np.append(0.0, np.cumsum(self.chance_in_gap))

    def rehearse(self, setting: float, is_alarm: Flags, waits: Array, chance_in_wait: Array) -> Rehearsal:
        """A part goes `waits` after its first visit that `is_alarm`."""
        first, stop, alarms = (
            self._edges[:-1],
            self._edges[1:],
            np.append(np.flatnonzero(is_alarm), len(is_alarm)),
        )
        alarm = np.minimum(alarms[np.searchsorted(alarms, first)], stop)
        is_alarmed, at = alarm < stop, np.minimum(alarm, len(is_alarm) - 1)
        planned = np.where(is_alarmed, self.age[at] + waits[at], np.inf)
        # The model's chances at each visit are far steadier than a count of the few failures.
        missed = self._chances_before[alarm] - self._chances_before[first] + is_alarmed * chance_in_wait[at]
        has_failed, counts = (planned >= self.ends) & self.is_whole, self.is_whole | is_alarmed
        missed = np.where(first == stop, 1.0, missed)
        if self.are_real and has_failed[counts].sum() > missed[counts].sum():
            missed = floats(has_failed)
        alarmed_at = np.where(is_alarmed, self.age[at], np.nan)
        by_life = missed, np.minimum(planned, self.ends), self.ends, alarmed_at
        missed, used, life, alarmed_at = (each[counts] for each in by_life)
        return Rehearsal(setting, self.gap_hours, missed, used, life, alarmed_at, alarm[is_alarmed])
