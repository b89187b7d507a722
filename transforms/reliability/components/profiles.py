"""All that a study knows of a component: its failure model, clock, prices, limit and the decision on it."""

import copy
import hashlib
import math
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, fields, replace

import polars as pl

from models.arrays import Array
from models.failure.clock import AgeClock
from models.failure.model import STEP, FailureModel
from models.life.distribution import Life
from transforms.reliability.components.life_models import life_of
from warehouse.tables.common import BASE_SCENARIO

# What savings are measured against: stated, else implied by the orders. NULL is no planned replacement.
TODAYS_INTERVAL = pl.coalesce("current_interval_hours", "implied_interval_hours")

_WITH_LOSS_ADDED = ("rates", "history")

Key = tuple[str, str]


@dataclass(frozen=True)
class AgeLimit:
    """No part may pass `age_hours`, nor `calendar_hours` since it was new. `why` ends a sentence."""

    age_hours: float = math.inf
    calendar_hours: float = math.inf
    is_safety: bool = False
    why: str = ""


@dataclass(frozen=True)
class Decision:
    """A component's row of the action list. `interval_hours` is the age of replacement that then holds.

    `objection` is why the evidence settles nothing, as the end of a sentence, and `remedy` the input that
    would help.
    """

    action: str
    task: str | None
    advice: str
    interval_hours: float
    objection: str | None = None
    remedy: str | None = None


@dataclass(frozen=True)
class Profile:
    """One component in one scenario. Fields named as in `results.components` are None where unknown.

    A scenario that `keeps_shape`, which is the base's, shares the base's evidence and so its `decision`.

    Declared systems add the rest: `stoppage_share` of its downtime loses production, and its costs count no
    more than that; `redundant_in` names the system that shows so; `proof_test_hours` are calendar time.
    """

    component: str
    scenario: str
    basis: str
    mttf_hours: float | None
    mtbf_hours: float | None
    availability: float | None
    mttr_hours: float | None
    pm_hours: float | None
    failure_cost: float | None
    pm_cost: float | None
    part_cost: float | None
    labour_cost_per_hour: float | None
    crew_size: float | None
    logistic_share: float | None
    production_loss_per_hour: float | None
    operating_hours_per_year: float
    positions: int
    failures: int
    replacements: int
    observed_availability: float | None
    exposure_hours: float
    current_policy: str
    current_interval_hours: float | None
    implied_interval_hours: float | None
    longest_age_hours: float | None
    is_extrapolated: bool | None
    is_wear_out_supported: bool | None
    is_cut_off: bool
    cost_note: str | None
    reason: str | None
    plain_life: Life | None
    model: FailureModel | None
    clock: AgeClock
    keeps_shape: bool = True
    silent_positions: int | None = None
    limit: AgeLimit = AgeLimit()
    decision: Decision | None = None
    operating_hours_per_year_source: str | None = None
    failure_cost_source: str | None = None
    pm_cost_source: str | None = None
    stoppage_share: float = 1.0
    redundant_in: str | None = None
    proof_test_hours: float | None = None

    @property
    def life(self) -> Life | None:
        """The one life that best stands for the model, for a study that needs every failure to renew."""
        return self.model.life if self.model and self.model.is_simple_renewal else self.plain_life

    @property
    def todays_interval_hours(self) -> float:
        """`TODAYS_INTERVAL`, and infinite for no planned replacement."""
        return self.current_interval_hours or self.implied_interval_hours or math.inf

    @property
    def is_replaced_irregularly(self) -> bool:
        """Its planned replacements have reasons unknown: they are few, or come at no set age."""
        if self.current_policy != "observed" or self.model is None:
            return False
        verdicts = self.model.verdicts
        oldest = verdicts.oldest_age
        if self.longest_age_hours and not self.model.is_periodic:
            # The model's oldest age can rest on guessed first ages, which show no timetable.
            oldest = min(oldest, self.longest_age_hours)
        return not verdicts.has_timetable or self.todays_interval_hours > STEP * oldest

    @property
    def longest_interval_hours(self) -> float:
        """The longest that any table may advise: within the limit, and no leap beyond the data."""
        seen = self.model.longest_interval(self.todays_interval_hours) if self.model else math.inf
        seen = self.todays_interval_hours if self.is_replaced_irregularly else seen
        return min(seen, self.limit.age_hours)

    @property
    def objection(self) -> str | None:
        """Why no change of interval may be settled."""
        if self.decision:
            return self.decision.objection
        return self.model.verdicts.objection if self.model else None

    @property
    def fleet_hours(self) -> float:
        """The age that all positions gain in a year, or that one does if none is known."""
        return self.clock.hours_per_year * max(self.positions, 1) if self.clock.has_calendar else math.nan

    @property
    def is_pace_observed(self) -> bool:
        """Whether its clock comes from its positions' own history, rests and all."""
        source = self.operating_hours_per_year_source
        return source == "history" or (
            source == "calendar" and self.basis != "handbook" and self.positions > 0
        )

    @property
    def has_own_loss(self) -> bool:
        """Whether its `failure_cost` has a known part for lost production. One typed whole has not."""
        return bool(self.production_loss_per_hour) and self.failure_cost_source in _WITH_LOSS_ADDED

    def with_stoppage_share(self, share: float) -> "Profile":
        if not self.has_own_loss or share == self.stoppage_share:
            return self
        hourly = (share - self.stoppage_share) * (self.production_loss_per_hour or 0.0)

        def repriced(cost: float | None, source: str | None, hours: float | None) -> float | None:
            if cost is None or source not in _WITH_LOSS_ADDED:
                return cost
            return max(cost + hourly * (hours or 0.0), 0.0)

        return replace(
            self,
            stoppage_share=float(share),
            failure_cost=repriced(self.failure_cost, self.failure_cost_source, self.mttr_hours),
            pm_cost=repriced(self.pm_cost, self.pm_cost_source, self.pm_hours),
        )

    def cost_rate(self, interval_hours: float | Array) -> Array:
        """The cost of an hour of age; NaN where a price that is paid is unknown."""
        assert self.model
        return self.model.rates(interval_hours).cost_rate([known(self.failure_cost)], known(self.pm_cost))


