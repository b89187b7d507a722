"""`results.budget`: the cost of each year to come, under today's practice and under the advice or a cap."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, as_text, frame_of
from transforms.common.wording import rounded
from transforms.decisions.condition.advice import TASK as ON_READINGS
from transforms.forecasts.budget_costs import BudgetLine, tabulate_budget
from transforms.forecasts.outlook import Course, YearsAhead, follow_courses, mean_ratio, share_out
from transforms.forecasts.renewal_plan import can_be_deferred, plan_renewals, value_renewals
from transforms.forecasts.sizes import size_ratios
from transforms.plant.assets import NO_AREA
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.economics import BudgetSettings
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.budget import BUDGET, BUDGET_TOTALS


def draw_up_budget(
    plant: PlantModels,
    forecasts: pl.DataFrame,
    position_forecasts: pl.DataFrame,
    assets: pl.DataFrame,
    settings: BudgetSettings,
    confidence: float,
) -> Tables:
    years, cap = settings.years, settings.cap_per_year
    next_year = {row["component"]: row for row in forecasts.iter_rows(named=True)}
    profiles = {each.component: each for each in plant.profiles.base if each.positions}
    if not profiles:
        return {table: frame_of(table) for table in (BUDGET, BUDGET_TOTALS)}
    located = _locate(plant.fleet, position_forecasts, assets)
    fleets = {name: rows for (name,), rows in located.partition_by("component", as_dict=True).items()}
    areas = {
        name: np.unique(fleets[name]["area_number"].to_numpy(), return_inverse=True) for name in profiles
    }
    aged = [each for name, each in profiles.items() if next_year[name]["method"] == "renewal"]

    def follow(courses: list[Course]) -> dict[str, YearsAhead]:
        return dict(
            zip((each.profile.component for each in courses), follow_courses(courses, years), strict=True)
        )

    current = [
        Course(each, fleets[each.component], each.todays_interval_hours, areas=areas[each.component][1])
        for each in aged
    ]
    today = follow(current)
    for name in profiles.keys() - today.keys():
        today[name] = _repeat_next_year(next_year[name], fleets[name], areas[name][1], years)
    advised = [each._replace(interval=_advised_interval(each.profile)) for each in current]
    future = today | follow(
        [new for new, old in zip(advised, current, strict=True) if new.interval != old.interval]
    )
    tables: Tables = {}
    if cap is not None:
        free = [
            each
            for each in advised
            if can_be_deferred(each.profile, each.interval, years) and not _rests_on_checks(each.profile)
        ]
        fixed = sorted(profiles.keys() - {each.profile.component for each in free})
        committed = np.zeros(years)
        for name in fixed:
            committed += np.nan_to_num(future[name].paid_renewals * known(profiles[name].pm_cost))
        tables = findings_table(_check_cap(cap, committed))
        if free:
            fleet = pl.concat(
                [
                    each.fleet.with_columns(cost=size_ratios(each.fleet)[1] * known(each.profile.pm_cost))
                    for each in free
                ]
            )
            savings = np.vstack(
                [value_renewals(each.profile, each.interval, each.fleet, years) for each in free]
            )
            year, plan = plan_renewals(fleet, savings, cap, committed)
            tables |= plan
            own = np.split(year, np.cumsum([each.fleet.height for each in free])[:-1])
            courses = [
                each._replace(due_in=np.where(at < 0, math.inf, at))
                for each, at in zip(free, own, strict=True)
            ]
            for (name, found), at in zip(follow(courses).items(), own, strict=True):
                chosen, paid = np.zeros(found.area_shares.shape)
                place = areas[name][1][at >= 0], at[at >= 0]
                np.add.at(chosen, place, 1)
                np.add.at(paid, place, size_ratios(fleets[name])[1, at >= 0])
                shares = np.stack([found.area_shares[0], share_out(chosen)])
                future[name] = found._replace(
                    renewals=chosen.sum(axis=0), area_shares=shares, cost_ratios=mean_ratio(paid, chosen)
                )
    lines = [
        BudgetLine(
            each,
            today[name],
            future[name],
            next_year[name]["minor_repairs"] or 0.0,
            areas[name][0],
            _explain(each, next_year[name]["method"]),
        )
        for name, each in profiles.items()
    ]
    budget, totals = tabulate_budget(lines, located["area"].unique().sort().to_list(), years, confidence)
    return tables | {BUDGET: budget, BUDGET_TOTALS: totals}


def _locate(fleet: pl.DataFrame, position_forecasts: pl.DataFrame, assets: pl.DataFrame) -> pl.DataFrame:
    """Adds each position's area, that area's number, and `area_risk`: its component's mean chance there."""
    area_of = pl.col("asset_id").cast(pl.String)
    area_of = area_of.replace_strict(
        assets["asset_id"], assets["area"], default=NO_AREA, return_dtype=pl.String
    )
    risks = position_forecasts.group_by("component", area=area_of).agg(
        area_risk=pl.mean("failure_probability_365_days")
    )
    return (
        as_text(fleet)
        .with_columns(area=area_of)
        .join(risks, on=("component", "area"), how="left", maintain_order="left")
        .with_columns(pl.col("area_risk").fill_null(1), area_number=pl.col("area").rank("dense") - 1)
    )


