"""All that a study knows of a component: its failure model, clock, prices, limit and the decision on it."""

import hashlib
import marshal
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache, cached_property

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.condition.condition import Condition, WarningTimes
from models.failure.clock import AgeClock
from models.failure.model import FailureModel
from models.life.distribution import Life
from models.maintenance.policy import Detection, MaintenancePolicy, Rates
from models.maintenance.practice import Practice
from transforms.common.findings import sentences
from transforms.reliability.components.basis import Basis
from transforms.reliability.components.books import Books
from transforms.reliability.components.evidence import Evidence
from transforms.reliability.fits.plain_fits import ComponentFits
from warehouse.tables.common import BASE_SCENARIO

# The textbook's view of today: stated, else implied by the orders. NULL is no planned replacement.
TODAYS_INTERVAL = pl.coalesce("current_interval_hours", "implied_interval_hours")

_WITH_LOSS_ADDED = ("rates", "history")
# The standings in which the engineer, and not the estimate, fixes the interval.
HELD = ("accepted", "overridden")

_PLAIN_KINDS = frozenset({float, int, str, bool, type(None)})

Key = tuple[str, str]


@dataclass(frozen=True)
class AgeLimit:
    """No part may pass `age_hours`, nor `calendar_hours` since it was new. `why` ends a sentence.

    Checks may be at most `check_hours` of calendar time apart, and tests `test_hours`. The limit
    `is_statutory` where the PM schedule's statutory lines alone set it.
    """

    age_hours: float = math.inf
    calendar_hours: float = math.inf
    is_safety: bool = False
    why: str = ""
    check_hours: float = math.inf
    test_hours: float = math.inf
    is_statutory: bool = False

    @property
    def _binds_age(self) -> bool:
        return math.isfinite(min(self.age_hours, self.calendar_hours))

    def tightened_by(self, other: "AgeLimit") -> "AgeLimit":
        binding = [each for each in (self, other) if each._binds_age]
        return replace(
            other if other.age_hours <= self.age_hours else self,
            calendar_hours=min(self.calendar_hours, other.calendar_hours),
            is_safety=self.is_safety or other.is_safety,
            check_hours=min(self.check_hours, other.check_hours),
            test_hours=min(self.test_hours, other.test_hours),
            is_statutory=bool(binding) and all(each.is_statutory for each in binding),
        )


@dataclass(frozen=True)
class Decision:
    """A component's row of the action list. `interval_hours` is the age of replacement that then holds.

    `objection` is why the evidence settles nothing, as the end of a sentence, and `remedy` the input that
    would help. `obstacle` is the same as a code. `status` is its standing with the engineer.
    """

    action: str
    task: str | None
    advice: str
    interval_hours: float
    objection: str | None = None
    remedy: str | None = None
    obstacle: str | None = None
    status: str = "open"