def known(value: float | None) -> float:
    return math.nan if value is None else value


def is_same_shape(one: Life | None, other: Life | None) -> bool:
    if one is None or other is None:
        return False
    return one.family is other.family and math.isclose(one.spread, other.spread, rel_tol=1e-9)


class Profiles:
    """Every component's profiles. With no `models`, each row's life is taken as exact."""

    def __init__(
        self,
        components: pl.DataFrame,
        models: Mapping[Key, FailureModel] | None = None,
        clocks: Mapping[Key, AgeClock] | None = None,
    ) -> None:
        names = [field.name for field in fields(Profile) if field.name in components.columns]
        self._profiles: dict[Key, Profile] = {}
        rows = {(row["component"], row["scenario"]): row for row in components.iter_rows(named=True)}
        lives = {key: life_of(row) for key, row in rows.items() if row["distribution"]}
        for key, row in rows.items():
            life = lives.get(key)
            keeps_shape = key[1] == BASE_SCENARIO or is_same_shape(life, lives.get((key[0], BASE_SCENARIO)))
            model = (models or {}).get(key) or (FailureModel.of_life(life) if life else None)
            clock = (clocks or {}).get(key) or AgeClock(
                row["operating_hours_per_year"] or AgeClock.hours_per_year
            )
            own = {name: row[name] for name in names}
            if own["basis"] == "constant_rate" and model and not model.verdicts.is_thin and models:
                own["basis"] = "history"  # Failures of unknown age have carried a model after all.
            self._profiles[key] = Profile(
                **own, plain_life=life, model=model, clock=clock, keeps_shape=keeps_shape
            )

    def __iter__(self) -> Iterator[Profile]:
        return iter(self._profiles.values())

    @property
    def base(self) -> list[Profile]:
        return [each for each in self if each.scenario == BASE_SCENARIO]

    @property
    def components(self) -> list[str]:
        return sorted({component for component, _ in self._profiles})

    def scenarios(self, components: list[str] | None = None) -> list[str]:
        """`base`, then each scenario that changes any of these components (by default, any at all)."""
        wanted = set(self.components if components is None else components)
        named = {scenario for component, scenario in self._profiles if component in wanted}
        return [BASE_SCENARIO, *sorted(named - {BASE_SCENARIO})]

    def get(self, component: str, scenario: str = BASE_SCENARIO) -> Profile | None:
        """The base profile stands in where the scenario has no row. None for an unknown component."""
        return self._profiles.get((component, scenario)) or self._profiles.get((component, BASE_SCENARIO))

    def _with(self, profiles: dict[Key, Profile]) -> "Profiles":
        changed = copy.copy(self)
        changed._profiles = profiles
        vars(changed).pop("_digest", None)
        return changed

    def only(self, components: Container[str | None]) -> "Profiles":
        return self._with({key: each for key, each in self._profiles.items() if key[0] in components})

    def amended(self, change: Callable[[Profile], Profile]) -> "Profiles":
        return self._with({key: change(each) for key, each in self._profiles.items()})

    def with_limits(self, limits: Mapping[Key, AgeLimit]) -> "Profiles":
        return self._with(
            self._profiles | {key: replace(self._profiles[key], limit=limits[key]) for key in limits}
        )

    def with_decisions(self, decisions: Mapping[str, Decision]) -> "Profiles":
        return self._with(
            {
                key: replace(each, decision=decisions.get(key[0])) if each.keeps_shape else each
                for key, each in self._profiles.items()
            }
        )

    @property
    def digest(self) -> bytes:
        """It changes whenever anything that a study can read does."""
        if "_digest" not in vars(self):
            digest = hashlib.sha256()
            for each in self:
                model = each.model
                said = model and (
                    model.name,
                    model.verdicts,
                    model.caught_share,
                    model.is_plain,
                    model.estimate,
                )
                digest.update(repr((vars(each) | {"model": said}).values()).encode())
                digest.update(model.draws.packed.tobytes() if model else b"")
            self._digest = digest.digest()
        return self._digest
