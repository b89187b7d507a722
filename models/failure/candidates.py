"""The kinds of model that a history is weighed against. Each has its prior and its words.

A new law of life needs nothing here, for `Reshaped` makes a kind of each one in `laws`.

A kind turns coordinates into a `FailureProcess`. The first is the ln(cumulative hazard) at a typical age of
failure, which the data fix almost apart from the rest. The others have standard normal priors.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import ClassVar, Self

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats
from models.failure.laws import LAWS, EarlyFailures, LifeLaw
from models.failure.part_changes import LIFE_CHANGE, SHAPE_CHANGE
from models.failure.prior import Prior
from models.failure.process import FailureProcess, Repair
from models.failure.spans import Spans
from models.life.distribution import Family, Life

_LOWEST_PATCHED_SHAPE = 0.8
# Quick failures can go unrecorded, or count with the stop before them.
_UNRECORDED_QUICK_SHARE = 0.15


@dataclass(frozen=True)
class Background:
    """What a model needs beside its coordinates, as columns with a row for each component.

    The shares are of failures whose orders say that the part was replaced, or only repaired. The flags say
    what the user allows: failures that renew, minimal repair, imperfect repair, and families but the Weibull.
    `repeat_window`, `after_failures` and `repeats` are those of `EventHistory`.

    `change_odds` multiply the evidence of a change of part, and are 0 where none is to be weighed.
    """

    log_shape: Array
    log_shape_deviation: Array
    log_mean: Array
    log_mean_precision: Array
    typical_age: Array
    typical_since: Array
    horizon: Array
    replaced_share: Array
    repaired_share: Array
    repeat_window: Array
    after_failures: Array
    repeats: Array
    may_renew: Array
    may_be_minimal: Array
    may_be_imperfect: Array
    may_be_any_family: Array
    earliest_failure: Array = field(default_factory=lambda: np.zeros(0))
    change_odds: Array = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        for name, value in (("earliest_failure", self.typical_age), ("change_odds", 0.0)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.zeros_like(self.typical_age) + value)

    @classmethod
    def of(cls, spans: Spans, prior: Prior | None = None, **known: Array | Flags) -> "Background":
        prior, count = prior or Prior.usual(spans.components), np.maximum(spans.failures, 1)
        typical = np.exp(spans.total(spans.failed * np.log(spans.age)) / count)
        none, is_aged = np.zeros(spans.components), spans.failed & np.isnan(spans.asset_age)
        defaults: dict[str, Array | Flags] = {
            "typical_age": np.where(spans.failures > 0, typical, np.exp(prior.log_mean[:, 0])),
            "typical_since": spans.total(spans.failed * spans.since_renewal) / count,
            "earliest_failure": 1 / (spans.largest(is_aged / (spans.since_failure + spans.age)) + 1e-300),
            "horizon": spans.largest(spans.since_renewal + spans.age),
            **dict.fromkeys(("replaced_share", "repaired_share"), none),
            **dict.fromkeys(("repeat_window", "after_failures", "repeats"), none),
            **{each.name: np.ones(spans.components) for each in fields(cls) if each.name.startswith("may_")},
        }
        return cls(
            **vars(prior), **{name: floats(each)[:, None] for name, each in (defaults | known).items()}
        )

    def __getitem__(self, rows: Indices) -> "Background":
        return Background(**{name: values[rows] for name, values in vars(self).items()})

    def quick_failure_penalty(self, process: FailureProcess) -> Array:
        """The binomial log-likelihood lost by expecting far more failures in the repeat windows than came.

        The spans leave those windows out, so nothing else stops a life from ending mostly inside them.
        """
        seen = self.repeats / np.maximum(self.after_failures, 1)
        allowed = np.minimum(seen + _UNRECORDED_QUICK_SHARE, 0.99)
        hazard = process.hazard_between(self.typical_since * process.is_patched, 0.0, self.repeat_window)
        hazard = np.clip(hazard, -np.log1p(-allowed), 1e3)
        divergence = allowed * np.log(allowed / -np.expm1(-hazard)) + (1 - allowed) * (
            np.log1p(-allowed) + hazard
        )
        return floats(self.after_failures * divergence)


@dataclass(frozen=True)
class RenewalModel:
    """Every failure renews the part, unless its order says that it was only repaired."""

    family: Family = Family.WEIBULL
    prior_weight: float = 0.5

    is_plain: ClassVar[bool] = True

    @property
    def is_patched(self) -> bool:
        """Whether a failure is taken not to renew the part, unless its order says that it did."""
        return False

    @property
    def name(self) -> str:
        return self.family.value

    @property
    def words(self) -> str:
        """The end of the sentence "The history favours"."""
        return f"a {self.name.replace('weibull', 'Weibull')} life that each failure renews"

    @property
    def life_law(self) -> type[LifeLaw] | None:
        return None

    @property
    def traits(self) -> tuple[str, ...]:
        """The names under which a plant learns how common it is. Few failures cannot tell families apart."""
        return ("plain_life" if self.is_plain else self.name,)

    @property
    def shape_kin(self) -> str:
        """Kinds of one kin have like shapes, so a plant learns one prior for them."""
        return "patched" if self.is_patched else "plain" if self.is_plain else self.name

    def has_life_of(self, family: Family) -> bool:
        """Whether the process's `life` is of this family, and describes most new parts by itself."""
        return self.family is family and (self.life_law is None or self.life_law.keeps_usual_life)

    def applies(self, spans: Spans, given: Background) -> Flags:
        is_allowed = given.may_be_any_family[:, 0] > 0 if self.family is not Family.WEIBULL else True
        return np.asarray((given.may_renew[:, 0] > 0) & is_allowed)

    def process(self, at: Array, given: Background) -> FailureProcess:
        return FailureProcess(self._life(at, given, given.typical_age), repair=_stated_repairs(given))

    def start(self) -> Array:
        """Where the search for the posterior's mode begins. Its length is the number of coordinates."""
        return np.zeros(2)

    def _life(self, at: Array, given: Background, typical_age: Array) -> Life:
        # Families get the spread at which their ln(life) scatters as that of a Weibull of this shape does.
        standard = self.family.standard
        spread = np.exp(-given.log_shape - given.log_shape_deviation * at[1]) * _spread_per_weibull(
            self.family
        )
        location = np.log(typical_age) - spread * standard.z_at(np.exp(np.clip(at[0], -200, 200)))
        return Life(self.family, location, spread)

    def log_prior(self, at: Array, process: FailureProcess, given: Background) -> Array:
        """Flat in the life's location, unless the user gives a range of mean lives."""
        life, level = process.life, np.clip(at[0], -200, 200)
        standard = life.family.standard
        jacobian = np.log(life.spread) + level - standard.log_hazard(standard.z_at(np.exp(level)))
        log_mean = np.minimum(life.location + standard.log_mean(life.spread), 1e3)
        if process.law and given.log_mean_precision.any():
            log_mean = np.minimum(np.log(process.mean_uptime(np.inf)), 1e3)
        of_mean = given.log_mean_precision * np.nan_to_num(log_mean - given.log_mean, neginf=1e3) ** 2
        if law := process.law:
            jacobian = jacobian + law.log_prior_mass(given.typical_age, given.earliest_failure)
            jacobian = jacobian + law.log_level_slope(life, given.typical_age)
        return floats(jacobian - (of_mean + (at[1:] ** 2 + np.log(2 * np.pi)).sum(axis=0)) / 2)


