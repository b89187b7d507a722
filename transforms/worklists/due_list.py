"""The date on which each position's replacements, checks and tests next fall due."""

import math
from datetime import datetime

import polars as pl

from transforms.common.frames import Tables, as_text, finish_table
from transforms.common.wording import age, every
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY, POSITION_KEY
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.worklists.condition_jobs import condition_jobs
from transforms.worklists.own_intervals import apply_own_intervals
from transforms.worklists.risk import RISK_DAYS, chances_if_left
from transforms.worklists.timelines import on_plant_clock
from transforms.worklists.workload import workload
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.worklists import DUE_LIST, WORKLOAD

_FURTHEST_DAYS = 200 * 365
_CHANCE = f"failure_probability_{RISK_DAYS}_days"
_CHECKS = {"on_condition": "Check its condition", "function_test": "Test its function"}
_REPLACEMENT = pl.Schema(
    dict.fromkeys(("component", "task", "job", "interval_source"), pl.String())
    | dict.fromkeys(("interval_hours", "limit_days", "failure_cost", "pm_cost", "pm_hours"), pl.Float64())
)


def last_inspections(orders: pl.DataFrame, as_of: datetime | None) -> pl.DataFrame:
    """When each part was last inspected. An order that names no part covers the whole asset."""
    is_done = ~pl.col("status").is_in(["cancelled", "planned", "open"]).fill_null(False)
    return as_text(
        orders.lazy()
        .filter(is_done, pl.col("occurred_at") <= (as_of or datetime.max), work_type="inspection")
        .group_by(POSITION_KEY)
        .agg(inspected_at=pl.max("occurred_at"))
        .collect()
    )


def due_list(
    profiles: Profiles,
    fleet: pl.DataFrame,
    stops: pl.DataFrame,
    inspections: pl.DataFrame,
    actions: pl.DataFrame,
    rcm_tasks: pl.DataFrame,
    as_of: datetime | None,
    timezone: str | None,
    corrosion: pl.DataFrame,
    own_intervals: pl.DataFrame | None = None,
) -> Tables:
    if as_of is None or fleet.is_empty():
        return {}
    parts = (
        _replacement_jobs(profiles, fleet, stops, as_of, own_intervals),
        _check_jobs(profiles, fleet, inspections, actions, rcm_tasks, as_of),
        *condition_jobs(profiles, fleet, corrosion, as_of),
    )
    if not (found := [each for each in parts if each is not None]):
        return {}
    grave = rcm_tasks.filter(pl.col("consequence").is_in(["safety", "environment"]), scenario=BASE_SCENARIO)
    safety = [*grave["component"], *(each.component for each in profiles.base if each.limit.is_safety)]
    left = pl.col("days_left")
    dated = pl.when(left < _FURTHEST_DAYS).then(left.clip(lower_bound=0))
    notes = {
        "At its known use it does not fall due within 200 years.": dated.is_null(),
        "Its asset has been silent for long: check that it is still in service.": pl.col("is_gone"),
    }
    jobs = pl.concat([pl.DataFrame(schema=_REPLACEMENT | {_CHANCE: pl.Float64()}), *found], how="diagonal")
    jobs = jobs.with_columns(
        due_at=as_of + pl.duration(minutes=(dated * 24 * 60).floor().cast(pl.Int64)),
        is_overdue=(left < 0).fill_null(False),
        overdue_days=pl.when(left < 0).then(-left),
        is_safety=pl.col("component").is_in(pl.Series(safety, dtype=pl.String).implode()),
        is_silent="is_gone",
        risk_cost=pl.col(_CHANCE) * pl.col("failure_cost"),
        reason=_join_notes(notes, pl.col("reason")),
    ).with_columns(due_date=on_plant_clock(pl.col("due_at"), timezone).dt.truncate("1d"))
    ranked = _rank_jobs(jobs)
    return {
        DUE_LIST: finish_table(DUE_LIST, ranked),
        WORKLOAD: finish_table(WORKLOAD, workload(ranked, as_of, timezone)),
    }


def _join_notes(notes: dict[str, pl.Expr], *first: pl.Expr) -> pl.Expr:
    said = (pl.when(holds).then(pl.lit(note)) for note, holds in notes.items())
    return pl.concat_str(*first, *said, separator=" ", ignore_nulls=True).replace("", None)


def _rank_jobs(jobs: pl.DataFrame) -> pl.DataFrame:
    """The jobs in order of rank.

    A failure of unknown cost is taken to cost as much as the median one.
    """
    cost = pl.col("failure_cost")
    risk = pl.col(_CHANCE) * cost.fill_null(cost.median()).fill_null(1.0)
    is_late = pl.col("is_overdue")
    order = ~is_late, ~(is_late & pl.col("is_safety")), -risk
    return jobs.sort(*order, "days_left", *POSITION_KEY, "task", nulls_last=True).with_row_index("rank", 1)


def _replacement_task(profile: Profile) -> tuple[object, ...] | None:
    decision, today = profile.decision, profile.todays_interval_hours
    if decision is None or math.isinf(decision.interval_hours):
        return None
    is_kept = decision.interval_hours == today
    is_periodic, interval = (
        (profile.model and profile.model.is_periodic) or (is_kept and profile.practice.is_calendar),
        age(profile.clock, decision.interval_hours),
    )
    return (
        profile.component,
        "periodic_replacement" if is_periodic else "age_replacement",
        f"Overhaul or replace every {interval}" if is_periodic else f"Replace at {interval}",
        "advised" if not is_kept else "stated" if profile.current_interval_hours else "inferred",
        decision.interval_hours,
        profile.limit.calendar_hours / 24,
        profile.failure_cost,
        profile.pm_cost,
        profile.pm_hours,
    )


