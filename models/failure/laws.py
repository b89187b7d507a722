"""Laws that reshape a plain life. Each is one class, listed in `LAWS`, with its hazard, parameters and words.

The likelihood and its compiled path, the draws, the solvers, the forecasts and `results.failure_models` know
a law only through `LifeLaw`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from scipy import special

from models.arrays import Array, Values, floats
from models.life.distribution import Life

_BISECTIONS, _WIDEST_LOG_RATIO = 24, 30.0
_NODES, _SPENT_HAZARD = 20, 18.0


class Parameter(NamedTuple):
    """How a law's parameter appears in tables."""

    column: str
    unit: Literal["hours", "share"]
    meaning: str


@dataclass(frozen=True)
class LifeLaw(ABC):
    """A law has a field for each of its `parameters`, and its three static methods are its hazard.

    Those take the parameters last, in order, and may use only arithmetic and NumPy's elementwise functions,
    because they run on arrays as they stand, and on numbers once compiled.

    `words` end the sentence "The history favours", and `remark` is a finding, in which a column's name in
    braces stands for its value. A law that `is_optional` is weighed only where the user asks for it. It
    `keeps_usual_life` if the plain life still describes most parts, and so may be quoted by itself.
    """

    parameters: ClassVar[tuple[Parameter, ...]]
    name: ClassVar[str]
    words: ClassVar[str]
    remark: ClassVar[str]
    doubtful_remark: ClassVar[str]
    is_fault: ClassVar[bool] = False
    keeps_usual_life: ClassVar[bool] = False
    is_optional: ClassVar[bool] = False
    prior_weight: ClassVar[float]
    fewest_failures: ClassVar[int] = 8

    @staticmethod
    def usual_age(age: Any, /, *own: Any) -> Any:
        """The age at which the plain life is read. It may lag the part's, but must keep its pace."""
        return age

    cumulative_hazard: ClassVar[Callable[..., Any]]
    """Of the age, the plain life's cumulative hazard and the parameters."""

    hazard: ClassVar[Callable[..., Any]]
    """Of the age, the plain life's cumulative hazard and hazard, and the parameters."""

    @classmethod
    @abstractmethod
    def of_coordinates(cls, at: Array, life: Life, typical: Array, earliest: Array) -> tuple[Life, Self]:
        """The life and the law, from one standard normal coordinate for each parameter.

        `life` is a plain one that suits the history, whose failures have this typical and earliest age.
        """

    @classmethod
    def log_prior_mass(cls, typical: Array, earliest: Array) -> Array:
        """ln of the share of the prior that the coordinates cover, where the history rules the rest out."""
        return np.zeros_like(typical)

    def log_level_slope(self, life: Life, typical: Array) -> Values:
        """ln of how far a change of level moves this life, over how far it would move a plain one."""
        return 0.0

    @abstractmethod
    def under_frailty(self, frailty: Array) -> Self:
        """The law of a position whose hazard is this many times the usual. The life is changed apart."""

    @property
    def values(self) -> tuple[Values, ...]:
        return tuple(vars(self).values())

    def stretched(self, factor: Array) -> Self:
        """The law of a position whose lives are this many times as long."""
        pairs = zip(self.parameters, self.values, strict=True)
        return type(self)(*(value * factor if each.unit == "hours" else value for each, value in pairs))

    def total_hazard(self, life: Life, age: Values) -> Array:
        usual = life.cumulative_hazard(self.usual_age(age, *self.values))
        return floats(type(self).cumulative_hazard(age, usual, *self.values))

    def age_bounds(self, usual_age: Array, hazard: Values) -> tuple[Values, Values]:
        """Ages on both sides of that with this cumulative hazard, which the plain life has at `usual_age`."""
        return usual_age * np.exp(-_WIDEST_LOG_RATIO), usual_age * np.exp(_WIDEST_LOG_RATIO)

    def age_at_hazard(self, life: Life, hazard: Values) -> Array:
        bounds = self.age_bounds(life.age_at(life.family.standard.z_at(hazard)), hazard)
        ends = np.log(np.clip(np.broadcast_arrays(*bounds), 1e-300, 1e300))
        low, high = ends.min(axis=0), ends.max(axis=0)
        # Plain bisection: on one component's few ages, scipy's `find_root` takes eight times as long.
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_short = self.total_hazard(life, np.exp(middle)) < hazard
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return floats(np.exp((low + high) / 2))

    def mean_uptime(self, life: Life, age: Values) -> Array:
        """The integral of the reliability, by Gauss-Legendre quadrature unless the law has a closed form."""
        end = np.minimum(age, self.age_at_hazard(life, _SPENT_HAZARD))
        return floats(end * sum(each * np.exp(-self.total_hazard(life, end * at)) for at, each in _nodes()))


