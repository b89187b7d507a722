"""Each component's row of the action list, as changes to its lines, among which its saving is shared."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from transforms.decisions.cost_curves import CostCurve, price_curves
from transforms.decisions.group_intervals import OwnIntervals
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.schedule.cycles import PmCycle, cycle_within
from transforms.decisions.schedule.lines import PlantSchedule
from transforms.decisions.schedule.replacements import PricedVerdict, ReplacementReview, is_settled
from transforms.decisions.schedule.rounding import Visit
from transforms.decisions.schedule.verdicts import STATUTORY, LineVerdict, name_change
from transforms.lifetimes.keys import PositionKey

# A curve reaches this factor beyond the intervals in play, to take in the cycles near them.
_MARGIN = 2.5


def judge_components(
    advice: Sequence[Recommendation],
    schedule: PlantSchedule,
    life_ratios: Mapping[PositionKey, float],
    own_intervals: OwnIntervals,
) -> Iterator[LineVerdict]:
    """The greatest saving chooses its cycle first, and the asset's other changes may then fall in with it."""
    ordered = sorted(advice, key=lambda x: (-_or_zero(x.saving_per_year), x.profile.component))
    changing = {each.profile.component for each in ordered if each.is_change}
    visits: dict[str, list[Visit]] = {}
    for line in schedule.lines:
        if not any(each.component in changing for each in line.places) or line.task != "replace":
            visits.setdefault(line.asset_id, []).append(Visit(line.cycle, line.pm_id))
    covered = {place.key for line in schedule.lines if line.task == "replace" for place in line.places}
    spans = {each.profile.component: _span(each, schedule, life_ratios, own_intervals) for each in ordered}
    priced = [each.profile for each in ordered if spans[each.profile.component]]
    curves = price_curves(priced, [span for span in spans.values() if span])
    for each in ordered:
        curve: CostCurve | None = next(curves) if spans[each.profile.component] else None
        review = ReplacementReview(each, schedule, curve, life_ratios, own_intervals, visits)
        found = [*review.judge_lines(covered), *map(PricedVerdict, _adopt_checks(each, schedule))]
        for verdict in _share_saving(each, found):
            if each.is_change and verdict.advised and verdict.places:
                visit = Visit(verdict.advised, verdict.line.pm_id if verdict.line else None)
                visits.setdefault(verdict.places[0].asset_id, []).append(visit)
            yield replace(verdict, component=each.profile.component)


def _or_zero(value: float) -> float:
    return value if math.isfinite(value) else 0.0


def _span(
    advice: Recommendation, schedule: PlantSchedule, ratios: Mapping[PositionKey, float], own: OwnIntervals
) -> tuple[float, float] | None:
    """The ages that its lines may be priced at. None where replacement alone has no price, or needs none."""
    name, decision = advice.profile.component, advice.decision
    places = schedule.places.get(name, ())
    if not (advice.is_priced and is_settled(advice) and places) or decision.action == "change_task":
        return None
    ages = [each.age_hours for each in schedule.renewals.get(name, {}).values()]
    ages += [own[each.key].interval_hours for each in places if each.key in own]
    ages = list(filter(math.isfinite, [*ages, decision.interval_hours, advice.profile.todays_interval_hours]))
    lives = [ratios.get(each.key, 1.0) for each in places]
    return (min(ages) / max(lives) / _MARGIN, max(ages) / min(lives) * _MARGIN) if ages else None


def _adopt_checks(advice: Recommendation, schedule: PlantSchedule) -> Iterator[LineVerdict]:
    """The checks, tests or readings that the action list advises."""
    if not (advice.is_change and advice.check_hours):
        return
    checks = dict(advice.selected_checks)
    if advice.decision.task == "condition_replacement" or not checks:
        checks["on_condition"] = advice.check_hours
    for kind, hours in checks.items():
        if math.isfinite(hours):
            cycle = cycle_within(hours, PmCycle(1, "months"))
            yield from _adopt_check(advice, schedule, "test" if kind == "function_test" else "inspect", cycle)


def _adopt_check(
    advice: Recommendation, schedule: PlantSchedule, task: str, cycle: PmCycle
) -> Iterator[LineVerdict]:
    decision, name = advice.decision, advice.profile.component
    added = LineVerdict(None, (), "add", f"{decision.advice}.", cycle, task, decision_status=decision.status)
    checked: set[PositionKey] = set()
    for line in schedule.lines:
        places = tuple(each for each in line.places if each.component == name and each.key not in checked)
        if places and line.task == task and line.cycle.is_calendar:
            checked |= {each.key for each in places}
            found = replace(added, line=line, places=places, verdict=name_change(line, cycle))
            is_held = line.is_statutory and found.verdict == "lengthen"
            yield replace(found, verdict="keep", advised=line.cycle, reason=STATUTORY) if is_held else found
    yield from (
        replace(added, places=(each,)) for each in schedule.places.get(name, ()) if each.key not in checked
    )


def _share_saving(advice: Recommendation, found: list[PricedVerdict]) -> list[LineVerdict]:
    """The action list prices today's practice as it is done, so its figure is shared by the lines' gains."""
    if not advice.is_change:
        return [
            replace(each.verdict, further_saving_per_year=each.gain)
            if each.verdict.is_change
            else each.verdict
            for each in found
        ]
    if not found and math.isnan(advice.saving_per_year):
        return []  # Such as a redesign, which is no line of a schedule.
    if not found:
        words, status = f"{advice.decision.advice}.", advice.decision.status
        found = [PricedVerdict(LineVerdict(None, (), "add", words, decision_status=status))]
    weights = [max(_or_zero(each.gain), 0.0) for each in found]
    if not any(weights):
        is_any = any(each.verdict.is_change for each in found)
        weights = [float(each.verdict.is_change or not is_any) for each in found]
    saving = advice.saving_per_year - math.fsum(_or_zero(each.rounding) for each in found)
    further = math.fsum(_or_zero(each.group_gain) for each in found) or math.nan
    total = math.fsum(weights)
    return [
        replace(
            each.verdict,
            saving_per_year=saving * weight / total if weight else 0.0,
            further_saving_per_year=further * weight / total,
        )
        for each, weight in zip(found, weights, strict=True)
    ]
