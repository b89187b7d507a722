"""`results.budget`: the cost of each year to come, under today's practice and under the advice or a cap."""

import math

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Tables, finish_table, frame_of
from transforms.common.wording import rounded
from transforms.forecasts.outlook import Course, Outlook, follow_courses
from transforms.forecasts.renewal_plan import can_be_deferred, plan_renewals, value_renewals
from transforms.reliability.components.profiles import Profile, known
from transforms.reliability.economics import BudgetSettings
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.budget import BUDGET

# Even a steady plant's rate moves by about a tenth from one year to the next.
_USUAL_DRIFT = 0.1**2


def draw_up_budget(
    plant: PlantModels, forecasts: pl.DataFrame, settings: BudgetSettings, confidence: float
) -> Tables:
    years, cap = settings.years, settings.cap_per_year
    next_year = {row["component"]: row for row in forecasts.iter_rows(named=True)}
    profiles = {each.component: each for each in plant.profiles.base if each.positions}
    if not profiles:
        return {BUDGET: frame_of(BUDGET)}
    fleets = {name: rows for (name,), rows in plant.fleet.partition_by("component", as_dict=True).items()}
    aged = [each for name, each in profiles.items() if next_year[name]["method"] == "renewal"]

    def follow(courses: list[Course]) -> dict[str, Outlook]:
        return dict(
            zip((each.profile.component for each in courses), follow_courses(courses, years), strict=True)
        )

    def repeat(name: str) -> Outlook:
        own = next_year[name]
        major = (
            0.0 if own["method"] == "planned_work" else known(own["failures"]) - (own["minor_repairs"] or 0)
        )
        variance = (own["variance"] or 0) * known(profiles[name].failure_cost) ** 2 if major else 0.0
        return Outlook(
            *(np.full(years, each) for each in (max(major, 0), known(own["replacements"]), variance))
        )

    current = [Course(each, fleets[each.component], each.todays_interval_hours) for each in aged]
    today = {name: repeat(name) for name in profiles} | follow(current)
    advised = [each._replace(interval=_advised_interval(each.profile)) for each in current]
    future = today | follow(
        [new for new, old in zip(advised, current, strict=True) if new.interval != old.interval]
    )
    tables: Tables = {}
    if cap is not None:
        free = [each for each in advised if can_be_deferred(each.profile, each.interval, years)]
        fixed = sorted(profiles.keys() - {each.profile.component for each in free})
        committed = np.zeros(years)
        for name in fixed:
            committed += np.nan_to_num(future[name].renewals * known(profiles[name].pm_cost))
        tables = findings_table(_check_cap(cap, committed))
        if free:
            fleet = pl.concat(
                [each.fleet.with_columns(cost=pl.lit(each.profile.pm_cost, pl.Float64)) for each in free]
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
                future[name] = found._replace(
                    renewals=np.bincount(at[at >= 0], minlength=years).astype(np.float64)
                )
    rows = [
        _list_years(
            each, today[name], future[name], next_year[name]["minor_repairs"] or 0.0, confidence
        ).with_columns(reason=pl.lit(_explain(each, next_year[name]["method"]), pl.String))
        for name, each in profiles.items()
    ]
    return tables | {BUDGET: finish_table(BUDGET, pl.concat(rows))}


def _advised_interval(profile: Profile) -> float:
    """What checks would catch is not followed, so a change of task is counted as today's practice."""
    decision, today = profile.decision, profile.todays_interval_hours
    if decision and decision.action == "change_task":
        return min(today, decision.interval_hours)
    return decision.interval_hours if decision else today


def _explain(profile: Profile, method: str) -> str | None:
    notes = {
        "Ages do not time its work, so next year's forecast under today's practice is repeated.": method
        != "renewal",
        "The checks that are advised, and what they save, are not counted.": profile.decision
        and profile.decision.action == "change_task",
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


def _list_years(
    profile: Profile, today: Outlook, future: Outlook, minor: float, confidence: float
) -> pl.DataFrame:
    def price(own: Outlook) -> tuple[Array, Array]:
        unplanned = np.where(own.failures == 0, 0, own.failures * known(profile.failure_cost))
        planned = np.where(own.renewals == 0, 0, own.renewals * known(profile.pm_cost))
        return unplanned + minor * profile.minor_repair_cost, planned

    unplanned, planned = price(future)
    mean = np.maximum(unplanned, 1e-100)
    variance = future.variance + minor * profile.minor_repair_cost**2 + _USUAL_DRIFT * mean**2
    shares = np.array([[1 - confidence], [1 + confidence]]) / 2
    lower, upper = special.gammaincinv(mean**2 / variance, shares) * variance / mean
    return pl.DataFrame(
        {
            "year": np.arange(1, len(mean) + 1),
            "component": profile.component,
            "failures": future.failures,
            "renewals": future.renewals,
            "renewal_cost": planned,
            "failure_cost": unplanned,
            "cost": unplanned + planned,
            "cost_lower": np.minimum(lower, unplanned) + planned,
            "cost_upper": np.maximum(upper, unplanned) + planned,
            "current_cost": sum(price(today)),
        }
    )
