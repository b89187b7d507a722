"""The action list takes up replacing on the readings where that beats the policy that it would give."""

import math
from dataclasses import replace

import numpy as np

from models.condition.watch import LimitWatch
from transforms.common.findings import sentences
from transforms.common.wording import age, every, rounded, share
from transforms.decisions.condition.plan import ConditionPlan, price_rule
from transforms.decisions.outcome import ChangeOutcome, compare_prices
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.settings import DecisionSettings
from transforms.reliability.components.profiles import Decision, Profile
from transforms.reliability.pricing import price_policy

TASK = "condition_replacement"
_DRAWS = 256


def calendar_gap(profile: Profile, gap_hours: float) -> float:
    """The time between readings, in whole days or hours of the calendar."""
    hours = profile.clock.to_calendar(gap_hours)
    return 24.0 * math.floor(hours / 24 + 0.05) if hours > 23 else float(max(round(hours), 1))


def how_often(calendar_hours: float) -> str:
    return f"every {calendar_hours / 24:,.0f} days" if calendar_hours > 24 else every(calendar_hours)


def _compare_with_today(profile: Profile, plan: ConditionPlan, confidence: float) -> ChangeOutcome | None:
    """The readings' whole cost counts against the rule, as no other policy needs them."""
    condition = profile.condition
    assert condition
    if profile.model and not profile.model.verdicts.is_rejected:
        today = price_policy([profile])
    elif profile.model or profile.practice.is_irregular:
        return None
    else:
        today = price_rule(profile, plan.whole.by_age_alone(profile.todays_interval_hours), _DRAWS)
    changed = price_rule(profile, plan.whole, today.weights.shape[1])
    checks = plan.reading_cost_rate * profile.fleet_hours
    [outcome] = compare_prices(today, changed, np.array([profile.fleet_hours]), confidence, checks)
    return outcome


def weigh_condition(
    draft: Recommendation, plan: ConditionPlan, settings: DecisionSettings
) -> tuple[Recommendation, str]:
    """The recommendation, amended or not, and the reason for that."""
    profile, trust = draft.profile, settings.trust
    if plan.cost_rate > (1 - trust.min_saving) * plan.by_age_cost_rate:
        return draft, "Acting on it costs no less than replacing by age or running to failure."
    outcome = _compare_with_today(profile, plan, settings.confidence)
    saving = outcome.saving_per_year.value if outcome else math.nan
    is_saving = bool(outcome and outcome.probability_of_saving >= trust.min_probability) and (
        saving > trust.min_saving * (saving + plan.cost_rate * profile.fleet_hours)
    )
    # Replacements at no set age are likely made on these readings, which flatters the ages that it knows.
    is_practised = profile.practice.is_irregular and not profile.current_interval_hours
    if outcome and not is_practised:
        rival = draft.outcome.saving_per_year.value if draft.is_change and draft.outcome else 0.0
        if not is_saving or saving <= rival:
            return draft, "Acting on it is not clearly cheaper than the policy in the action list."
    is_kept = is_practised and not is_saving and plan.bounds.age_hours >= profile.todays_interval_hours
    gap = calendar_gap(profile, plan.gap_hours)
    verb = "Keep replacing" if is_kept else "Replace"
    advice = f"{verb} it {_trigger(profile, plan)}, reading it {how_often(gap)}"
    if math.isfinite(plan.bounds.age_hours):
        advice += f", and at {age(profile.clock, plan.bounds.age_hours)} at the latest"
    decision = Decision("keep" if is_kept else "change_task", TASK, advice, plan.bounds.age_hours)
    adopted = replace(
        draft,
        decision=decision,
        reason=_explain(profile, plan, outcome),
        outcome=outcome,
        candidate_hours=plan.bounds.age_hours,
        task_hours=None,
        check_hours=gap,
        is_step=False,
    )
    return adopted, "The action list replaces on the readings."


def _trigger(profile: Profile, plan: ConditionPlan) -> str:
    assert profile.condition
    limits = [
        f"{watch.quantity} reaches {rounded(float(watch.model.scale.values_at(rule.setting)))}"
        for watch, rule in zip(profile.condition.watches, plan.rules, strict=False)
        if isinstance(watch, LimitWatch)
    ]
    return f"when {' or '.join(limits)}" if limits else "by the date that its readings give in the due list"


def _explain(profile: Profile, plan: ConditionPlan, outcome: ChangeOutcome | None) -> str:
    condition, whole, hours = profile.condition, plan.whole, profile.fleet_hours
    assert condition
    used = whole.used_hours.sum() / whole.life_hours.sum()
    notes = {
        "Readings are taken to be free. Give reading_cost in a [[condition]] to learn how often to read.": (
            condition.reading_cost is None
        ),
        "Failures that the readings did not foresee are taken to come at random.": condition.sudden_rate > 0,
        "No saving is given, since today's practice has no price.": outcome is None,
        f"It may not pass {age(profile.clock, profile.limit.age_hours)}: {profile.limit.why}.": math.isfinite(
            profile.limit.age_hours
        ),
        f"For safety, no more than {share(plan.bounds.missed_share)} may fail.": plan.bounds.missed_share < 1,
    }
    return (
        sentences(
            f"On the lives that were read, this costs {rounded(plan.cost_rate * hours)} a year, against "
            f"{rounded(plan.by_age_cost_rate * hours)} at the best age and "
            f"{rounded(plan.to_failure_cost_rate * hours)} run to failure.",
            f"Parts give {share(used)} of their life, and {share(whole.missed_share)} wear out "
            f"first, with {age(profile.clock, condition.lead_hours)} to act.",
            *(note for note, applies in notes.items() if applies),
        )
        or ""
    )