@cache
def _nodes() -> list[tuple[float, float]]:
    """Shares of an age and their weights. They crowd towards 0, where a hazard may be steep."""
    at, weight = np.polynomial.legendre.leggauss(_NODES)
    return list(zip((at + 1) ** 2 / 4, weight * (at + 1) / 2, strict=True))


@dataclass(frozen=True)
class EarlyFailures(LifeLaw):
    """This share of new parts have an exponential life with this mean.

    Beforehand, they are typically an eighth, and last a few percent of the usual life's scale.
    """

    share: Values
    mean: Values

    parameters = (
        Parameter("early_share", "share", "The share of new parts that fail early."),
        Parameter("early_life_hours", "hours", "The mean life of those that fail early."),
    )
    name = "early_failures"
    words = "early failures mixed with a usual life"
    remark = (
        "About {early_share} of new parts ({early_share_lower} to {early_share_upper}) fail early, after "
        "about {early_life_hours}. Look at how they are stored, fitted and run in."
    )
    doubtful_remark = "Some new parts seem to fail early, but that may yet be chance."
    is_fault = True
    keeps_usual_life = True
    prior_weight = 0.15

    @staticmethod
    def cumulative_hazard(age: Any, usual: Any, share: Any, mean: Any) -> Any:
        early = np.minimum(age / mean, 1e300)
        least = np.minimum(usual, early)
        return least - np.log(share * np.exp(least - early) + (1 - share) * np.exp(least - usual))

    @staticmethod
    def hazard(age: Any, usual: Any, usual_hazard: Any, share: Any, mean: Any) -> Any:
        odds = (1 - share) / share * np.exp(np.minimum(age / mean - usual, 300.0))
        return (1 / mean + odds * usual_hazard) / (1 + odds)

    @classmethod
    def of_coordinates(cls, at: Array, life: Life, typical: Array, earliest: Array) -> tuple[Life, Self]:
        # Past a half they would be the usual life, and no fault of workmanship.
        share = np.minimum(special.expit(-2.0 + 0.7 * at[0]), 0.5)
        return life, cls(share, np.exp(np.clip(life.location - 3.2 + at[1], -300, 300)))

    def under_frailty(self, frailty: Array) -> Self:
        """An approximation: early failures are taken to be alike in all positions."""
        return self

    def age_bounds(self, usual_age: Array, hazard: Values) -> tuple[Values, Values]:
        return usual_age, self.mean * hazard

    def mean_uptime(self, life: Life, age: Values) -> Array:
        early = -self.mean * np.expm1(-age / self.mean)
        return floats((1 - self.share) * life.mean_uptime(age) + self.share * early)


