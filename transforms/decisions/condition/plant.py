"""The step that weighs every watched component's readings, and writes `results.condition_models`."""

import math
from dataclasses import dataclass, replace

import polars as pl

from models.condition.watch import LimitWatch
from transforms.common.frames import Tables, finish_table, frame_of
from transforms.decisions.appraisal import can_never_pay, is_priced
from transforms.decisions.condition.advice import TASK, weigh_condition
from transforms.decisions.condition.plan import ConditionPlan, RuleLimits, plan_condition
from transforms.decisions.decide import PlantDecisions
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.settings import DecisionSettings
from transforms.decisions.tasks.selection import TaskSelection
from transforms.reliability.components.profiles import Profile, Profiles
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.condition import CONDITION_MODELS

# Where more of the failures than this are unforeseen, they may wear out too, and the age policy stays.
_MOSTLY_FORESEEN = 0.2


@dataclass(frozen=True)
class _Weighed:
    advice: Recommendation
    reason: str
    plan: ConditionPlan | None = None


def adopt_condition_rules(
    plant: PlantDecisions, verdicts: pl.DataFrame, settings: DecisionSettings, safety_detection: float
) -> tuple[PlantDecisions, Tables]:
    """`verdicts` are the rows of `results.condition_models`, which gain their rules and prices here."""
    if verdicts.is_empty():
        return plant, {}
    selections = {
        each.part.profile.component: each
        for each in plant.selections
        if each.part.profile.scenario == BASE_SCENARIO
    }
    weighed = {
        name: _weigh(draft, selections.get(name), settings, safety_detection)
        for name, draft in plant.recommendations.items()
        if draft.profile.condition and draft.profile.condition.watches
    }
    rules = {
        name: each.plan.rules
        for name, each in weighed.items()
        if each.plan and each.advice.decision.task == TASK
    }

    def with_rules(profile: Profile) -> Profile:
        if profile.condition and profile.component in rules:
            return replace(profile, condition=replace(profile.condition, rules=rules[profile.component]))
        return profile

    advice = plant.recommendations | {name: each.advice for name, each in weighed.items()}
    profiles = Profiles(plant.profiles).with_decisions({name: each.decision for name, each in advice.items()})
    amended = replace(plant, recommendations=advice, profiles=list(profiles.amended(with_rules)))
    return amended, {CONDITION_MODELS: _models_table(verdicts, list(weighed.values()))}


def _weigh(
    draft: Recommendation,
    selection: TaskSelection | None,
    settings: DecisionSettings,
    safety_detection: float,
) -> _Weighed:
    profile, condition = draft.profile, draft.profile.condition
    assert condition
    if not is_priced(profile):
        return _Weighed(draft, "A limit at which to act needs failure_cost and pm_cost.")
    if can_never_pay(profile) or not profile.clock.has_calendar:
        return _Weighed(
            draft, "No limit is priced: a failure costs no more than a replacement, or its use is unknown."
        )
    if math.isinf(condition.watches[0].mean_life):
        return _Weighed(draft, "There is nothing to act on.")
    if selection and (selection.modes_with("function_test") or selection.modes_with("redesign")):
        return _Weighed(draft, "The RCM logic asks for a test or a redesign, which readings cannot replace.")
    is_partial = -math.expm1(-condition.sudden_rate * condition.watches[0].mean_life) > _MOSTLY_FORESEEN
    oldest = min(profile.limit.age_hours, draft.decision.interval_hours if is_partial else math.inf)
    # The checks that RCM sets for safety, by law or from a stated P-F interval are not relaxed.
    modes = selection.part.modes if selection else []
    checks = [each.cells.get("max_interval_hours", math.inf) for each in modes]
    checks += [draft.check_hours or math.inf] * profile.limit.is_safety
    gap = min(condition.longest_gap_hours, profile.clock.to_age(min(checks, default=math.inf)))
    gap = min([gap, *(stated / 2 for each in modes if (stated := each.cells.get("pf_interval_hours")))])
    bounds = RuleLimits(oldest, gap, 1 - safety_detection if profile.limit.is_safety else 1.0)
    if not (plan := plan_condition(profile, condition, bounds)):
        return _Weighed(
            draft, "No rule on these readings catches enough failures for its safety consequence."
        )
    return _Weighed(*weigh_condition(draft, plan, settings), plan)


def _models_table(verdicts: pl.DataFrame, weighed: list[_Weighed]) -> pl.DataFrame:
    rows = frame_of(CONDITION_MODELS, [row for each in weighed for row in _rule_rows(each)])
    key, figures = ["component", "method", "quantity"], [name for name in rows.columns if rows[name].count()]
    figures = [name for name in figures if name not in (*key, "reason")]
    table = verdicts.drop(figures).join(rows.select(*key, *figures, acted="reason"), key, "left")
    return finish_table(
        CONDITION_MODELS,
        table.with_columns(
            *(pl.when("is_useful").then(name).alias(name) for name in figures),
            reason=pl.concat_str(
                "reason", pl.when("is_useful").then("acted"), separator=" ", ignore_nulls=True
            ),
        ),
    )


def _rule_rows(weighed: _Weighed) -> list[dict[str, object]]:
    profile, plan = weighed.advice.profile, weighed.plan
    condition, hours = profile.condition, profile.fleet_hours
    assert condition
    shared: dict[str, object] = {"component": profile.component, "reason": weighed.reason}
    if plan:
        shared |= {
            "reading_interval_hours": plan.gap_hours,
            "missed_share": plan.whole.missed_share,
            "condition_cost_per_year": plan.cost_rate * hours,
            "age_cost_per_year": plan.by_age_cost_rate * hours,
            "failure_cost_per_year": plan.to_failure_cost_rate * hours,
        }
    if warning := profile.warning_times:
        shared["pf_interval_hours"] = float(warning.alarm_to_failure.quantile(0.5))
    rows = []
    for at, watch in enumerate(condition.watches):
        rule = plan.rules[at] if plan and at < len(plan.rules) else None
        if isinstance(watch, LimitWatch):
            limit = rule and float(watch.model.scale.values_at(rule.setting))
            rows.append(shared | {"method": "limit", "quantity": watch.quantity, "action_limit": limit})
        else:
            usual = watch.usual_values_at_alarm(rule).tolist() if rule else [None] * len(watch.quantities)
            rows += [
                shared | {"method": "regression", "quantity": name, "action_limit": value}
                for name, value in zip(watch.quantities, usual, strict=True)
            ]
    return rows
