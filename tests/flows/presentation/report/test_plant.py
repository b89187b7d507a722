"""The plant section, against counts made by hand from a small ledger."""

import math
from datetime import datetime

import duckdb
import pytest

from flows.presentation.report.plant_figures import read_plant_figures
from flows.presentation.report.reader import Reader
from flows.presentation.report.sections.plant import trend_plot
from transforms.common.plant_settings import PlantSettings
from warehouse.storage.store import Store

SETTINGS = """
    [plant]
    history_start = {start}
    as_of = 2025-01-15
    [[source]]
    kind = "work_orders"
    files = "orders.csv"
    [[source]]
    kind = "assets"
    files = "assets.csv"
"""
ASSETS = """
    asset_id,parent_id,asset_class,description,installed_at
    MILL,,,,
    WET,MILL,,,
    DRY,MILL,,,
    P1,WET,pump,Feed & drain,2020-01-01
    F1,DRY,fan,,2020-01-01
"""
ORDERS = """
    asset_id,work_type,occurred_at,cost
    P1,failure,2023-03-10,100
    P1,failure,2024-03-10,200
    P1,failure,2024-12-10,400
    F1,failure,2024-06-10,800
    F1,failure,2025-01-10,1600
"""


def run_mill(site, start):
    site.write("meantime.toml", SETTINGS.format(start=start)).write("assets.csv", ASSETS)
    site.write("orders.csv", ORDERS).run()


def test_twelve_whole_months_stand_beside_the_twelve_before(site, page_of):
    run_mill(site, "2023-01-01")
    plant = page_of(site).sections["plant"]
    assert "12 whole months: 2024-01 to 2024-12" in plant
    assert "Failures 3 1 a year earlier." in plant
    assert f"MTBF {2 * 366 * 24 / 3:,.0f} h {2 * 365 * 24:,} h a year earlier." in plant
    assert "Cost booked on orders 1,400 100 a year earlier." in plant
    assert "Availability Not known" in plant
    assert "MILL 0" not in plant
    assert "WET 2 1 4,392 h 8,760 h 600 100" in plant
    assert "P1 Feed & drain · MILL / WET 2 4,392 h 600 F1 fan · MILL / DRY 1 8,784 h 800" in plant

    with duckdb.connect(site.warehouse, read_only=True) as connection:
        figures = read_plant_figures(Reader(Store(connection), PlantSettings()))
    earlier, _, recent, _ = trend_plot(figures, "cost", is_share=False).series
    assert earlier.y == pytest.approx([0, 0, 100, *[0] * 9])
    assert recent.y == pytest.approx([0, 0, 200, 0, 0, 800, 0, 0, 0, 0, 0, 400])
    figures.by_month[datetime(2024, 2, 1)]["cost"] = None
    assert math.isnan(trend_plot(figures, "cost", is_share=False).series[2].y[1])


def test_part_of_a_year_is_not_set_against_a_whole_one(site, page_of):
    run_mill(site, "2023-02-15")
    plant = page_of(site).sections["plant"]
    assert "too short to compare" in plant
    assert "Failures 3 MTBF" in plant
