"""The SQL in docs/guide/bi.md, against answers worked out by hand."""

import re
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from unittest.mock import ANY

import duckdb
import psycopg
import pytest

from flows.run.settings import PostgresSettings
from tests.harness.site import Site
from warehouse.registry import tables_in

PAGE = (Path(__file__).parents[3] / "docs/guide/bi.md").read_text("utf-8")
QUERIES = dict(re.findall(r"```sql\n-- (.*?)\n(.*?)```", PAGE, re.S))

ORDERS = """
    work_order_id,asset_id,asset_class,work_type,occurred_at,finished_at,cost
    1,P1,pump,replacement,2023-12-30,,30
    2,P1,pump,failure,2024-01-02,2024-01-02 10:00,100
    3,P2,pump,failure,2024-01-03,2024-01-04,200
    4,P1,pump,failure,2024-01-20,2024-01-20 02:00,400
    5,P2,pump,failure,2024-01-05,2024-01-05 01:00,50
    6,P2,pump,failure,never,,1
"""
# The studies have tests of their own, so their results are given, with rows that a query must leave out.
GIVEN = {
    "results.action_list (component, advice, saving_per_year, saving_lower_per_year, probability_of_saving, "
    "is_change_advised, rank)": "('a', 'A', 5, 1, 0.9, true, 2), ('b', 'B', 8, 2, 0.95, true, 1), "
    "('c', 'C', 0, 0, 0.5, false, 3)",
    "results.uncertainty (component, shape, shape_lower, b10_hours)": "('a', 3, 2, 900), "
    "('b', 1.5, 0.9, 100), ('c', 2, 1.1, 500)",
    "results.components (component, scenario, basis, failures, reason, availability, "
    "observed_availability)": (
        "('a', 'base', 'fit', 9, null, 0.9, 0.8), ('a', 'worse', 'fit', 9, null, 0.5, 0.8), "
        "('b', 'base', 'none', 1, 'thin', null, 0.7)"
    ),
    "results.forecasts (component, spares, spares_upper, cost)": "('a', 1, 2, null), ('b', 2, 4, 10), "
    "('c', 3, 6, 20)",
    "results.importance (system, scenario, unit, criticality)": "('s', 'base', 'u', 0.25), "
    "('s', 'base', 'v', 0.75), ('s', 'worse', 'u', 1), ('r', 'base', 'w', 0.5)",
    "results.crew_studies (study, crews, policy, availability, cost_per_year, is_recommended)": (
        "('s', 1, 'p', 0.9, 70, false), ('s', 2, 'p', 0.99, 50, true)"
    ),
    "history.fits (run_id, component, measure, distribution, status, shape, shape_lower, shape_upper)": (
        "(1, 'a', 'life', 'weibull', 'ok', 2, 1, 3), (1, 'a', 'repair', 'weibull', 'ok', 5, 4, 6), "
        "(1, 'a', 'life', 'lognormal', 'ok', null, null, null), (1, 'b', 'life', 'weibull', 'thin', 9, 9, 9)"
    ),
}
END = datetime(2024, 1, 31)
ANSWERS = {
    "What to change, and what it is worth": [("b", "B", 8, 2, 0.95), ("a", "A", 5, 1, 0.9)],
    "Components that wear out, beyond reasonable doubt": [("c", 2, 1.1, 500), ("a", 3, 2, 900)],
    "What each component's figures rest on": [("b", "none", 1, "thin"), ("a", "fit", 9, None)],
    "Modelled against observed availability": [("a", 0.9, 0.8), ("b", None, 0.7)],
    "Next year's spares and cost": [("c", 3, 6, 20), ("b", 2, 4, 10), ("a", 1, 2, None)],
    "Failures within a week of a renewal": [("pump", "P2", "3", "5", 24), ("pump", "P1", "1", "2", 72)],
    "How the Weibull shapes have moved": [("a", ANY, 2, 1, 3)],
    "The units that matter most to each system": [("r", "w", 0.5), ("s", "v", 0.75), ("s", "u", 0.25)],
    "The recommended crews": [("s", 2, "p", 0.99, 50)],
    "Rows to correct in the CMMS": [("orders.csv", 7, ANY)],
    "The latest runs, and why any failed": [
        (2, "failed", ANY, None, "why"),
        (1, "published", ANY, END, None),
    ],
    "Whether the results are current": [("failed", 1, 1, END, 0)],
}


def answers(connection):
    def plain(row):
        return tuple(float(cell) if isinstance(cell, Decimal) else cell for cell in row)

    return {title: list(map(plain, connection.execute(query).fetchall())) for title, query in QUERIES.items()}


@pytest.fixture(scope="session")
def plant(tmp_path_factory, empty_warehouse):
    site = Site(tmp_path_factory.mktemp("queries"), empty_warehouse)
    for kind, file in (("work_orders", "orders.csv"), ("assets", "assets.csv")):
        site.write(file, "").settings(f'[[source]]\nkind = "{kind}"\nfiles = "{file}"')
    site.write("assets.csv", "asset_id,asset_class,site\nP1,pump,mill\nP2,pump,mill\n")
    site.write("orders.csv", ORDERS).run(END.isoformat())
    with duckdb.connect(site.warehouse) as connection:
        for table, rows in GIVEN.items():
            connection.execute(f"delete from {table.split()[0]}; insert into {table} values {rows}")
        connection.execute(
            "insert into audit.runs by name select 2 as run_id, 'failed' as status, 'why' as error, "
            "finished_at as started_at from audit.runs"
        )
    return site


@pytest.mark.slow
def test_each_query_gives_its_answer_in_duckdb(plant):
    with duckdb.connect(plant.warehouse, read_only=True) as connection:
        assert answers(connection) == ANSWERS


def test_each_query_gives_its_answer_in_postgresql_with_the_default_schemas(
    plant, new_database, copy_to_postgres
):
    copy_to_postgres(plant, url := new_database(), tables_in(*PostgresSettings().schemas))
    with psycopg.connect(url) as connection:
        assert answers(connection) == ANSWERS


def test_each_query_finds_rows_in_the_demo(demo):
    """The given rows above cannot show that a filter names values that real results have."""
    with duckdb.connect(demo.warehouse, read_only=True) as connection:
        assert [title for title, rows in answers(connection).items() if not rows] == []
