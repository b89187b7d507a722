"""The one decision for each component: the advice on replacement, with the tasks that RCM adds to it."""

import math

import numpy as np
import polars as pl

from models.arrays import Array
from models.failure.cycles import DrawCycles
from models.maintenance.policy import MaintenancePolicy
from models.summaries import probability, quantiles
from transforms.common.findings import sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.common.wording import age, every, listing
from transforms.decisions.actions import CHANGES_POLICY
from transforms.decisions.assess import ReplacementAdvice
from transforms.decisions.uncertainty import named
from transforms.reliability.components.profiles import Decision, Profile, known
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.decisions import ACTION_LIST

_CHECKS = {"on_condition": "check its condition", "function_test": "test its function"}
_FROM_REPLACEMENT = ("saving_", "availability", "probability_", "candidate_")


def adopt_rcm_tasks(
    advice: ReplacementAdvice, rcm_tasks: pl.DataFrame, rcm_costs: pl.DataFrame
) -> ReplacementAdvice:
    adopted = {row["component"]: row for row in rcm_costs.filter("is_adopted").iter_rows(named=True)}
    tasks = rcm_tasks.filter(scenario=BASE_SCENARIO).partition_by("component", as_dict=True)
    decisions, rows = {}, []
    for profile, row in zip(advice.profiles.base, advice.rows, strict=True):
        name, decision = profile.component, profile.decision
        assert decision
        if name in adopted:
            decision, row = _with_rcm(profile, decision, row, tasks[name,].to_dicts(), adopted[name])
        decisions[name] = decision
        rows.append(row)
    return ReplacementAdvice(advice.profiles.with_decisions(decisions), rows) if adopted else advice


def action_list(advice: ReplacementAdvice, intervals: pl.DataFrame) -> Tables:
    plain = dict(
        intervals.filter(scenario=BASE_SCENARIO, criterion="cost")["component", "interval_hours"].rows()
    )
    rows = []
    for profile, row in zip(advice.profiles.base, advice.rows, strict=True):
        is_changed, advised = row["action"] in CHANGES_POLICY, row["advised_interval_hours"]
        is_rejected = profile.model and profile.model.verdicts.is_rejected
        rows.append(
            row
            | {
                "is_change_advised": is_changed,
                "check_calendar_hours": row.get("check_calendar_hours") or profile.proof_test_hours,
                "advised_saving_per_year": row.get("saving_per_year") if is_changed else 0.0,
                "advised_interval": advised and float(f"{profile.clock.in_units(advised):.12g}"),
                "best_interval_hours": None if is_rejected else plain.get(profile.component),
            }
        )
    ranked = (
        frame_of(ACTION_LIST, rows)
        .fill_nan(None)
        .sort(
            "is_change_advised",
            "saving_per_year",
            "component",
            descending=[True, True, False],
            nulls_last=True,
        )
        .with_columns(rank=pl.int_range(1, pl.len() + 1))
    )
    return {ACTION_LIST: finish_table(ACTION_LIST, ranked)}


def _with_rcm(
    profile: Profile, draft: Decision, row: Row, modes: list[Row], costs: Row
) -> tuple[Decision, Row]:
    renewal = costs["recommended_interval_hours"] or math.inf
    checks = {
        task: min(own, key=lambda mode: mode["calendar_hours"])
        for task in _CHECKS
        if (own := [mode for mode in modes if mode["task"] == task])
    }
    redesigns = [mode for mode in modes if mode["task"] == "redesign"]
    steps = [f"{_CHECKS[task]} {every(mode['calendar_hours'])}" for task, mode in checks.items()]
    task, interval = next(((task, mode["interval_hours"]) for task, mode in checks.items()), (None, None))
    if math.isfinite(renewal):
        steps.append(f"replace it at {age(profile.clock, renewal)}")
        is_periodic = profile.model and profile.model.is_periodic
        task, interval = (
            (task, interval)
            if task
            else ("periodic_replacement" if is_periodic else "age_replacement", renewal)
        )
    elif math.isfinite(profile.todays_interval_hours):
        steps.append("stop planned replacement")
    if redesigns:
        is_urgent = any(mode["consequence"] in ("safety", "environment") for mode in redesigns)
        steps.insert(0 if is_urgent or not task else len(steps), "redesign it")
        task, interval = ("redesign", None) if is_urgent or not task else (task, interval)
    advice = ", and ".join(steps).capitalize()
    action = "change_interval" if task and task.endswith("replacement") else "change_task"
    decision = Decision(action, task, advice, renewal, draft.objection, draft.remedy)

    served = listing((mode["failure_mode"] for mode in modes if mode["task"] != "run_to_failure"), 4)
    lacking = ", ".join(
        dict.fromkeys(each for mode in modes for each in (mode["missing"] or "").split(", ") if each)
    )
    reason = sentences(
        f"The RCM logic selects this for {served}; results.rcm_tasks gives its steps.",
        f"It is provisional without {lacking}." if lacking else None,
        "A redesign has no price here, so no saving is counted for it." if redesigns else None,
        "The saving counts the tests' cost, and not the hidden failures that they reveal."
        if "function_test" in checks
        else None,
        f"Its replacement may not pass {age(profile.clock, profile.limit.age_hours)}: {profile.limit.why}."
        if math.isfinite(profile.limit.age_hours)
        else None,
        costs["reason"] if costs["recommended_check_cost_per_year"] is None else None,
    )
    if checks or renewal != draft.interval_hours or draft.action not in CHANGES_POLICY:
        row = {name: value for name, value in row.items() if not name.startswith(_FROM_REPLACEMENT)}
        is_unchanged = not checks and renewal == profile.todays_interval_hours
        row |= {} if is_unchanged else _savings(profile, costs, row["confidence"])
    return decision, row | {
        "action": action,
        "advice": advice,
        "task": task,
        "reason": reason,
        "advised_interval_hours": interval,
        "candidate_interval_hours": renewal,
        "replacement_interval_hours": renewal,
        "check_calendar_hours": min((mode["calendar_hours"] for mode in checks.values()), default=None),
        "is_step": profile.todays_interval_hours
        < renewal
        >= 0.97 * profile.longest_interval_hours
        < 0.97 * profile.limit.age_hours,
    }


def _savings(profile: Profile, costs: Row, confidence: float) -> Row:
    """RCM's saving, with bounds from how the cost of each policy varies over the failure model's draws."""
    model, checks = profile.model, costs["recommended_check_cost_per_year"]
    if not model or costs["saving_per_year"] is None or model.verdicts.is_rejected:
        return {}
    intervals = np.array([[profile.todays_interval_hours, costs["recommended_interval_hours"] or math.inf]])
    rates = MaintenancePolicy(intervals).rates(DrawCycles(model.draws))
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        drawn: Array = rates.cost_rate([profile.failure_cost or 1.0], np.nan_to_num(known(profile.pm_cost)))[
            0
        ]
        today, advised = (drawn / drawn.mean(axis=0)).T
    saving = (
        costs["current_cost_per_year"] * today
        - checks
        - (costs["recommended_cost_per_year"] - checks) * advised
    )[None]
    figures = named(ACTION_LIST["saving_per_year"], (saving.mean(axis=1), *quantiles(saving, confidence)[1:]))
    uptime, before = costs["recommended_availability"], costs["current_availability"]
    return {name: float(values[0]) for name, values in figures.items()} | {
        "probability_of_saving": float(probability(saving > 0)[0]),
        "current_cost_per_year": costs["current_cost_per_year"],
        "availability": uptime,
        "availability_gain": None if None in (uptime, before) else uptime - before,
    }
