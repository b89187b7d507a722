"""The step that builds the plant's star schema from its layout, its orders and the stops of its parts."""

import polars as pl

from transforms.common.frames import Tables, conform, merged
from transforms.common.plant_settings import PlantSettings
from transforms.inputs.window import HAPPENED, Window
from transforms.plant.activity import sum_by_month
from transforms.plant.assets import describe_assets, mark_what_is_known
from transforms.plant.bad_actors import rank_bad_actors
from transforms.plant.balance import check_against_ledger
from transforms.plant.calendar import build_calendar, default_months
from transforms.plant.downtime import count_stops, list_failures, list_planned_jobs, time_same_day_repairs
from transforms.plant.layout import PlantLayout
from transforms.plant.ledger import count_backlog, count_due_work, count_orders, prepare_ledger
from transforms.plant.presence import trim_to_presence
from transforms.plant.settings import KpiSettings
from warehouse.tables.lifetimes import CLOCKS, LIFETIMES, POSITIONS, STOPS
from warehouse.tables.plant import (
    ASSET_ACTIVITY,
    ASSET_ANCESTORS,
    BAD_ACTORS,
    CALENDAR,
    LEDGER_CHECKS,
    PLANT_ASSETS,
)


def build_star(
    layout: PlantLayout,
    orders: pl.DataFrame,
    lives: Tables,
    window: Window,
    plant: PlantSettings,
    settings: KpiSettings,
) -> Tables:
    """`lives` are the tables of `derive_lifetimes`.

    `orders` are as exported, so that counts and costs are the ledger's whatever their text says.
    """
    if window.start is None or window.end is None:
        return {}
    assets = describe_assets(layout, lives[POSITIONS], lives[CLOCKS], window.start, window.end)
    ledger = prepare_ledger(orders, assets["asset_id"])
    assets, of_presence = trim_to_presence(assets, ledger)
    occurred = pl.col("occurred_at")
    last_order = ledger.select(occurred.filter(HAPPENED, occurred <= window.end).max()).item()
    kept = settings.keep_months or default_months(assets.height)
    calendar, of_calendar = build_calendar(window.start, window.end, last_order, plant, kept)
    stops = time_same_day_repairs(lives[STOPS], lives[LIFETIMES])
    failures = list_failures(stops, ledger, assets, window.end, settings.rework_within)
    jobs = list_planned_jobs(ledger, calendar)
    amounts = [
        count_orders(ledger, calendar),
        count_due_work(ledger, calendar, settings.pm_grace),
        count_backlog(ledger, calendar),
        *count_stops(failures, jobs, assets, calendar, plant.merge_within),
    ]
    star = {
        PLANT_ASSETS: conform(PLANT_ASSETS, mark_what_is_known(assets, ledger, failures, jobs)),
        ASSET_ANCESTORS: layout.tree.ancestors,
        CALENDAR: calendar.months,
        ASSET_ACTIVITY: sum_by_month(amounts, assets["asset_id"], calendar),
    }
    if layout.sightings is not None:
        star[BAD_ACTORS] = rank_bad_actors(layout.sightings, assets)
    checks = check_against_ledger(star, ledger, calendar)
    if not checks[LEDGER_CHECKS]["is_equal"].all():
        del star[CALENDAR], star[ASSET_ACTIVITY]
    return merged(star, checks, of_calendar, of_presence)
