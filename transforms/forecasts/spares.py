"""The spares to stock for each component that has a lead time."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from models.failure.seasons import Season
from models.planning.spares import base_stock, seasonal_base_stock
from transforms.common.findings import sentences
from transforms.common.frames import Tables, finish_table
from transforms.common.settings import HOURS_PER_YEAR
from transforms.forecasts.failures import make_forecast
from transforms.forecasts.settings import StockSettings
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.worklists import SPARES

_FORECAST = ("component", "failures", "minor_repairs", "variance", "replacements")


def size_spares(
    plant: PlantModels,
    profiles: Profiles,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    sheet: pl.DataFrame,
    forecasts: pl.DataFrame,
    settings: StockSettings,
) -> Tables:
    """`profiles` carry the decisions, and `forecasts` are the coming year's under today's policy."""
    stated = dict(sheet.filter(scenario=BASE_SCENARIO)["component", "lead_time_hours"].drop_nulls().rows())
    lead_times = {
        each.component: hours
        for each in profiles.base
        if (hours := stated.get(each.component, settings.lead_time)) is not None
    }
    if not lead_times:
        return {}
    stocked = profiles.only(lead_times).base
    advised = {each.component: interval for each in stocked if (interval := _new_interval(each))}
    # Rounded up to a power of two, so that a few forecasts serve all the long lead times.
    years = {
        name: 2 ** math.ceil(math.log2(max(hours / HOURS_PER_YEAR, 1))) for name, hours in lead_times.items()
    }
    again = {name: span for name, span in years.items() if span > 1 or name in advised}
    found = [forecasts.filter(~pl.col("component").is_in(list(again))).select(_FORECAST)]
    for span in sorted(set(again.values())):
        names = {name for name in again if again[name] == span}
        fleet = plant.fleet.filter(pl.col("component").is_in(names))
        some = replace(plant, profiles=plant.profiles.only(names), fleet=fleet)
        found.append(make_forecast(some, positions, stops, [365 * span], 0.9, advised).components[_FORECAST])
    rows = pl.DataFrame(
        [
            (each.component, lead_times[each.component], years[each.component], each.part_cost, _note(each))
            for each in stocked
        ],
        {"component": str, "lead_time_hours": float, "years": float, "part_cost": float, "reason": str},
        orient="row",
    ).join(pl.concat(found), on="component", how="left", maintain_order="left")
    rows = rows.with_columns(pl.col("failures") - pl.col("minor_repairs"))
    lead_share = numbers(rows, "lead_time_hours") / HOURS_PER_YEAR / numbers(rows, "years")
    demand = numbers(rows, "failures"), numbers(rows, "variance"), lead_share
    stock = base_stock(*demand, settings.service_level)
    seasons = [each.model.flaws.season if each.model else Season() for each in stocked]
    if len(own := np.flatnonzero([each.amplitude > 0 for each in seasons] & np.isfinite(stock.level))):
        season, lead_years = (
            Season.stacked([seasons[at] for at in own]),
            numbers(rows, "lead_time_hours")[own] / HOURS_PER_YEAR,
        )
        failures, variance, share = (each[own] for each in demand)
        seasonal = seasonal_base_stock(failures, variance, share, settings.service_level, season, lead_years)
        stock.level[own], stock.fill_rate[own] = seasonal.level, seasonal.fill_rate
    level = np.where(lead_share > 0, stock.level, 0)
    rows = rows.with_columns(
        service_level=settings.service_level,
        lead_time_demand=stock.lead_time_demand,
        stock_level=pl.Series(level).fill_nan(None),
        fill_rate=stock.fill_rate,
        stock_cost=pl.Series(level * numbers(rows, "part_cost")),
        needed_by_readings=pl.Series(
            [_needed_by_readings(each, plant.fleet, lead_times[each.component]) for each in stocked],
            dtype=pl.Float64,
        ),
        failures_per_year=pl.col("failures") / pl.col("years"),
        planned_per_year=pl.col("replacements") / pl.col("years"),
    )
    return {SPARES: finish_table(SPARES, rows)}


def _needed_by_readings(profile: Profile, fleet: pl.DataFrame, lead_hours: float) -> float | None:
    """How many of the parts that have been read will wear out before a spare ordered today arrives."""
    if not (profile.condition and len(rows := profile.condition.rows)):
        return None
    pace = numbers(fleet.filter(component=profile.component), "hours_per_year", if_null=0)[rows]
    return float(profile.condition.remaining.chance_within(pace * lead_hours / HOURS_PER_YEAR).sum())


def _new_interval(profile: Profile) -> float | None:
    interval = profile.decision.interval_hours if profile.decision else None
    return None if interval == profile.todays_interval_hours else interval


def _note(profile: Profile) -> str | None:
    if profile.model is None:
        return "There is no life model."
    if not (profile.clock.has_calendar or profile.positions):
        return "Its use in a year is unknown: give use_per_year."
    return sentences(
        "It takes the advised policy to be followed from now, overdue jobs included."
        if _new_interval(profile)
        else None,
        None if profile.positions else "No position is known to be in service, so this is for one.",
        "Its failures follow the seasons, and the level allows for that."
        if profile.model.flaws.season.amplitude
        else None,
        "Every failure is taken to need a spare, though most seem only to be repaired."
        if profile.model.is_periodic
        else None,
        "A fault that the advised checks find is counted as a failure, as it too needs a spare."
        if profile.decision
        and profile.decision.action == "change_task"
        and profile.decision.task in ("on_condition", "condition_replacement")
        else None,
    )