def _days_since(time: pl.Expr, as_of: datetime) -> pl.Expr:
    return (as_of - time).dt.total_seconds() / 86_400


def _replacement_jobs(
    profiles: Profiles, fleet: pl.DataFrame, stops: pl.DataFrame, as_of: datetime, own: pl.DataFrame | None
) -> pl.DataFrame | None:
    tasks = pl.DataFrame(
        list(filter(None, map(_replacement_task, profiles.base))), _REPLACEMENT, orient="row"
    )
    if tasks.is_empty():
        return None
    is_periodic = pl.col("task") == "periodic_replacement"
    overhauls = (
        stops.lazy()
        .filter(
            pl.col("component").is_in(tasks.filter(is_periodic)["component"].to_list()),
            (pl.col("work_type") == "replacement") | (pl.col("action") == "replace"),
            ~IS_MINOR,
        )
        .group_by(POSITION_KEY)
        .agg(overhauled_at=pl.max("renewed_at"))
    )
    hours_a_day, interval = pl.col("hours_per_year").fill_null(0) / 365, pl.col("interval_hours")
    fixed = [each.component for each in profiles.base if each.practice.is_calendar]
    elapsed = (
        pl.when(is_periodic, pl.col("component").is_in(fixed)).then("since_planned").otherwise("age_hours")
    )
    by_age = ((interval - elapsed) / hours_a_day).fill_nan(0)
    done = pl.when(is_periodic).then("overhauled_at").otherwise("last_renewed_at")
    least_days = pl.max_horizontal(
        _days_since(pl.col("observed_from"), as_of),
        pl.when(hours_a_day > 0).then(pl.col("age_hours") / hours_a_day),
    )
    by_limit = pl.col("limit_days") - pl.coalesce(_days_since(done, as_of), least_days)
    notes = {
        "Its age is unknown, so this is the latest that it can fall due.": ~pl.col("is_age_known"),
        "Its calendar limit comes before its interval.": by_limit < by_age - 1,
    }
    jobs = (
        apply_own_intervals(fleet.join(tasks, on="component", maintain_order="left"), own)
        .join(as_text(overhauls.collect()), POSITION_KEY, "left", nulls_equal=True, maintain_order="left")
        .with_columns(
            days_left=pl.min_horizontal(by_age, by_limit),
            repeat_days=pl.min_horizontal(interval / hours_a_day, "limit_days"),
            last_done_at=done,
            reason=_join_notes(notes, pl.col("own_reason")),
        )
    )
    is_late = jobs["days_left"] < 0
    chances = pl.Series(_CHANCE, [None] * jobs.height, pl.Float64)
    if is_late.any():
        chances.scatter(is_late.arg_true(), chances_if_left(profiles, jobs.filter(is_late)))
    kept = "site", "is_gone", "age_hours", "days_left", "repeat_days", "last_done_at", "reason"
    return jobs.select(*_REPLACEMENT, *POSITION_KEY, *kept, chances.fill_nan(None))


def _check_jobs(
    profiles: Profiles,
    fleet: pl.DataFrame,
    inspections: pl.DataFrame,
    actions: pl.DataFrame,
    tasks: pl.DataFrame,
    as_of: datetime,
) -> pl.DataFrame | None:
    changed = actions.filter(pl.col("task") != "condition_replacement", action="change_task")
    adopted = changed.drop_nulls("check_calendar_hours")["component"]
    proof_tests = [
        (each.component, "function_test", each.proof_test_hours, "stated")
        for each in profiles.base
        if each.proof_test_hours
    ]
    if adopted.is_empty() and not proof_tests:
        return None
    checks = (
        tasks.filter(
            pl.col("component").is_in(adopted.implode()),
            pl.col("task").is_in(list(_CHECKS)),
            scenario=BASE_SCENARIO,
        )
        .group_by("component", "task")
        .agg(pl.min("calendar_hours"), interval_source=pl.lit("advised"))
    )
    # A system's proof test stands where the RCM logic sets no test that is more frequent.
    checks = (
        pl.concat([pl.DataFrame(proof_tests, checks.schema, orient="row"), checks])
        .sort("calendar_hours", maintain_order=True)
        .unique(["component", "task"], keep="first", maintain_order=True)
    )
    words = [f"{_CHECKS[task]} {every(hours)}" for _, task, hours, _ in checks.rows()]
    checks = checks.with_columns(
        job=pl.Series(words, dtype=pl.String), repeat_days=pl.col("calendar_hours") / 24
    )
    whole = inspections.filter(pl.col("part").is_null()).select("asset_id", asset_inspected_at="inspected_at")
    inspected = pl.max_horizontal("inspected_at", "asset_inspected_at")
    done = pl.max_horizontal(inspected, "last_renewed_at")
    left = pl.col("repeat_days") - _days_since(done, as_of)
    is_first = inspected.is_null() & (left <= 0).fill_null(True)
    return (
        fleet.join(checks, on="component")
        .join(inspections, on=POSITION_KEY, how="left")
        .join(whole, on="asset_id", how="left")
        .select(
            *(*COMPONENT_POSITION_KEY, "site", "is_gone", "task", "job", "repeat_days"),
            "interval_source",
            days_left=pl.when(is_first).then(0.0).otherwise(left),
            last_done_at=pl.when(~is_first).then(done),
            reason=_join_notes({"No inspection is on record, so the first is due now.": is_first}),
        )
    )
