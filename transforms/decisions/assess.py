"""The step that carries each failure model's doubt through to bounds and to the advice on replacement."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from transforms.common.executors import on_threads
from transforms.common.frames import Row, Tables, conform, finish_table, frame_of
from transforms.decisions.actions import Judge
from transforms.decisions.candidates import AdviceBatch
from transforms.decisions.uncertainty import life_bounds, source_of_doubt
from transforms.reliability.components.profiles import Decision, Profile, Profiles
from transforms.reliability.settings import TrustSettings
from warehouse.registry import Table
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, COST_SENSITIVITY, UNCERTAINTY

_BATCH = 256
_REPLACEMENTS = ("age_replacement", "periodic_replacement")
_ACTION_COLUMNS = frozenset(ACTION_LIST.column_names)


@dataclass(frozen=True)
class ReplacementAdvice:
    """`profiles` carry the decisions. `rows` are the base profiles' rows of the action list, unranked."""

    profiles: Profiles
    rows: list[Row]


class _Assessed(NamedTuple):
    bounds: pl.DataFrame
    figures: pl.DataFrame
    sensitivity: pl.DataFrame
    cost_curves: pl.DataFrame


def _assess(batch: AdviceBatch, least_saving: float) -> _Assessed:
    bounds = life_bounds(batch.models, batch.choices, batch.durations, batch.confidence)
    frames = (
        pl.DataFrame({"component": [each.component for each in batch.profiles], **bounds}),
        batch.figures(least_saving),
        batch.sensitivity(),
        batch.cost_curves(),
    )
    numbers = pl.col(pl.Float64)
    return _Assessed(*(frame.with_columns(pl.when(numbers.is_finite()).then(numbers)) for frame in frames))


def _by_component(frames: Iterable[pl.DataFrame]) -> dict[str, Row]:
    return {row["component"]: row for frame in frames for row in frame.iter_rows(named=True)}


def _stacked(table: Table, frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return finish_table(table, pl.concat([frame_of(table), *(conform(table, frame) for frame in frames)]))


def advise_on_replacement(
    profiles: Profiles, settings: TrustSettings, confidence: float, least_saving: float
) -> tuple[ReplacementAdvice, Tables]:
    """`least_saving` is the share that an interval must save to count as the optimum."""
    modelled = [each for each in profiles.base if each.model]
    assessed = on_threads(
        lambda first: _assess(
            AdviceBatch(modelled[first : first + _BATCH], settings, confidence), least_saving
        ),
        range(0, len(modelled), _BATCH),
    )
    bounds = _by_component(each.bounds for each in assessed)
    figures = _by_component(each.figures for each in assessed)
    sensitivity = _by_component(each.sensitivity for each in assessed)
    decisions, rows, doubts = {}, [], []
    for profile in profiles.base:
        name = profile.component
        shared = {
            "component": name,
            "basis": profile.basis,
            "failures": profile.failures,
            "confidence": confidence,
        }
        own = figures.get(name, {}) | {
            "break_even_cost_ratio": sensitivity.get(name, {}).get("break_even_cost_ratio")
        }
        decision, reason = Judge(profile, bounds.get(name, {}) | own, settings).decide()
        decisions[name] = decision
        rows.append(shared | _row(profile, decision, own) | {"reason": reason})
        doubts.append(bounds.get(name, {}) | shared | {"reason": source_of_doubt(profile, settings)})
    tables = {
        UNCERTAINTY: finish_table(UNCERTAINTY, frame_of(UNCERTAINTY, doubts)),
        COST_SENSITIVITY: _stacked(COST_SENSITIVITY, (each.sensitivity for each in assessed)),
        COST_CURVES: _stacked(COST_CURVES, (each.cost_curves for each in assessed)),
    }
    return ReplacementAdvice(profiles.with_decisions(decisions), rows), tables


def _row(profile: Profile, decision: Decision, figures: Row) -> Row:
    advised = decision.interval_hours if decision.action == "change_interval" else None
    row = {name: value for name, value in figures.items() if name in _ACTION_COLUMNS}
    if advised and not math.isclose(advised, row.get("candidate_interval_hours") or 0, rel_tol=1e-3):
        # A limit has forced an interval that was not priced.
        row = {"candidate_interval_hours": advised, "current_cost_per_year": row.get("current_cost_per_year")}
    return row | {
        "action": decision.action,
        "advice": decision.advice,
        "task": decision.task,
        "model": profile.model and profile.model.name,
        "current_policy": profile.current_policy,
        "current_interval_hours": profile.todays_interval_hours,
        "advised_interval_hours": advised,
        "replacement_interval_hours": decision.interval_hours if decision.task in _REPLACEMENTS else None,
        "is_step": bool(advised and row.get("is_step") and advised > profile.todays_interval_hours),
        "limit_hours": profile.limit.age_hours,
        "age_unit": profile.clock.unit,
        "positions": profile.positions,
    }
