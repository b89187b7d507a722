"""The cheapest rule for acting on a component's readings, within its safety and legal limits."""

import math
from dataclasses import dataclass

import numpy as np

from models.condition.acting import Rehearsal
from models.condition.condition import Condition
from models.maintenance.price import Price
from transforms.reliability.components.profiles import Profile
from transforms.reliability.pricing import price_rehearsal

# Another time between readings must save this share, since it changes someone's route.
_WORTH_A_NEW_ROUTE = 0.02
_MANY_FAILURES, _FEW_UNFORESEEN = 20, 0.05
_AGES_TRIED = np.linspace(0.01, 0.6, 30)


@dataclass(frozen=True)
class RuleLimits:
    """No part passes `age_hours`, none goes unread for `gap_hours`, and no more than `missed_share` fail."""

    age_hours: float
    gap_hours: float
    missed_share: float


@dataclass(frozen=True)
class ConditionPlan:
    """`rules` has one for each watch, and `whole` is what they bring together. Costs are for an hour of age.

    The two rivals are priced on the same lives, so that the comparison is fair.
    """

    rules: tuple[Rehearsal, ...]
    whole: Rehearsal
    bounds: RuleLimits
    reading_cost_rate: float
    cost_rate: float
    by_age_cost_rate: float
    to_failure_cost_rate: float

    @property
    def gap_hours(self) -> float:
        return self.whole.gap_hours


def price_rule(profile: Profile, rule: Rehearsal, draws: int = 1) -> Price:
    assert profile.condition
    return price_rehearsal(
        profile, rule, profile.condition.sudden_rate, draws, profile.condition.watches[0].life_error
    )


def _mean_life_on_record(profile: Profile, condition: Condition) -> float | None:
    """The failure model's mean life, where it is of the same failures as the readings, and can be trusted.

    Today's practice is priced on that life, and a saving must not come from a difference between the two.
    """
    model, [first, *others] = profile.model, condition.watches
    is_same = not others and condition.sudden_rate * first.mean_life < _FEW_UNFORESEEN
    is_seen = profile.failures >= max(_MANY_FAILURES, profile.replacements)
    return (
        float(model.renewal_life.mean)
        if model and is_same and is_seen and not model.verdicts.objection
        else None
    )


def plan_condition(profile: Profile, condition: Condition, bounds: RuleLimits) -> ConditionPlan | None:
    """None where no rule keeps within the bounds."""
    mean_life = _mean_life_on_record(profile, condition)

    def cost(rule: Rehearsal) -> float:
        return float(price_rule(profile, rule).cost_rate[0])

    def cheapest(rules: list[Rehearsal]) -> Rehearsal | None:
        stretched = (each.stretched_to(mean_life) if mean_life else each for each in rules)
        capped = (each.capped_at(bounds.age_hours) for each in stretched)
        return min(
            (each for each in capped if each.missed_share <= bounds.missed_share), key=cost, default=None
        )

    first, *others = condition.watches
    usual, *further = first.gaps
    gaps = [min(usual, bounds.gap_hours)]
    if condition.reading_cost is not None:
        gaps += [each for each in further if each <= bounds.gap_hours]
    elif bounds.missed_share < 1:
        # Only safety may ask for more readings whose cost is unknown, and then for the fewest that do.
        gaps += sorted((each for each in further if each < gaps[0]), reverse=True)
    options = []
    for at, gap in enumerate(gaps):
        if rule := cheapest(first.rehearse(gap, condition.lead_hours)):
            reading_rate = (condition.reading_cost or 0.0) / rule.gap_hours
            options.append(
                ((cost(rule) + reading_rate) * (1 + _WORTH_A_NEW_ROUTE * bool(at)), reading_rate, rule)
            )
            if condition.reading_cost is None:
                break
    if not options:
        return None
    _, reading_rate, whole = min(options, key=lambda each: each[0])
    rules = [whole]
    for watch in others:
        if math.isinf(watch.mean_life):
            continue
        if not (rule := cheapest(watch.rehearse(whole.gap_hours, condition.lead_hours))):
            return None
        rules.append(rule)
        whole = whole.competing_with(rule)
    ages = np.minimum(np.quantile(whole.life_hours, _AGES_TRIED), bounds.age_hours)
    by_age = min(cost(whole.by_age_alone(age)) for age in (*ages, bounds.age_hours))
    rates = cost(whole) + reading_rate, by_age, cost(whole.by_age_alone(math.inf))
    return ConditionPlan(tuple(rules), whole, bounds, reading_rate, *rates)