def _repeat_next_year(
    forecast: Mapping[str, Any], fleet: pl.DataFrame, areas: Indices, years: int
) -> YearsAhead:
    """Areas share the failures by their positions' chances, and the planned work by their number."""
    failures = known(forecast["failures"]) - (forecast["minor_repairs"] or 0)
    failures = 0.0 if forecast["method"] == "planned_work" else max(failures, 0)
    doubt = max((forecast["variance"] or 0) - failures, 0) / failures**2 if failures > 1e-100 else 0.0
    weights = np.stack([np.bincount(areas, fleet["area_risk"].to_numpy()), np.bincount(areas)])
    return YearsAhead(
        np.full(years, failures),
        np.full(years, known(forecast["replacements"])),
        np.ones(2 * years),
        np.full(2 * years, doubt),
        share_out(floats(weights)[..., None].repeat(years, axis=2)),
    )


def _rests_on_checks(profile: Profile) -> bool:
    decision = profile.decision
    return bool(decision and (decision.action == "change_task" or decision.task == ON_READINGS))


def _advised_interval(profile: Profile) -> float:
    """What checks would catch is not followed, so no replacement is given up on the strength of them."""
    decision, today = profile.decision, profile.todays_interval_hours
    if not decision:
        return today
    return min(today, decision.interval_hours) if _rests_on_checks(profile) else decision.interval_hours


def _explain(profile: Profile, method: str) -> str | None:
    is_on_readings = profile.decision and profile.decision.task == ON_READINGS
    is_aged, is_held = method == "renewal", profile.held_interval_hours is not None
    is_followed = is_aged and not _rests_on_checks(profile)
    notes = {
        "Ages do not time its work, so next year's forecast is repeated under both policies.": not is_aged,
        "There is no life model, so its failures are not counted.": not profile.model,
        "It is to be replaced on its readings, which are not followed over years. It is budgeted as today's "
        "practice within any advised age limit, without the readings' cost or saving.": is_on_readings,
        "The task that is advised, and what it saves, are not counted.": _rests_on_checks(profile)
        and not is_on_readings,
        "Alarms are taken to catch the share of failures that they have so far.": profile.model
        and profile.model.caught_share,
        "The advised figures follow the engineer's decision.": is_held and is_followed,
        "The engineer's decision is not fully priced here.": is_held and not is_followed,
        "A failure's cost needs failure_cost.": profile.failure_cost is None,
        "A renewal's cost needs pm_cost.": profile.pm_cost is None,
    }
    return sentences(*(note for note, holds in notes.items() if holds))


def _check_cap(cap: float, committed: Array) -> list[Finding]:
    if committed.max() <= cap:
        return []
    message = (
        f"Safety, legal and routine renewals come first, and need {rounded(committed.max())} in year "
        f"{committed.argmax() + 1}. The cap of {rounded(cap)} is too small for them, so the budget passes it."
    )
    return [Finding("warning", "cap_too_small", "[budget] cap_per_year", message)]