@cache
def _spread_per_weibull(family: Family) -> float:
    shares = (np.arange(4000) + 0.5) / 4000
    own, weibull = (each.standard.z_at(-np.log1p(-shares)).std() for each in (family, Family.WEIBULL))
    return float(weibull / own)


def _stated_repairs(given: Background) -> Repair | None:
    if not given.repaired_share.any():
        return None
    return Repair(1 - given.repaired_share, given.horizon, is_usual=False)


def _follows_repairs(spans: Spans) -> Flags:
    return spans.total((spans.since_renewal > 0) & np.isnan(spans.asset_age)) > 0


@dataclass(frozen=True)
class RandomFailures(RenewalModel):
    """A shape of exactly 1. It is weighed only where a plant is large enough to show how common that is."""

    prior_weight: float = 0.05

    name = "random_failures"
    words = "failures at random, whatever its age"
    is_plain = False

    def applies(self, spans: Spans, given: Background) -> Flags:
        return super().applies(spans, given) & (given.may_be_any_family[:, 0] > 0)

    def process(self, at: Array, given: Background) -> FailureProcess:
        life = Life(Family.WEIBULL, np.log(given.typical_age) - at[0], np.ones_like(at[0]))
        return FailureProcess(life, repair=_stated_repairs(given))


@dataclass(frozen=True)
class Reshaped(RenewalModel):
    """Every failure renews the part, whose Weibull life is reshaped by a law."""

    law: type[LifeLaw] = EarlyFailures

    is_plain = False

    @classmethod
    def by(cls, law: type[LifeLaw]) -> "Reshaped":
        return cls(Family.WEIBULL, law.prior_weight, law)

    @property
    def name(self) -> str:
        return self.law.name

    @property
    def words(self) -> str:
        return self.law.words

    @property
    def life_law(self) -> type[LifeLaw]:
        return self.law

    def applies(self, spans: Spans, given: Background) -> Flags:
        return super().applies(spans, given) & (spans.failures >= self.law.fewest_failures)

    def process(self, at: Array, given: Background) -> FailureProcess:
        usual = super().process(at, given)
        life, law = self.law.of_coordinates(at[2:], usual.life, given.typical_age, given.earliest_failure)
        return replace(usual, life=life).with_law(law)

    def start(self) -> Array:
        return np.array([0.0, 0.5, *[0.0] * len(self.law.parameters)])


