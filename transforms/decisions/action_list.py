"""The action list and the tables that explain it, written from the final recommendations."""

import math
from collections.abc import Collection

import numpy as np
import polars as pl

from models.arrays import floats
from models.maintenance.practice import Practice
from transforms.common.frames import Row, Tables, finish_table, frame_of
from transforms.decisions.recommendation import Recommendation
from transforms.decisions.settings import DecisionSettings
from transforms.decisions.uncertainty import source_of_doubt, with_bound_names
from warehouse.registry import Table
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, COST_RATIOS, COST_SENSITIVITY, UNCERTAINTY

_REPLACING = ("age_replacement", "periodic_replacement")


def action_list(advice: Collection[Recommendation], confidence: float) -> Tables:
    actions = (
        frame_of(ACTION_LIST, [_action_row(each, confidence) for each in advice])
        .with_columns(pl.when(pl.col(pl.Float64).is_finite()).then(pl.col(pl.Float64)))
        .sort(
            "is_change_advised",
            "saving_per_year",
            "component",
            descending=[True, True, False],
            nulls_last=True,
        )
        .with_columns(rank=pl.int_range(1, pl.len() + 1))
    )
    return {ACTION_LIST: finish_table(ACTION_LIST, actions)}


def evidence_tables(advice: Collection[Recommendation], settings: DecisionSettings) -> Tables:
    bounds = frame_of(UNCERTAINTY, [_uncertainty_row(each, settings) for each in advice])
    return {
        UNCERTAINTY: finish_table(UNCERTAINTY, bounds),
        COST_CURVES: _stack_columns(COST_CURVES, [_curve_columns(each) for each in advice]),
        COST_SENSITIVITY: _stack_columns(COST_SENSITIVITY, [_sensitivity_columns(each) for each in advice]),
    }


def _common_cells(advice: Recommendation, confidence: float) -> Row:
    profile = advice.profile
    return {
        "component": profile.component,
        "basis": profile.basis,
        "failures": profile.failures,
        "confidence": confidence,
    }


def _name_practice(practice: Practice) -> str:
    if math.isinf(practice.achieved):
        return "irregular" if practice.is_irregular else "none"
    return "by_calendar" if practice.is_calendar else "by_age"


def _action_row(advice: Recommendation, confidence: float) -> Row:
    profile, decision, appraisal, outcome = advice.profile, advice.decision, advice.appraisal, advice.outcome
    is_replaced = decision.task in _REPLACING or decision.action == "change_task"
    row = _common_cells(advice, confidence) | {
        "action": decision.action,
        "advice": decision.advice,
        "reason": advice.reason,
        "task": decision.task,
        "obstacle": decision.obstacle,
        "practice": _name_practice(profile.practice),
        "achieved_interval_hours": profile.practice.achieved,
        "skipped_share": profile.practice.skipped_share if math.isfinite(profile.practice.achieved) else None,
        "is_change_advised": advice.is_change,
        "model": profile.model and profile.model.name,
        "current_policy": profile.current_policy,
        "current_interval_hours": profile.todays_interval_hours,
        "advised_interval_hours": advice.task_hours,
        "advised_interval": advice.task_hours and float(f"{profile.clock.in_units(advice.task_hours):.12g}"),
        "candidate_interval_hours": advice.candidate_hours,
        "replacement_interval_hours": decision.interval_hours if is_replaced else None,
        "check_calendar_hours": advice.check_hours or profile.proof_test_hours,
        "is_step": advice.is_step,
        "limit_hours": profile.limit.age_hours,
        "age_unit": profile.clock.unit,
        "positions": profile.positions,
        "current_cost_per_year": appraisal and appraisal.cost_per_year,
        "break_even_cost_ratio": appraisal and appraisal.break_even_ratio,
    }
    if appraisal and profile.model and (best := appraisal.candidate):
        row |= (
            {}
            if profile.model.verdicts.is_rejected
            else with_bound_names(ACTION_LIST["best_interval_hours"], best.optimum)
        )
        row["run_to_failure_probability"] = best.run_to_failure_probability
    if outcome and not profile.is_unreconciled:
        for name in ("saving_per_year", "availability", "availability_gain"):
            row |= with_bound_names(ACTION_LIST[name], getattr(outcome, name))
        is_today = advice.candidate_hours == profile.todays_interval_hours and not advice.check_hours
        row["probability_of_saving"] = math.nan if is_today else outcome.probability_of_saving
    standing = advice.standing
    proposal = standing.proposal if standing else advice
    return row | {
        "advised_saving_per_year": advice.saving_per_year,
        "decision_status": decision.status,
        "decided_at": standing and standing.decided_at,
        "decided_by": standing and standing.decided_by,
        "extra_cost_per_year": standing and standing.extra_cost_per_year,
        "accepted_saving_per_year": standing and standing.accepted_saving_per_year,
        "proposed_action": proposal.decision.action,
        "proposed_task": proposal.decision.task,
        "proposed_interval_hours": proposal.task_hours,
        "proposed_saving_per_year": proposal.saving_per_year,
    }


def _uncertainty_row(advice: Recommendation, settings: DecisionSettings) -> Row:
    row = _common_cells(advice, settings.confidence) | {
        "reason": source_of_doubt(advice.profile, settings.trust)
    }
    if advice.appraisal and advice.profile.model:
        figures = advice.appraisal.life._asdict() | {"availability": advice.appraisal.availability}
        for name, each in figures.items():
            row |= with_bound_names(UNCERTAINTY[name], each) if isinstance(each, tuple) else {name: each}
    return row


def _curve_columns(advice: Recommendation) -> Row:
    best, model = advice.appraisal and advice.appraisal.candidate, advice.profile.model
    if not (best and model):
        return {}
    points = len(best.curve_intervals)
    return {
        "component": [advice.profile.component] * points,
        "point": np.arange(1, points + 1),
        "interval_hours": best.curve_intervals,
        "is_beyond_data": best.curve_intervals > model.verdicts.oldest_age,
        **with_bound_names(COST_CURVES["cost_per_year"], best.curve_costs),
    }


def _sensitivity_columns(advice: Recommendation) -> Row:
    found, clock = advice.appraisal and advice.appraisal.sensitivity, advice.profile.clock
    if not found:
        return {}
    return {
        "component": [advice.profile.component] * len(COST_RATIOS),
        "age_unit": [clock.unit] * len(COST_RATIOS),
        "cost_ratio": floats(COST_RATIOS),
        "interval_hours": found.interval,
        "interval": clock.in_units(found.interval),
        "saving_share": found.saving_share,
    }


def _stack_columns(table: Table, components: list[Row]) -> pl.DataFrame:
    parts = [each for each in components if each]
    if not parts:
        return frame_of(table)
    return finish_table(
        table, pl.DataFrame({name: np.concatenate([each[name] for each in parts]) for name in parts[0]})
    )
