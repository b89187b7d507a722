"""A small plant, written in hours from its start."""

from datetime import datetime, timedelta

import polars as pl

from transforms.common.checks import check_table
from transforms.common.frames import frame_of
from transforms.inputs.window import Window
from transforms.lifetimes.derive import derive_lifetimes
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LIFE_DATA, METERS, WORK_ORDERS
from warehouse.tables.lifetimes import LIFETIMES

START = datetime(2020, 1, 1)


def at(hours):
    return None if hours is None else START + timedelta(hours=hours)


def order(work_type, begins, ends=None, asset_id="A", **more):
    return dict(asset_id=asset_id, work_type=work_type, occurred_at=at(begins), finished_at=at(ends), **more)


def asset(installed=0, retired=None, asset_id="A", **more):
    return dict(asset_id=asset_id, installed_at=at(installed), retired_at=at(retired), **more)


def frame(table, rows):
    return frame_of(table, [{"file": "f.csv", "line": line} | row for line, row in enumerate(rows, 2)])


def derive(orders=(), assets=(), meters=(), listed=(), end=1000, merge_within=0):
    tables = derive_lifetimes(
        frame(WORK_ORDERS, orders),
        frame(ASSETS, assets),
        frame(METERS, [{"asset_id": "A", "read_at": at(when), "reading": hours} for when, hours in meters]),
        frame_of(LIFE_DATA),
        frame(COMPONENT_SHEET, [{"component": name} for name in listed]),
        Window(START, at(end)),
        merge_within,
    )
    for table, rows in tables.items():
        check_table(table, rows)
    return tables


def spans(tables, measure="life"):
    rows = tables[LIFETIMES].filter(pl.col("measure") == measure).sort("asset_id", "ended_at")
    return rows.select("age_hours", "entry_hours", "failed").rows()


def codes(tables):
    return set(tables[FINDINGS]["code"])
