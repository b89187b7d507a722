"""The budget in `bi`, the report, the workbook and Python, against a small ledger."""

import zipfile

import pytest

import meantime

SETTINGS = """
    [plant]
    history_start = 2022-07-01
    as_of = 2025-01-15
    [budget]
    years = 3
    cap_per_year = 5000
    [[source]]
    kind = "work_orders"
    files = "orders.csv"
    [[source]]
    kind = "assets"
    files = "assets.csv"
    [[source]]
    kind = "components"
    files = "parts.csv"
"""
ASSETS = """
    asset_id,asset_class,installed_at,is_original
    P1,pump,2020-01-01,yes
    M1,main,1970-01-01,yes
"""
PARTS = """
    component,scale_hours,shape,failure_cost,pm_cost
    pump,9000,3,1000,300
    main,525600,4,5000,100
"""
ORDERS = """
    asset_id,work_type,occurred_at,cost
    P1,failure,2022-09-10,5
    P1,failure,2023-03-10,10
    P1,failure,2024-03-10,20
    P1,replacement,2024-08-10,40
    P1,inspection,2024-09-10,80
    P1,failure,2025-01-10,160
"""


def test_the_outlook_follows_whole_past_years_at_the_same_prices(site, page_of):
    site.write("meantime.toml", SETTINGS).write("assets.csv", ASSETS).write("parts.csv", PARTS)
    site.write("orders.csv", ORDERS).run()
    years = site.rows(
        "select year, year(min(first_month)), sum(booked_cost), sum(actual_cost), "
        "sum(current_cost), sum(cost) "
        "from bi.budget group by year order by year"
    )
    assert [row[:4] for row in years[:3]] == [
        (-1, 2023, 10, 1000),
        (0, 2024, 140, 1300),
        (1, 2025, None, None),
    ]
    by_component = meantime.read_table(site.root, "budget")["year", "cost", "current_cost"]
    by_component = by_component.group_by("year").sum().sort("year")
    assert [row[4] for row in years[2:]] == pytest.approx(by_component["current_cost"].to_list())
    assert [row[5] for row in years[2:]] == pytest.approx(by_component["cost"].to_list())

    section = page_of(site).sections["budget"]
    for words in (
        "Booked on orders",
        "Past jobs at the same prices",
        "Under the advice",
        "The plan 5,000 1 ",
    ):
        assert words in section
    assert site.invoke("export").returncode == 0
    with zipfile.ZipFile(site.root / "output" / "results.xlsx") as book:
        assert '<sheet name="budget"' in book.read("xl/workbook.xml").decode()