@dataclass(frozen=True)
class EarlyFailureMixture(Reshaped):
    """As released."""

    prior_weight: float = 0.15


@dataclass(frozen=True)
class MinimalRepair(RenewalModel):
    """A repair leaves the part as old as it was: the power-law process, with (t / scale)^shape failures."""

    prior_weight: float = 0.05

    name = "minimal_repair"
    words = "repairs that leave it as bad as old"
    is_plain = False
    is_patched = True

    def applies(self, spans: Spans, given: Background) -> Flags:
        return np.asarray(
            (given.may_be_minimal[:, 0] > 0) & (_follows_repairs(spans) | (given.may_renew[:, 0] == 0))
        )

    def process(self, at: Array, given: Background) -> FailureProcess:
        life = self._life(at, given, given.typical_age + given.typical_since)
        return FailureProcess(life, repair=Repair(given.replaced_share, given.horizon))

    def log_prior(self, at: Array, process: FailureProcess, given: Background) -> Array:
        """A patched part that steadily improves is rare, so very low shapes need strong evidence.

        Else the level rate of an old asset would pass for the tail of a flood of failures when it was new.
        """
        below = np.maximum(np.log(_LOWEST_PATCHED_SHAPE * process.life.spread), 0) * given.may_be_any_family
        return floats(super().log_prior(at, process, given) - (below / 0.2) ** 2 / 2)


@dataclass(frozen=True)
class ImperfectRepair(MinimalRepair):
    """Kijima I: a repair leaves a share q of the age since renewal. Any q from 0 to 1 is as likely."""

    prior_weight: float = 0.08

    name = "imperfect_repair"
    words = "repairs that only partly restore it"

    def applies(self, spans: Spans, given: Background) -> Flags:
        is_needed = given.may_renew[:, 0] == 0
        return np.asarray((given.may_be_imperfect[:, 0] > 0) & (_follows_repairs(spans) | is_needed))

    def process(self, at: Array, given: Background) -> FailureProcess:
        factor = special.ndtr(at[2])
        life = self._life(at, given, given.typical_age + factor * given.typical_since)
        return FailureProcess(life, repair=Repair(given.replaced_share, given.horizon, factor))

    def start(self) -> Array:
        return np.zeros(3)


