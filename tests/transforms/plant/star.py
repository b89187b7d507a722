"""The plant's tables and views from a few rows, in a database in memory."""

import duckdb
import polars as pl

from tests.harness.tables import Queryable
from tests.transforms.lifetimes.plant import START, at, frame
from transforms.common.checks import check_table
from transforms.common.frames import as_text, frame_of, merged
from transforms.common.plant_settings import PlantSettings
from transforms.inputs.window import Window
from transforms.lifetimes.derive import derive_lifetimes
from transforms.plant.layout import lay_out_plant
from transforms.plant.settings import KpiSettings
from transforms.plant.star import build_star
from warehouse.kpis import KPIS
from warehouse.tables.audit import FINDINGS
from warehouse.tables.bi import ASSET_KPIS, MONTHLY_KPIS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LIFE_DATA, METERS, WORK_ORDERS
from warehouse.tables.plant import ASSET_ACTIVITY, ASSET_MONTHS, CALENDAR, ORDERS

# January to March 2020.
QUARTER = Window(START, at(91 * 24))


class Star(Queryable):
    def __init__(self, orders=(), assets=(), window=QUARTER, separator=None, plant=None, **settings):
        orders, plant = frame(WORK_ORDERS, orders), PlantSettings(**plant or {})
        listed = pl.Series(dtype=pl.String)
        layout, tables = lay_out_plant(orders, frame(ASSETS, assets), listed, separator, window.end)
        unused = map(frame_of, (METERS, LIFE_DATA, COMPONENT_SHEET))
        lives = derive_lifetimes(
            layout.orders, layout.register, *unused, window, plant.merge_within, layout.locations
        )
        star = build_star(layout, orders, lives, window, plant, KpiSettings(**settings))
        empty = {table: frame_of(table) for table in (CALENDAR, ASSET_ACTIVITY)}
        self.tables = empty | merged(tables, lives, star, {WORK_ORDERS: orders})
        self.connection = duckdb.connect()
        self.connection.execute("create schema core; create schema bi; create schema audit")
        for table, rows in self.tables.items():
            self.connection.register("frame", as_text(rows))
            self.connection.execute(f"create table {table.full_name} as from frame")
        for table, rows in star.items():
            check_table(table, rows)
        for view in (ASSET_MONTHS, ORDERS, MONTHLY_KPIS, ASSET_KPIS):
            self.connection.execute(f"create view {view.full_name} as {view.query}")

    def rows(self, query):
        return self.connection.execute(query).fetchall()

    def sums(self, *names, where="true"):
        return self.rows(
            f"select {', '.join(f'sum({name})' for name in names)} from bi.asset_months where {where}"
        )[0]

    def kpi(self, name, where="true"):
        return self.rows(f"select {KPIS[name].sql} from bi.asset_months where {where}")[0][0]

    @property
    def codes(self):
        return set(self.tables[FINDINGS]["code"])
