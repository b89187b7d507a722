"""The SQL in docs/guide/kpis.md and each KPI's formula, against a count made hour by hour."""

import re
from decimal import Decimal
from pathlib import Path

import duckdb
import psycopg
import pytest

from tests.harness.random_plant import MONTHS, RandomPlant
from tests.harness.site import Site
from warehouse.kpis import KPIS
from warehouse.registry import tables_in
from warehouse.storage.parquet import write_parquet

PAGE = (Path(__file__).parents[3] / "docs/guide/kpis.md").read_text("utf-8")
QUERIES = dict(re.findall(r"```sql\n-- (.*?)\n(.*?)```", PAGE, re.S)) | {
    "Every KPI": f"select {', '.join(kpi.sql for kpi in KPIS.values())} from bi.asset_months"
}
PLANT = RandomPlant(seed=21)


def counted_answers():
    ids = sorted(PLANT.assets)

    def figures(names, months, *wanted):
        known = dict(PLANT.total(names, months)) | PLANT.kpis(names, months)
        return tuple(known.get(name, 0) for name in wanted)

    def sites_of(name):
        return PLANT.assets[name]["site"]

    yearly = ("failures", "mtbf_hours", "availability", "cost")
    down = [(name, *figures([name], MONTHS, "failures", "unplanned_downtime_hours")) for name in ids]
    latest = [
        (order["work_order_id"], order["asset_id"], order["cost"])
        for order in PLANT.orders
        if order["status"] == "closed" and order["occurred_at"] >= MONTHS[-1]
    ]
    return {
        "Yearly KPIs by site": [
            (site, year, *figures([name for name in ids if sites_of(name) == site], months, *yearly))
            for site in ("mill", "mine")
            for year, months in ((2023, MONTHS[:2]), (2024, MONTHS[2:]))
        ],
        "Cost and failures at every level of the tree, each with all that is below it": [
            (name, *figures(PLANT.below(name), MONTHS, "cost", "failures")) for name in ids
        ],
        "The ten assets with the most downtime": sorted(down, key=lambda row: -row[2])[:10],
        "PM compliance and the backlog, month by month": [
            (month, *figures(ids, [month], "pm_compliance", "backlog_orders", "backlog_age_days"))
            for month in MONTHS
        ],
        "The orders behind the latest month's cost": sorted(latest, key=lambda row: (-row[2], row)),
        "Every KPI": [figures(ids, MONTHS, *KPIS)],
    }


def assert_answers(connection):
    def near(cell):
        return pytest.approx(float(cell)) if isinstance(cell, float | Decimal) else cell

    found = {
        title: [tuple(map(near, row)) for row in connection.execute(query).fetchall()]
        for title, query in QUERIES.items()
    }
    assert found == counted_answers()


@pytest.fixture(scope="module")
def published_plant(tmp_path_factory, empty_warehouse):
    site = PLANT.write(Site(tmp_path_factory.mktemp("kpis"), empty_warehouse))
    site.run()
    return site


@pytest.mark.slow
def test_each_query_gives_the_counted_answer_in_duckdb_and_from_parquet(published_plant, tmp_path):
    with duckdb.connect(published_plant.warehouse, read_only=True) as connection:
        assert_answers(connection)
        write_parquet(connection, tables_in("bi"), tmp_path, 1)
    with duckdb.connect() as connection:
        connection.execute("create schema bi")
        for table in tables_in("bi"):
            connection.execute(f"create view {table.full_name} as from '{tmp_path}/bi/{table.name}.parquet'")
        assert_answers(connection)


def test_each_query_gives_the_counted_answer_in_postgresql(published_plant, new_database, copy_to_postgres):
    copy_to_postgres(published_plant, url := new_database(), tables_in("bi"))
    with psycopg.connect(url) as connection:
        assert_answers(connection)


def test_the_manual_defines_each_kpi_once_from_the_columns_of_its_formula():
    definitions = re.findall(r"^\| `(\w+)` \| (.*Σ.*) \|$", PAGE, re.M)
    assert [name for name, _ in definitions] == list(KPIS)
    for name, formula in definitions:
        assert all(column in KPIS[name].sql for column in re.findall(r"`(\w+)`", formula))