@dataclass(frozen=True)
class FirstLife(MinimalRepair):
    """A delayed renewal process: a new part has one Weibull life, and each patch another, often shorter."""

    prior_weight: float = 0.02

    name = "first_life"
    words = "a first life that differs from those after a patch"

    def applies(self, spans: Spans, given: Background) -> Flags:
        first_failures = spans.total(spans.failed & (spans.since_renewal == 0))
        return np.asarray((given.may_be_imperfect[:, 0] > 0) & _follows_repairs(spans) & (first_failures > 0))

    def process(self, at: Array, given: Background) -> FailureProcess:
        life = self._life(at, given, given.typical_age)
        later = Life(Family.WEIBULL, life.location - 1.0 + 1.3 * at[2], np.exp(0.2 + 0.7 * at[3]))
        return FailureProcess(life, repair=Repair(given.replaced_share, given.horizon, later_life=later))

    def start(self) -> Array:
        return np.zeros(4)


@dataclass(frozen=True)
class Extended(RenewalModel):
    """Another kind of model, `like`, with one more trait, whose coordinates come last."""

    like: RenewalModel = RenewalModel()

    is_plain: ClassVar[bool] = False
    trait: ClassVar[str]
    trait_odds: ClassVar[float]

    @classmethod
    def of(cls, like: RenewalModel) -> Self:
        return cls(like.family, like.prior_weight * cls.trait_odds, like)

    @property
    def name(self) -> str:
        return self.trait if self.like == RenewalModel() else f"{self.like.name}_{self.trait}"

    @property
    def traits(self) -> tuple[str, ...]:
        return *self.like.traits, self.trait

    @property
    def shape_kin(self) -> str:
        return self.like.shape_kin

    @property
    def life_law(self) -> type[LifeLaw] | None:
        return self.like.life_law

    @property
    def is_patched(self) -> bool:
        return self.like.is_patched


@dataclass(frozen=True)
class UnlikeAssets(Extended):
    """A gamma frailty for each position, typically of variance 0.4."""

    trait = "unlike_assets"
    trait_odds = 0.2

    @property
    def words(self) -> str:
        return f"{self.like.words}, in unlike assets"

    def applies(self, spans: Spans, given: Background) -> Flags:
        repeating = spans.total(spans.earlier_failures > 0) > 0
        several = spans.total_of_positions(np.ones(len(spans.copies))) > 1
        return np.asarray(self.like.applies(spans, given) & repeating & several)

    def process(self, at: Array, given: Background) -> FailureProcess:
        variance = np.exp(np.clip(-0.9 + at[-1], -9, 4))
        return replace(self.like.process(at[:-1], given), frailty_variance=variance)

    def start(self) -> Array:
        return np.append(self.like.start(), 0.0)


@dataclass(frozen=True)
class ChangedPart(Extended):
    """Parts fitted before some date had another life. The process is that of the parts fitted now."""

    trait = "changed_part"
    trait_odds = 0.06

    @property
    def words(self) -> str:
        return f"{self.like.words}, with a change of part"

    def applies(self, spans: Spans, given: Background) -> Flags:
        return self.like.applies(spans, given) & (given.change_odds[:, 0] > 0)

    def process(self, at: Array, given: Background) -> FailureProcess:
        """The first coordinates are those of the old parts, of which a history knows most."""
        old = self.like.process(at[:-2], given)
        life = old.life
        location, spread = life.location + LIFE_CHANGE * at[-2], life.spread * np.exp(SHAPE_CHANGE * at[-1])
        return replace(old, life=Life(life.family, location, spread), old_life=life)

    def log_prior(self, at: Array, process: FailureProcess, given: Background) -> Array:
        assert process.old_life
        of_old = self.like.log_prior(at, replace(process, life=process.old_life), given)
        return floats(of_old + np.log(given.change_odds))

    def start(self) -> Array:
        return np.append(self.like.start(), [0.0, 0.0])


def richer_kinds(optional: Collection[str] = ()) -> tuple[RenewalModel, ...]:
    """The kinds beyond a plain life, with the optional laws of these names."""
    if unknown := set(optional) - {law.name for law in LAWS}:
        raise ValueError(f"There is no kind of failure model named {', '.join(sorted(unknown))}.")
    laws = (Reshaped.by(law) for law in LAWS if law.name in optional or not law.is_optional)
    return *laws, MinimalRepair(), ImperfectRepair(), FirstLife()


RICHER_KINDS = richer_kinds()
