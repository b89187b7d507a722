"""The failure process that every candidate model describes, and that every policy and forecast reads."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats
from models.failure.laws import EarlyFailures as EarlyFailures
from models.failure.laws import LifeLaw
from models.life.distribution import Life

UNIT_NODES = 5
# The means of five equally likely slices of a normal law, scaled to a variance of 1. They are shuffled so
# as to be uncorrelated with the frailty's slices, which come in order.
_SCATTER_NODES = np.array([0.561, -1.478, 0.0, 1.478, -0.561])
_LOG_VARIANCES = np.linspace(-9.0, 4.0, 53)


@dataclass(frozen=True)
class Repair:
    """What a failure does to a part that is not always renewed by it.

    A failure renews with probability `renewal_share`. Otherwise the part goes on at the virtual age
    `virtual_age_factor` × (time since its last renewal), which is Kijima's type I model (1989) and, at 1,
    minimal repair; or, given a `later_life`, it starts a life of that kind. `is_usual` says whether a failure
    whose order states no action counts as a repair. Failures are counted up to the age `horizon`, which
    stands for "never", since a part that is never renewed may have no long-run failure rate.
    """

    renewal_share: Values
    horizon: Values
    virtual_age_factor: Values = 1.0
    later_life: Life | None = None
    is_usual: bool = True


@dataclass(frozen=True)
class FailureProcess:
    """How a position fails over time. With a `life` alone it is a renewal process.

    Each position's hazard is multiplied by a gamma frailty of mean 1 and variance `frailty_variance`.
    `life_scatter` is the standard deviation, between positions, of the ln(life) that attributes explain.
    One law may reshape the life: `early` failures, or any `other_law`. Parameters are floats or arrays that
    broadcast against the ages. Parts from before a change of part had the `old_life`, which only the
    likelihood reads.
    """

    life: Life
    early: EarlyFailures | None = None
    repair: Repair | None = None
    frailty_variance: Values | None = None
    life_scatter: Values | None = None
    other_law: LifeLaw | None = None
    old_life: Life | None = None

    def __post_init__(self) -> None:
        if self.early and self.other_law:
            raise ValueError(f"A life cannot have both early failures and {self.other_law.name}.")

    @property
    def law(self) -> LifeLaw | None:
        return self.early or self.other_law

    def with_law(self, law: LifeLaw | None) -> "FailureProcess":
        if isinstance(law, EarlyFailures):
            return replace(self, early=law, other_law=None)
        return replace(self, early=None, other_law=law)

    @property
    def is_patched(self) -> bool:
        return self.repair is not None and self.repair.is_usual

    @property
    def is_periodic(self) -> bool:
        """Whether most failures leave the part's age running, so that a repair resets no interval."""
        return self.repair is not None and bool(self.repair.renewal_share < 0.5)

    @property
    def has_unlike_units(self) -> bool:
        return self.frailty_variance is not None or self.life_scatter is not None

    def map(self, change: Callable[[Array], Array]) -> "FailureProcess":
        """The process with `change` applied to each parameter that is an array."""

        def of(held: Any) -> Any:
            kind: Any = type(held)
            if kind is np.ndarray:
                return change(floats(held)) if held.ndim else held
            return kind(*map(of, vars(held).values())) if isinstance(held, (Life, Repair, LifeLaw)) else held

        return FailureProcess(*map(of, vars(self).values()))

    def take(self, rows: np.ndarray) -> "FailureProcess":
        return self.map(lambda values: values[rows])

    def of_parts(self, old_share: Array) -> "FailureProcess":
        """For parts that have these chances of being from before the change."""
        new, old = self.life, self.old_life
        if old is None:
            return self
        location = new.location + old_share * (old.location - new.location)
        spread = new.spread * (old.spread / new.spread) ** old_share
        return replace(self, life=Life(new.family, location, spread), old_life=None)

    def cumulative_hazard(self, age: Values) -> Array:
        """The cumulative hazard of a new part of frailty 1."""
        return law.total_hazard(self.life, age) if (law := self.law) else self.life.cumulative_hazard(age)

    def early_share_at(self, age: Values) -> Array:
        """The share of the survivors at this age that are of the short-lived kind."""
        assert self.early
        odds = special.logit(self.early.share) - age / self.early.mean + self.life.cumulative_hazard(age)
        return floats(special.expit(odds))

    def log_hazard(self, age: Values) -> Array:
        if (law := self.law) is None:
            return _log_hazard(self.life, age)
        read_at = law.usual_age(age, *law.values)
        usual = self.life.cumulative_hazard(read_at), np.exp(np.minimum(_log_hazard(self.life, read_at), 300))
        return floats(np.log(type(law).hazard(age, *usual, *law.values) + 1e-300))

    def mean_uptime(self, age: Values) -> Array:
        """The integral of a new part's reliability up to this age."""
        return law.mean_uptime(self.life, age) if (law := self.law) else self.life.mean_uptime(age)

    def hazard_after(self, repaired_at: Values, age: Values) -> Array:
        """The cumulative hazard at `age` after the last event, up to a constant.

        That event came `repaired_at` after the part's last renewal, which is 0 if it was the renewal.
        """
        if self.repair is None:
            return self.cumulative_hazard(age)
        if later := self.repair.later_life:
            return floats(
                np.where(repaired_at > 0, later.cumulative_hazard(age), self.cumulative_hazard(age))
            )
        return self.cumulative_hazard(self.repair.virtual_age_factor * repaired_at + age)

    def hazard_between(self, repaired_at: Values, start: Values, end: Values) -> Array:
        with np.errstate(invalid="ignore"):
            gained = self.hazard_after(repaired_at, end) - self.hazard_after(repaired_at, start)
        # Both overflow at an age that the life all but rules out.
        return floats(np.where(end > start, np.where(np.isnan(gained), np.inf, np.maximum(gained, 0)), 0.0))

    def log_hazard_after(self, repaired_at: Values, age: Values) -> Array:
        if self.repair is None:
            return self.log_hazard(age)
        if later := self.repair.later_life:
            return floats(np.where(repaired_at > 0, _log_hazard(later, age), self.log_hazard(age)))
        return self.log_hazard(self.repair.virtual_age_factor * repaired_at + age)

    def age_at_hazard(self, cumulative_hazard: Values) -> Array:
        """The age at which a new part's cumulative hazard reaches this."""
        if law := self.law:
            return law.age_at_hazard(self.life, cumulative_hazard)
        return self.life.age_at(self.life.family.standard.z_at(cumulative_hazard))

    def time_to_gain(self, repaired_at: Array, age: Array, hazard: Array) -> Array:
        """The inverse of `hazard_between`: how long after `age` this much cumulative hazard is gained."""
        target = self.hazard_after(repaired_at, age) + hazard
        reached = self.age_at_hazard(target)
        if self.repair and self.repair.later_life:
            later = FailureProcess(self.repair.later_life)
            reached = np.where(repaired_at > 0, later.age_at_hazard(target), reached)
        elif self.repair:
            reached = reached - self.repair.virtual_age_factor * repaired_at
        with np.errstate(invalid="ignore"):
            return floats(np.where(np.isfinite(target), np.maximum(reached - age, 0), 0.0))

    def quantile(self, share_failed: float) -> Array:
        """The age by which this share of new parts have failed, over all frailties."""
        hazard, variance = -np.log1p(-share_failed), self.frailty_variance
        return self.age_at_hazard(hazard if variance is None else np.expm1(variance * hazard) / variance)

    def units(self) -> "FailureProcess":
        """Equally likely kinds of position, each a process of like units, along a new first axis."""
        shape = (UNIT_NODES,) + (1,) * np.ndim(self.life.location)
        log_frailty = np.zeros(shape)
        if self.frailty_variance is not None:
            at = np.log(self.frailty_variance) + np.zeros_like(self.life.location)
            log_frailty = np.stack([np.interp(at, _LOG_VARIANCES, each) for each in _frailty_slices()])
        stretch = _SCATTER_NODES.reshape(shape) * (0.0 if self.life_scatter is None else self.life_scatter)

        def of_life(life: Life) -> Life:
            # Multiplying a Weibull's hazard by z divides its scale by z^(1 / shape).
            return Life(life.family, life.location + stretch - life.spread * log_frailty, life.spread)

        law, repair = self.law, self.repair
        return FailureProcess(
            of_life(self.life),
            repair=repair and replace(repair, later_life=repair.later_life and of_life(repair.later_life)),
        ).with_law(law and law.stretched(np.exp(stretch)).under_frailty(np.exp(log_frailty)))


def _log_hazard(life: Life, age: Values) -> Array:
    return floats(life.family.standard.log_hazard(life.z_at(age)) - np.log(life.spread) - np.log(age))


@cache
def _frailty_slices() -> Array:
    """ln of the mean frailty within each equally likely slice of the gamma law, at each variance."""
    shape = np.exp(-_LOG_VARIANCES)
    edges = special.gammaincinv(shape, np.linspace(0, 1, UNIT_NODES + 1)[:, None])
    return floats(np.log(np.maximum(np.diff(special.gammainc(shape + 1, edges), axis=0) * UNIT_NODES, 1e-12)))
