from datetime import datetime

import polars as pl
import pytest

from tests.harness.random_plant import END, MONTHS, START, RandomPlant
from tests.transforms.lifetimes.plant import asset, at, order
from tests.transforms.plant.star import Star
from transforms.inputs.window import Window
from transforms.plant import star as star_module
from warehouse.kpis import KPIS
from warehouse.tables.plant import ASSET_MONTHS

ROLLED_UP = "from bi.asset_months join bi.asset_ancestors using (asset_id)"


@pytest.mark.parametrize("seed", range(8))
def test_any_roll_up_equals_a_count_hour_by_hour(seed):
    plant = RandomPlant(seed)
    star = Star(plant.orders, plant.assets.values(), Window(START, END))
    names = [name for name in ASSET_MONTHS.column_names[2:] if name != "valued_cost"]
    sums = ", ".join(f"coalesce(sum({name}), 0)" for name in names)
    rows = star.rows(f"select ancestor_id, month, {sums} {ROLLED_UP} group by all")
    assert len(rows) == len(plant.assets) * len(MONTHS)
    for top, month, *found in rows:
        counted = plant.total(plant.below(top), [month])
        assert dict(zip(names, found, strict=True)) == pytest.approx({name: counted[name] for name in names})
    formulas = ", ".join(kpi.sql for kpi in KPIS.values())
    for top, *found in star.rows(f"select ancestor_id, {formulas} {ROLLED_UP} group by all"):
        assert dict(zip(KPIS, found, strict=True)) == pytest.approx(plant.kpis(plant.below(top)))
    drilled = star.rows("select count(distinct work_order_id), sum(cost) from bi.orders where is_counted")
    assert drilled[0] == pytest.approx(star.sums("orders", "cost"))
    assert star.column("select is_equal from audit.ledger_checks") == [True] * 3


@pytest.mark.parametrize("spoil", [lambda rows: rows.tail(-1), lambda rows: pl.concat([rows, rows.head(1)])])
def test_a_lost_or_doubled_order_fails_the_check_and_withholds_the_months(monkeypatch, spoil):
    count_orders = star_module.count_orders
    monkeypatch.setattr(star_module, "count_orders", lambda *given: spoil(count_orders(*given)))
    star = Star([order("failure", 5, 6, cost=70), order("other", 900, cost=30)])
    assert star.rows("select measure, in_ledger from audit.ledger_checks where not is_equal") == [
        ("cost", 100),
        ("orders", 2),
    ]
    assert "ledger_mismatch" in star.codes
    assert star.rows("from bi.asset_months") == []


def test_a_log_without_ends_has_no_downtime_or_availability_in_any_month_or_view():
    star = Star([order("failure", 5), order("failure", 5, part="seal"), order("inspection", 900)])
    assert star.kpi("mtbf_hours") == 91 * 24
    unknown = ("unplanned_downtime_hours", "planned_downtime_hours", "cost", "pm_due", "backlog_orders")
    assert star.sums(*unknown) == (None,) * 5
    assert star.kpi("availability") is star.kpi("availability_without_planned", "failures = 0") is None
    assert star.rows("select count(availability), count(downtime_hours) from bi.monthly_kpis") == [(0, 0)]
    assert star.column("select count(downtime_hours) from bi.asset_kpis") == [0]


def test_a_failure_of_unknown_length_counts_at_the_mttr_of_the_others():
    star = Star([order("failure", 5, 15), order("failure", 50, 80), order("failure", 900)])
    assert star.column("select unplanned_downtime_hours from bi.asset_months order by month") == [40, None, 0]
    assert star.kpi("availability") == pytest.approx(1 - 60 / (91 * 24))
    assert star.kpi("timed_share") == pytest.approx(2 / 3)
    assert star.kpi("availability", "month = '2020-02-01'") is None
    assert star.column("select downtime_hours from bi.monthly_kpis order by month") == [40, None, 0]


def test_with_dates_alone_a_repair_lasts_the_difference_of_its_dates():
    star = Star([order("failure", 24, 72), order("failure", 240, 240), order("failure", 960, 960)])
    assert star.kpi("mttr_hours") == 16
    assert star.kpi("availability", "month > '2020-01-01'") is None