@dataclass(frozen=True)
class FailureFreePeriod(LifeLaw):
    """No part fails before the age γ: R(t) = exp(−((t − γ) / η)^β), the Weibull of three parameters.

    Beforehand, any γ up to the typical age of failure is as likely.
    """

    period: Values

    parameters = (Parameter("failure_free_hours", "hours", "The age before which no part fails."),)
    name = "failure_free_period"
    words = "a Weibull life that begins after a failure-free period"
    remark = (
        "No part is expected to fail in its first {failure_free_hours} ({failure_free_lower_hours} to "
        "{failure_free_upper_hours})."
    )
    doubtful_remark = "Its parts seem to have a failure-free period, but that may yet be chance."
    is_optional = True
    prior_weight = 0.15

    @staticmethod
    def usual_age(age: Any, /, *own: Any) -> Any:
        return np.maximum(age - own[0], 1e-100)

    @staticmethod
    def cumulative_hazard(age: Any, usual: Any, period: Any) -> Any:
        return usual * (age > period)

    @staticmethod
    def hazard(age: Any, usual: Any, usual_hazard: Any, period: Any) -> Any:
        return usual_hazard * (age > period)

    @classmethod
    def of_coordinates(cls, at: Array, life: Life, typical: Array, earliest: Array) -> tuple[Life, Self]:
        period = 0.999 * np.minimum(earliest, typical) * special.ndtr(at[0])
        return replace(life, location=life.location + np.log1p(-period / typical)), cls(period)

    @classmethod
    def log_prior_mass(cls, typical: Array, earliest: Array) -> Array:
        return floats(np.log(np.minimum(earliest / typical, 1)))

    def under_frailty(self, frailty: Array) -> Self:
        return self

    def age_at_hazard(self, life: Life, hazard: Values) -> Array:
        return floats(self.period + life.age_at(life.family.standard.z_at(hazard)))

    def mean_uptime(self, life: Life, age: Values) -> Array:
        return floats(np.minimum(age, self.period) + life.mean_uptime(np.maximum(age - self.period, 0)))


@dataclass(frozen=True)
class TwoModes(LifeLaw):
    """Competing risks: failures at random, with this mean time between them, and a Weibull wear-out.

    Beforehand, the wear-out's shape lies between 1.5 and 12, and the mean is typically twice its scale.
    """

    mean: Values

    parameters = (Parameter("random_mode_hours", "hours", "The mean time between its failures at random."),)
    name = "two_modes"
    words = "two failure modes under one name, one random and one that wears out"
    remark = (
        "Beside wearing out, it fails at random once in about {random_mode_hours} ({random_mode_lower_hours} "
        "to {random_mode_upper_hours}), and no interval prevents that. results.record_flaws has its share."
    )
    doubtful_remark = "It seems to have a random mode and a wear-out mode, but that may yet be chance."
    prior_weight = 0.06

    @staticmethod
    def cumulative_hazard(age: Any, usual: Any, mean: Any) -> Any:
        return usual + age / mean

    @staticmethod
    def hazard(age: Any, usual: Any, usual_hazard: Any, mean: Any) -> Any:
        return usual_hazard + 1 / mean

    @classmethod
    def of_coordinates(cls, at: Array, life: Life, typical: Array, earliest: Array) -> tuple[Life, Self]:
        """Together the modes keep the plain life's cumulative hazard at the typical age."""
        spread, log_ratio = 1 / 12 + (1 / 1.5 - 1 / 12) / (1 + life.shape / 1.1), 0.7 + at[0]
        location = np.log(typical) - _log_age_in_scales(life.z_at(typical), spread, log_ratio)
        return Life(life.family, location, spread), cls(np.exp(np.clip(location + log_ratio, -300, 300)))

    def log_level_slope(self, life: Life, typical: Array) -> Values:
        random_share = special.expit(np.log(typical / self.mean) - life.z_at(typical))
        return floats(-np.log1p(random_share * (life.spread - 1)))

    def under_frailty(self, frailty: Array) -> Self:
        return type(self)(self.mean / frailty)

    def age_at_hazard(self, life: Life, hazard: Values) -> Array:
        level = np.log(np.clip(hazard, 1e-300, 1e300))
        log_age = _log_age_in_scales(level, life.spread, np.log(self.mean) - life.location)
        return floats(np.exp(life.location + log_age))


def _log_age_in_scales(level: Values, spread: Values, log_ratio: Values) -> Array:
    """The x at which ln(exp(x / spread) + exp(x − log_ratio)) is `level`, by Newton-Raphson from above."""
    x = np.minimum(level * spread, level + log_ratio)
    for _ in range(5):
        total = np.logaddexp(x / spread, x - log_ratio)
        x = x - (total - level) / (1 + np.exp(x / spread - total) * (1 / spread - 1))
    return floats(x)


LAWS: list[type[LifeLaw]] = [
    EarlyFailures,
    FailureFreePeriod,
    TwoModes,
]
OPTIONAL_LAWS = tuple(law.name for law in LAWS if law.is_optional)
