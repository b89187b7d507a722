"""The decision on a component's replacement, carried to each of its lines and to positions that lack one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from models.failure.clock import HOURS_PER_YEAR
from transforms.common.findings import sentences
from transforms.common.wording import age, rounded
from transforms.decisions.cost_curves import CostCurve
from transforms.decisions.group_intervals import OwnIntervals
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.schedule.cycles import PmCycle, cycle_within
from transforms.decisions.schedule.lines import Place, PlantSchedule, ScheduleLine
from transforms.decisions.schedule.rounding import Visit, choose_cycle
from transforms.decisions.schedule.verdicts import STATUTORY, LineVerdict, name_change
from transforms.lifetimes.keys import PositionKey

# A plainer cycle may cost this share of the line's yearly cost, and no more than that share of its saving.
_LITTLE_COST, _LITTLE_OF_SAVING = 0.02, 0.05
# A line that differs from the advice is left alone unless following it saves this share of its cost.
_WORTH_AN_EDIT = 0.05
_KEPT_TO = 0.05


class PricedVerdict(NamedTuple):
    """A year's saving against today, the cost of rounding, and the gain from a group's own interval."""

    verdict: LineVerdict
    gain: float = 0.0
    rounding: float = 0.0
    group_gain: float = 0.0


def is_settled(advice: Recommendation) -> bool:
    return advice.is_change or advice.decision.action == "keep"


@dataclass(frozen=True)
class ReplacementReview:
    """`curve` is None where no interval has a price. `visits` are each asset's settled lines."""

    advice: Recommendation
    schedule: PlantSchedule
    curve: CostCurve | None
    life_ratios: Mapping[PositionKey, float]
    own_intervals: OwnIntervals
    visits: Mapping[str, Sequence[Visit]]

    def judge_lines(self, covered: set[PositionKey]) -> Iterator[PricedVerdict]:
        """`covered` are the positions that have any line of replacement."""
        name = self.advice.profile.component
        served: dict[int, tuple[ScheduleLine, list[Place]]] = {}
        for each in self.schedule.renewals.get(name, {}).values():
            served.setdefault(id(each.line), (each.line, []))[1].append(each.place)
        for line, places in served.values():
            yield self._judge(line, tuple(places))
        if is_settled(self.advice) and math.isfinite(self.advice.decision.interval_hours):
            bare = (each for each in self.schedule.places.get(name, ()) if each.key not in covered)
            found = (self._judge(None, (each,)) for each in bare if each.key in self.life_ratios)
            yield from (each for each in found if each.verdict.verdict == "add")

    def _price(self, places: Sequence[Place], ages: Sequence[float]) -> float:
        if self.curve is None:
            return math.nan
        ratios = (self.life_ratios.get(each.key, 1.0) for each in places)
        costs = map(self.curve.cost, ages, ratios)
        return math.fsum(each.pace * cost for each, cost in zip(places, costs, strict=True))

    def _price_cycle(self, places: Sequence[Place], cycle: PmCycle | None) -> float:
        return self._price(places, [each.age_of(cycle) if cycle else math.inf for each in places])

    def _usual_unit(self, place: Place) -> PmCycle:
        """For a new line: that of the component's others, or else the one that it ages in."""
        other = next(iter(self.schedule.renewals.get(place.component, {}).values()), None)
        if other and place.age_of(other.line.cycle) > 0:
            return other.line.cycle
        is_calendar = place.age_unit == "hours" and math.isclose(place.pace, HOURS_PER_YEAR, rel_tol=1e-3)
        return PmCycle(1, "months" if is_calendar else place.age_unit)

    def _longest_allowed(self, place: Place, like: PmCycle) -> float:
        """The component's limit, as a size of cycle."""
        limit, per_size = self.advice.profile.limit, place.age_of(like) / like.size
        by_date = limit.calendar_hours * (place.pace or HOURS_PER_YEAR) / HOURS_PER_YEAR
        return min(limit.age_hours, by_date) / per_size

    def _judge(self, line: ScheduleLine | None, places: tuple[Place, ...]) -> PricedVerdict:
        advice, decision, place = self.advice, self.advice.decision, places[0]
        kept = LineVerdict(
            line, places, "keep", "", line.cycle if line else None, "replace", decision_status=decision.status
        )

        def keep(reason: str) -> PricedVerdict:
            return PricedVerdict(replace(kept, reason=reason))

        if not is_settled(advice) and line and line.is_statutory:
            return keep(STATUTORY)
        if not is_settled(advice):
            reason = f"The records cannot judge it. {decision.advice}."
            return PricedVerdict(replace(kept, verdict="too_thin", advised=None, reason=reason))
        if decision.status == "rejected":
            return keep(f"{decision.advice}.")
        group, like = self.own_intervals.get(place.key), line.cycle if line else self._usual_unit(place)
        target = group.interval_hours if group else decision.interval_hours
        per_size, allowed = place.age_of(like) / like.size, self._longest_allowed(place, like)
        size = min(target / per_size, allowed) if math.isfinite(target) else math.inf
        if line and line.is_statutory and size >= line.cycle.size * (1 - 1e-6):
            return keep(STATUTORY)
        today, best = self._price_today(line, places), self._price(places, [size * per_size] * len(places))
        is_over = line and line.cycle.size > allowed * (1 + 1e-6) and not advice.profile.limit.is_statutory
        if not is_over and (why := self._why_left_alone(line, place, today - best, today, bool(group))):
            return keep(why)
        cycle, visit = None, None
        if math.isfinite(size) and (self.curve is None or decision.status == "overridden"):
            cycle = cycle_within(size, like)
        elif math.isfinite(size):
            seen = max(advice.profile.longest_interval_hours / per_size, size)
            longest = min(allowed, seen, like.size if line and line.is_statutory else math.inf)
            allowance = min(_LITTLE_COST * best, _LITTLE_OF_SAVING * abs(today - best))
            others = self.visits.get(place.asset_id, ())
            cycle, visit = choose_cycle(
                size, longest, like, others, lambda each: self._price_cycle(places, each), allowance
            )
        verdict = name_change(line, cycle)
        if verdict == "keep":
            return keep(f"{decision.advice}. This line's cycle is as good.")
        cost, clock = self._price_cycle(places, cycle), advice.profile.clock
        notes = (
            f"{decision.advice}.",
            group
            and f"At {group.asset_group} parts last {rounded(group.life_ratio, 2)} times as long as is "
            f"typical, and {age(clock, group.interval_hours)} pays better.",
            None if advice.is_change or group or not line else "This line differs from that.",
            None if advice.is_change or line else "The schedule has no line for it.",
            visit
            and f"The cycle falls on visits of {f'line {visit.pm_id}' if visit.pm_id else 'a new line'}.",
        )
        changed = replace(
            kept,
            verdict=verdict,
            advised=cycle,
            reason=sentences(*notes) or "",
            asset_group=group and group.asset_group,
            shares_visits_with=visit and visit.pm_id,
        )
        common = self._price(places, [decision.interval_hours] * len(places)) if group else best
        return PricedVerdict(changed, today - cost, cost - best, common - best)

    def _price_today(self, line: ScheduleLine | None, places: tuple[Place, ...]) -> float:
        """Where the component has no lines at all, the orders show what a position gets today."""
        if line or places[0].component in self.schedule.renewals:
            return self._price_cycle(places, line.cycle if line else None)
        return self._price(places, [self.advice.profile.todays_interval_hours] * len(places))

    def _why_left_alone(
        self, line: ScheduleLine | None, place: Place, gain: float, cost: float, has_own_interval: bool
    ) -> str | None:
        """A line at today's interval follows the decision. Any other is edited only where that pays."""
        advice, today = self.advice, self.advice.profile.todays_interval_hours
        if line is None:
            is_unlisted = place.component not in self.schedule.renewals
            return None if advice.is_change or is_unlisted or gain > _WORTH_AN_EDIT * cost else "No need."
        is_usual = math.isclose(place.age_of(line.cycle, is_typical=True), today, rel_tol=1e-6)
        is_unkept = not math.isclose(advice.profile.practice.achieved, today, rel_tol=_KEPT_TO)
        is_set = advice.decision.status == "overridden"
        if is_usual and advice.is_change and is_unkept and not is_set and gain <= _LITTLE_COST * cost:
            return f"{advice.decision.advice}. The line is right, but the orders do not yet keep to it."
        if is_usual and not has_own_interval:
            return None if advice.is_change else f"{advice.decision.advice}."
        if is_set or (advice.is_change and self.curve is None):
            return None
        if gain > (_LITTLE_COST if has_own_interval else _WORTH_AN_EDIT) * cost:
            return None
        return f"{advice.decision.advice}. Editing this line would save too little."
