"""`results.cash_flows` and `results.paybacks`: each advised change and scenario against today's practice."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Array
from models.maintenance.payback import accumulate_present_value, find_payback
from transforms.common.findings import sentences
from transforms.common.frames import Tables, finish_table, frame_of
from transforms.decisions.condition.advice import TASK as ON_READINGS
from transforms.forecasts.outlook import Course, follow_courses
from transforms.forecasts.sizes import size_ratios
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles, known
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.paybacks import CASH_FLOWS, PAYBACKS

_AGES = ("age", "age_hours", "since_renewal", "since_failure", "planned_age", "since_planned")


class Change(NamedTuple):
    """From the `base` as it is kept today, to `profile` at `interval`."""

    base: Profile
    profile: Profile
    interval: float

    @property
    def fits_new_parts(self) -> bool:
        return self.profile.plain_life != self.base.plain_life

    @property
    def obstacle(self) -> str | None:
        base, profile = self.base, self.profile
        if (
            profile is base
            and (advice := base.decision)
            and (advice.action == "change_task" or advice.task == ON_READINGS)
        ):
            return "What the advised checks would catch is not followed by year."
        if not (base.model and profile.model and base.clock.has_calendar):
            return "Cash by year needs a failure model whose ages follow the calendar."
        if self.fits_new_parts and profile.upgrade_cost is None:
            return (
                "Parts with another life must be bought: give the scenario an upgrade_cost, which may be 0."
            )
        return None


def appraise_changes(plant: PlantModels, forecasts: pl.DataFrame, years: int) -> Tables:
    changes = _list_changes(plant.profiles)
    aged = set(forecasts.filter(method="renewal")["component"]) & {each.base.component for each in changes}
    fleet = plant.fleet.filter(pl.col("component").is_in(aged))
    fleets = {name: rows for (name,), rows in fleet.partition_by("component", as_dict=True).items()}
    courses: dict[tuple[str, str | None], Course] = {}
    for change in changes:
        base, profile, interval = change
        if not change.obstacle and (own := fleets.get(base.component)) is not None:
            courses[base.component, None] = Course(base, own, base.todays_interval_hours)
            own = _renew_all(own) if change.fits_new_parts else own
            courses[base.component, profile.scenario] = Course(profile, own, interval)
    costs = {
        key: _pay(found.failures, course.profile.failure_cost)
        + _pay(found.paid_renewals, course.profile.pm_cost)
        for (key, course), found in zip(
            courses.items(), follow_courses([*courses.values()], years), strict=True
        )
    }
    flows = [frame_of(CASH_FLOWS)]
    rows: list[dict[str, object]] = []
    for change in changes:
        base, profile, interval = change
        names = {"component": base.component, "scenario": profile.scenario}
        if change.obstacle:
            rows.append({**names, "reason": change.obstacle})
            continue
        course = courses.get((base.component, profile.scenario))
        if course:
            today = costs[base.component, None] + _price_minor_repairs(base)
            changed = costs[base.component, profile.scenario] + _price_minor_repairs(profile)
            # The futures count the overdue renewals in year 1.
            catch_up = float(np.minimum(_price_catching_up(base, course), changed[0]))
            changed[0] -= catch_up
            positions = float(_in_service(course.fleet).sum())
        else:
            today = np.full(years, base.cost_rate(base.todays_interval_hours) * base.fleet_hours)
            changed = np.full(years, profile.cost_rate(interval) * base.fleet_hours)
            is_sooner = interval < base.todays_interval_hours and not change.fits_new_parts
            catch_up, positions = math.nan if is_sooner else 0.0, base.fleet_hours / base.clock.hours_per_year
        price = (profile.upgrade_cost or 0.0) * positions
        today, changed = np.append(0.0, today), np.append(catch_up + price, changed)
        value = accumulate_present_value(today - changed, base.continuous_discount_rate)
        cash = {"current_cost": today, "cost": changed, "saving": today - changed, "present_value": value}
        flows.append(finish_table(CASH_FLOWS, pl.DataFrame(names | {"year": np.arange(years + 1)} | cash)))
        figures = {"catch_up_cost": catch_up, "upgrade_cost": price, "present_value": float(value[-1])}
        reason = _explain(change, course is not None, value)
        rows.append({**names, **figures, "payback_years": find_payback(value), "reason": reason})
    return {PAYBACKS: finish_table(PAYBACKS, frame_of(PAYBACKS, rows)), CASH_FLOWS: pl.concat(flows)}


def _list_changes(profiles: Profiles) -> list[Change]:
    changes = []
    for each in profiles:
        if each.scenario != BASE_SCENARIO:
            changes.append(Change(profiles.get(each.component) or each, each, each.todays_interval_hours))
        elif (advice := each.decision) and (
            advice.action == "change_task" or advice.interval_hours != each.todays_interval_hours
        ):
            changes.append(Change(each, each, advice.interval_hours))
    return changes


def _renew_all(fleet: pl.DataFrame) -> pl.DataFrame:
    return fleet.with_columns(*(pl.lit(0.0).alias(name) for name in _AGES), asset_age=pl.lit(math.nan))


def _in_service(fleet: pl.DataFrame) -> Array:
    return np.where(fleet["is_gone"].to_numpy(), 0.0, numbers(fleet, "presence"))


def _pay(counts: Array, price: float | None) -> Array:
    return np.where(counts == 0, 0.0, counts * known(price))


def _price_minor_repairs(profile: Profile) -> float:
    return profile.minor_rate * profile.minor_repair_cost * profile.fleet_hours


def _price_catching_up(base: Profile, course: Course) -> float:
    """What is overdue under a stated interval of today is owed with or without the change."""
    ages = numbers(course.fleet, "age_hours")
    is_overdue = (ages >= course.interval) & (ages < (base.current_interval_hours or math.inf))
    if course.interval == base.todays_interval_hours and not course.profile.current_interval_hours:
        return 0.0
    return float(
        _pay(
            _in_service(course.fleet) * is_overdue * size_ratios(course.fleet)[1], course.profile.pm_cost
        ).sum()
    )


def _explain(change: Change, has_ages: bool, value: Array) -> str | None:
    is_unknown, both = math.isnan(value[-1]), (change.base, change.profile)
    notes = {
        "Ages do not time its work, so each year is the long-run average.": not has_ages,
        "Without them the work to catch up on is unknown.": not has_ages and math.isnan(value[0]),
        "With no position known, the figures are for one.": not change.base.positions,
        "A failure's cost needs failure_cost.": is_unknown and any(p.failure_cost is None for p in both),
        "A renewal's cost needs pm_cost.": is_unknown and any(p.pm_cost is None for p in both),
        f"It has not paid back by the end of year {len(value) - 1}.": value[-1] <= 0,
    }
    return sentences(*(note for note, holds in notes.items() if holds))