@dataclass(frozen=True)
class Profile:
    """One component in one scenario. Fields named as in `results.components` are None where unknown.

    A scenario that `keeps_shape`, which is the base's, shares the base's evidence and so its `decision`.
    A part that has never failed has no `model`, but its `survivors` can price one step past today's interval.

    Declared systems add the rest: `stoppage_share` of its downtime loses production, and its costs count no
    more than that; `redundant_in` names the system that shows so; `proof_test_hours` are calendar time.
    """

    component: str
    scenario: str
    plain: Basis
    evidence: Evidence = field(default_factory=Evidence)
    fits: ComponentFits = field(default_factory=dict)
    clock: AgeClock = field(default_factory=AgeClock)
    current_policy: str = "run_to_failure"
    current_interval_hours: float | None = None
    mttr_hours: float | None = None
    pm_hours: float | None = None
    failure_cost: float | None = None
    pm_cost: float | None = None
    part_cost: float | None = None
    labour_cost_per_hour: float | None = None
    crew_size: float | None = None
    logistic_share: float | None = None
    production_loss_per_hour: float | None = None
    operating_hours_per_year: float = AgeClock.hours_per_year
    operating_hours_per_year_source: str | None = None
    mttr_hours_source: str | None = None
    pm_hours_source: str | None = None
    failure_cost_source: str | None = None
    pm_cost_source: str | None = None
    cost_note: str | None = None
    upgrade_cost: float | None = None
    continuous_discount_rate: float = 0.0

    model: FailureModel | None = None
    condition: Condition | None = None
    keeps_shape: bool = True
    base_practice: Practice | None = None
    books: Books | None = None
    survivors: FailureModel | None = None
    implied_interval_hours: float | None = None
    mtbf_hours: float | None = None
    availability: float | None = None

    stoppage_share: float = 1.0
    redundant_in: str | None = None
    proof_test_hours: float | None = None
    legal_limit: AgeLimit = AgeLimit()
    limit: AgeLimit = AgeLimit()
    decision: Decision | None = None

    @property
    def basis(self) -> str:
        """Failures of unknown age can carry a model where the plain life is only a constant rate."""
        is_modelled = self.plain.name == "constant_rate" and self.model and not self.model.verdicts.is_thin
        return "history" if is_modelled else self.plain.name

    @property
    def life(self) -> Life | None:
        """The model's time to a new part's first failure."""
        return self.model.first_failure if self.model else None

    @cached_property
    def warning_times(self) -> WarningTimes | None:
        """How long before a failure its readings call for action."""
        ratio = self.failure_cost / self.pm_cost if self.failure_cost and self.pm_cost else None
        return self.condition.measure_warning(ratio) if self.condition else None

    @property
    def priced_model(self) -> FailureModel | None:
        return self.model or self.survivors

    @property
    def is_unreconciled(self) -> bool:
        """Whether today's modelled figures are far from the books, for no known reason."""
        return bool(self.books and self.books.unexplained)

    @property
    def plain_life(self) -> Life | None:
        """The fitted or stated life, which only `results.components` and the textbook intervals use."""
        return self.plain.life

    @property
    def mttf_hours(self) -> float | None:
        if self.plain.parameters.get("distribution") == "exponential":
            return float(self.plain.parameters["scale_hours"])
        return float(self.plain.life.mean) if self.plain.life else None

    @property
    def longest_age_hours(self) -> float | None:
        return self.plain.longest_age_hours

    @property
    def is_wear_out_supported(self) -> bool | None:
        return self.plain.is_wear_out_supported

    @property
    def is_cut_off(self) -> bool:
        return self.plain.is_cut_off

    @property
    def positions(self) -> int:
        return self.evidence.positions

    @property
    def silent_positions(self) -> int:
        return self.evidence.silent_positions

    @property
    def failures(self) -> int:
        return self.evidence.all_failures

    @property
    def replacements(self) -> int:
        return self.evidence.replacements

    @property
    def exposure_hours(self) -> float:
        return self.evidence.all_exposure_hours

    @property
    def observed_availability(self) -> float | None:
        return self.evidence.availability

    @property
    def minor_rate(self) -> float:
        """Minor repairs in an hour of age, under any policy."""
        return self.evidence.minor.rate

    @property
    def minor_repair_hours(self) -> float:
        return self.evidence.minor.hours

    @property
    def minor_repair_cost(self) -> float:
        lost = (self.production_loss_per_hour or 0.0) * self.stoppage_share * self.minor_repair_hours
        return self.evidence.minor.booked_cost + lost

    def mean_over_failures(self, major: float | None, minor: float) -> float | None:
        """The cost or duration of a failure of either kind, in the mix that the history shows."""
        count = self.evidence.minor.count
        return (
            major if major is None or not count else major + (minor - major) * count / (count + self.failures)
        )

    @property
    def is_failure_cost_doubted(self) -> bool:
        """Whether the orders price a failure under its planned change, so that it cannot be the same job."""
        return self.failure_cost_source == "history" and known(self.failure_cost) < known(self.pm_cost)

    @property
    def reason(self) -> str | None:
        """What its figures rest on or lack."""
        is_timed, has_interval = self.mttr_hours is not None, math.isfinite(self.todays_interval_hours)
        notes = {
            "Availability needs mttr_hours in the components sheet or [costs], or orders with downtime.": (
                not is_timed
            ),
            "No pm_hours is known, so availability counts no planned downtime.": (
                is_timed and has_interval and self.pm_hours is None
            ),
            "Today's interval is inferred from the planned replacements in the orders.": (
                self.current_policy == "observed" and has_interval
            ),
            "Its planned replacements come at no set age, and are modelled so.": self.practice.is_irregular,
            "Failures before the current interval are too rare to give an MTBF.": self.mtbf_hours is None,
        }
        applying = (note for note, holds in notes.items() if holds and self.model)
        return sentences(self.plain.reason, self.evidence.untimed_note, *applying)

    @cached_property
    def practice(self) -> Practice:
        """Its planned work as it is done today. A scenario's own interval keeps the base's habits."""
        practice, stated = self.base_practice or Practice(), self.current_interval_hours
        return practice.at(stated) if stated else practice

    @property
    def todays_interval_hours(self) -> float:
        """Stated, else the one that the orders keep to, and infinite where there is no timetable."""
        return self.practice.interval

    @property
    def held_interval_hours(self) -> float | None:
        """The interval that the engineer has accepted or set, if any."""
        return self.decision.interval_hours if self.decision and self.decision.status in HELD else None

    @property
    def is_replaced_irregularly(self) -> bool:
        """Its planned replacements have reasons unknown: they are few, or come at no set age."""
        return self.practice.is_irregular and not self.current_interval_hours

    @property
    def longest_interval_hours(self) -> float:
        """The longest that any table may advise: within the limit, and no leap beyond the data."""
        model, achieved = self.priced_model, self.practice.achieved
        today = achieved if math.isfinite(achieved) else self.todays_interval_hours
        seen = model.longest_interval(today) if model else math.inf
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
        present = self.positions * (self.model.flaws.present_share if self.model else 1)
        return self.clock.hours_per_year * max(present, 1) if self.clock.has_calendar else math.nan

    @property
    def discount_per_hour(self) -> float:
        """The continuous rate for an hour of its age. An age with no calendar is not discounted."""
        clock, rate = self.clock, self.continuous_discount_rate
        return rate / clock.hours_per_year if clock.has_calendar and clock.hours_per_year else 0.0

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

    def rates(self, interval_hours: float | Array) -> Rates:
        """The best estimate's, at an interval that is kept as today's is, and with alarms acted on."""
        assert self.model
        policy = MaintenancePolicy(floats(interval_hours), [Detection(self.model.caught_share)])
        return policy.rates(self.practice.applied_to(self.model))

    def cost_rate(self, interval_hours: float | Array) -> Array:
        """The cost of an hour of age; NaN where a price that is paid is unknown."""
        assert self.model
        major = self.rates(interval_hours).cost_rate([known(self.failure_cost)], known(self.pm_cost))
        return major + self.minor_rate * self.minor_repair_cost