def test_stops_that_share_only_a_date_count_apart():
    orders = [order("failure", when, part=part) for when in (24, 54) for part in ("seal", "shaft")]
    assert Star(orders).sums("failures") == (3,)
    assert Star(orders, plant={"merge_within": "1 h"}).sums("failures") == (2,)


def test_an_asset_has_no_hours_before_it_evidently_came_or_after_it_went():
    always = [order("failure", when, asset_id="B") for when in range(10, 2184, 10)]
    for_a_while = [order("failure", when) for when in range(800, 1001, 10)]
    star = Star([*always, *for_a_while])
    assert star.sums("observed_hours", "failures", where="asset_id = 'A'") == (220, 21)
    assert star.column("select subject from audit.findings where code = 'hours_trimmed'") == ["A"]
    registered = Star([*always, *for_a_while], [asset(retired=2000)])
    assert registered.sums("observed_hours", where="asset_id = 'A'") == (2000,)


def test_a_stop_from_before_the_history_is_downtime_and_no_failure():
    assert Star([order("failure", -10, 30)]).sums("failures", "unplanned_downtime_hours") == (0, 30)


def test_merge_within_joins_the_failures_of_different_parts():
    orders = [order("failure", 5, 7, part="seal"), order("failure", 9, 12, part="shaft")]
    assert Star(orders, plant={"merge_within": "3 h"}).sums("failures", "repair_hours") == (1, 5)


def test_planned_downtime_is_the_work_and_not_the_wait():
    waited = order("replacement", 0, 205, started_at=at(200))
    assert Star([waited, order("inspection", 300, 600)]).sums("planned_downtime_hours") == (5,)
    stated = [order("inspection", 10, 30, downtime_hours=2), order("inspection", 50, 60)]
    assert Star(stated).sums("planned_downtime_hours", "untimed_planned_jobs") == (2, 0)


def test_work_is_on_time_until_its_due_day_and_the_grace_are_over():
    due = {"due_at": at(240), "status": "closed"}
    orders = [order("inspection", 0, done, **due) for done in (263.9, 264, 311, 312, None)]
    orders.append(order("inspection", 0, status="open", due_at=at(89 * 24)))
    assert Star(orders).sums("pm_due", "pm_on_time", "pm_undated") == (5, 1, 1)
    assert Star(orders, pm_grace="3 days").sums("pm_due", "pm_on_time") == (4, 4)


def test_months_and_due_days_are_those_of_the_plants_own_clock():
    first_of_february = datetime(2020, 1, 31, 13)
    job = {
        "asset_id": "A",
        "work_type": "inspection",
        "occurred_at": first_of_february,
        "due_at": first_of_february,
    }
    star = Star([job | {"finished_at": datetime(2020, 2, 1, 12)}], plant={"timezone": "Australia/Sydney"})
    assert star.sums("orders", "pm_on_time", "observed_hours", where="month = '2020-02-01'") == (
        1,
        1,
        29 * 24,
    )
    assert star.column("select month from bi.orders") == [datetime(2020, 2, 1)]


def test_keep_months_bounds_the_months_and_keeps_the_older_backlog():
    star = Star(
        [order("other", 0, status="planned"), order("failure", 5, 9, cost=1, status="closed")], keep_months=2
    )
    assert star.rows("select backlog_orders, backlog_age_days, cost from bi.asset_months order by month") == [
        (1, 60, 0),
        (1, 91, 0),
    ]
    assert star.rows("select status, month from bi.orders") == [("planned", None)]
    assert "months_left_out" in star.codes


def test_no_cost_is_lost_outside_an_assets_service_or_at_the_last_moment():
    orders = [order("other", when, cost=10) for when in (5, 2000, 91 * 24)]
    star = Star(orders, [asset(installed=800, retired=900)])
    assert star.sums("cost", "observed_hours") == (30, 100)
    assert star.column("select sum(cost) from bi.orders where is_counted") == [30]


def test_a_locations_value_includes_those_below_it():
    assets = [
        asset(asset_id="MILL", replacement_value=1000),
        asset(asset_id="A", parent_id="MILL", asset_class="pump", replacement_value=300),
        asset(asset_id="B", parent_id="MILL", asset_class="pump"),
        asset(asset_id="C", asset_class="pump"),
    ]
    star = Star([order("other", 5, asset_id=name, cost=10) for name in "ABC"], assets)
    assert star.kpi("cost_to_value") == pytest.approx(20 / (1000 * 91 / 365))