def known(value: float | None) -> float:
    return math.nan if value is None else value


def is_same_shape(one: Life | None, other: Life | None) -> bool:
    if one is None or other is None:
        return False
    return one.family is other.family and math.isclose(one.spread, other.spread, rel_tol=1e-9)


class Profiles:
    """Every component's profiles, in order of component and scenario."""

    def __init__(self, profiles: Iterable[Profile] = ()) -> None:
        self._profiles = {(each.component, each.scenario): each for each in profiles}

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

    def only(self, components: Container[str | None]) -> "Profiles":
        return Profiles(each for each in self if each.component in components)

    def amended(self, change: Callable[[Profile], Profile]) -> "Profiles":
        return Profiles(map(change, self))

    def with_legal_limits(self, limits: Mapping[str, AgeLimit]) -> "Profiles":
        """They hold in every scenario, and under any limit that is set later."""
        return self.amended(
            lambda each: (
                replace(each, legal_limit=law, limit=law) if (law := limits.get(each.component)) else each
            )
        )

    def with_limits(self, limits: Mapping[Key, AgeLimit]) -> "Profiles":
        return Profiles(
            replace(each, limit=each.legal_limit.tightened_by(limits[key])) if key in limits else each
            for key, each in self._profiles.items()
        )

    def with_decisions(self, decisions: Mapping[str, Decision]) -> "Profiles":
        return Profiles(
            replace(each, decision=decisions.get(each.component)) if each.keeps_shape else each
            for each in self
        )

    @cached_property
    def digest(self) -> bytes:
        """It changes whenever anything that a study can read does."""
        state: list[object] = []
        _gather_state(self, state)
        # Version 2 writes values alone, and not which of them are one object.
        return hashlib.sha256(marshal.dumps(state, 2)).digest()


@cache
def _field_names(kind: type) -> tuple[str, ...] | None:
    return tuple(each.name for each in fields(kind)) if is_dataclass(kind) else None


def _gather_state(values: Iterable[object], state: list[object]) -> None:
    """Dataclasses count by their fields alone, without what they have worked out and kept."""
    for value in values:
        kind: type = type(value)
        if kind in _PLAIN_KINDS:
            state.append(value)
        elif isinstance(value, np.ndarray):
            state.append(hashlib.sha1(value.tobytes(), usedforsecurity=False).digest())
        elif (names := _field_names(kind)) is not None:
            _gather_state([getattr(value, name) for name in names], state)
        elif isinstance(value, list | tuple):
            _gather_state(value, state)
        elif isinstance(value, Mapping):
            _gather_state(value.items(), state)
        else:
            state.append(repr(value))
