"""Records that are not what they seem."""

import polars as pl
import pytest

from tests.transforms.lifetimes.plant import START, asset, at, codes, derive, order, spans
from transforms.reliability.components.evidence import gather_evidence
from warehouse.tables.audit import FINDINGS
from warehouse.tables.lifetimes import LIFETIMES, MONTHLY_TOTALS, POSITIONS, STOPS

DAY = 24


def evidence(tables):
    [only] = gather_evidence(
        tables[LIFETIMES], tables[POSITIONS], tables[STOPS], tables[STOPS].clear()
    ).values()
    return only


def log(file, work_type, hours, **more):
    return [order(work_type, when, file=file, cost=1.0, **more) for when in hours]


CHANGES = log("changes.csv", "replacement", range(0, 10_000, 1000))
FAILURES = log("failures.csv", "failure", range(7100, 10_000, 250))


def test_observation_starts_with_a_failure_log_that_began_later():
    tables = derive(CHANGES + FAILURES, end=10_000)
    assert tables[POSITIONS]["observed_from", "exposure_hours", "entry_age_hours"].rows() == [
        (at(7100), 2900, 100)
    ]
    assert tables[MONTHLY_TOTALS]["observed_hours"].sum() == 2900
    assert "late_log" in codes(tables)


@pytest.mark.parametrize(
    ("orders", "register"),
    [
        (CHANGES + FAILURES, [asset()]),
        (CHANGES + [each | {"file": "changes.csv"} for each in FAILURES], []),
    ],
    ids=["new assets may be wearing out", "one log"],
)
def test_a_late_first_failure_that_could_be_real_is_only_pointed_out(orders, register):
    tables = derive(orders, register, end=10_000)
    assert tables[POSITIONS]["observed_from"].to_list() == [START]
    assert "history_start" in tables[FINDINGS].filter(code="late_log")["message"].item()


def test_each_site_is_observed_from_the_start_of_its_own_log():
    north = log("north.csv", "failure", range(0, 10_000, 250), asset_id="N")
    register = [asset(None, asset_id=name, site=name[0]) for name in ("A", "A2", "N", "N2")]
    tables = derive(north + FAILURES, register, end=10_000)
    assert tables[POSITIONS]["observed_from"].to_list() == [at(7100), at(7100), START, START]


def test_files_that_follow_each_other_are_one_log():
    orders = log("spring.csv", "failure", range(0, 7000, 250), asset_id="B") + FAILURES
    assert "late_log" not in codes(derive(orders, end=10_000))


def test_a_failure_log_that_ended_early_is_pointed_out():
    assert "ended_log" in codes(derive(CHANGES + log("f.csv", "failure", range(50, 3000, 200)), end=10_000))


def test_failures_inside_an_order_overrule_its_finish():
    later = [order("failure", day * DAY, day * DAY + 2) for day in (10, 20, 30)]
    tables = derive([order("failure", DAY, 40 * DAY), *later], [asset()])
    assert tables[STOPS]["stop_hours"].to_list() == [None, 2, 2, 2]
    assert codes(tables) == {"late_close"}


@pytest.mark.parametrize(("downtime", "stops"), [(None, [39 * DAY]), (39 * DAY, [39 * DAY]), (5, [5, None])])
def test_one_failure_inside_an_order_overrules_it_only_with_a_shorter_downtime(downtime, stops):
    orders = [order("failure", DAY, 40 * DAY, downtime_hours=downtime), order("failure", 10 * DAY)]
    tables = derive(orders, [asset()])
    assert tables[STOPS]["stop_hours"].to_list() == stops
    assert codes(tables) == {"late_close"}


def test_same_day_repairs_count_toward_the_mean_repair_time():
    same_day = [order("failure", day * DAY, day * DAY) for day in (1, 3, 5)]
    tables = derive([*same_day, order("failure", 10 * DAY, 12 * DAY)], [asset()])
    assert evidence(tables).mttr_hours == 12
    assert tables[LIFETIMES].filter(last_good_hours=0)["measure", "age_hours"].rows() == [("repair", 24)] * 3
    assert tables[MONTHLY_TOTALS]["timed_repairs"].sum() == 4
    assert "date_only_repairs" in codes(tables)
    with_times = derive([*same_day, order("failure", 240, 245)], [asset()])
    assert evidence(with_times).mttr_hours == 5


def test_a_stated_downtime_times_a_same_day_repair():
    assert spans(derive([order("failure", DAY, DAY, downtime_hours=3)]), "repair") == [(3, 0, True)]


def test_servicing_lowers_availability_once_and_only_by_its_stated_downtime():
    orders = [
        order("failure", 100, 110),
        order("other", 105, downtime_hours=10),
        order("inspection", 112, downtime_hours=8),
        order("inspection", 300, 600),
        order("other", 990, downtime_hours=50),
    ]
    tables = derive(orders, [asset()])
    assert evidence(tables).availability == pytest.approx(1 - (10 + 10 + 10) / 1000)
    assert spans(tables) == [(100, 0, True), (890, 0, False)]


def test_an_asset_that_fell_silent_has_that_time_marked_unless_its_meter_runs():
    orders = [
        order("failure", when, asset_id=name, asset_class="pump")
        for name, last in (("A", 300), ("B", 1000))
        for when in range(20, last + 1, 20)
    ]
    assert derive(orders)[POSITIONS]["silent_hours"].to_list() == [680, 0]
    metered = derive(orders, meters=[(0, 0), (900, 800)])
    assert metered[POSITIONS]["silent_hours"].to_list() == [0, 0]
    assert "silent_asset" not in codes(metered)


def test_the_time_before_its_first_order_is_a_gap_only_for_an_asset_that_was_installed():
    orders = [
        order("failure", when, asset_id=name, asset_class="pump")
        for name, first, last in (("A", 400, 600), ("B", 20, 1000))
        for when in range(first, last + 1, 20)
    ]
    assert derive(orders)[POSITIONS]["silent_hours"].to_list() == [380, 0]
    installed = [asset(0, asset_id=name, asset_class="pump") for name in "AB"]
    assert derive(orders, installed)[POSITIONS]["silent_hours"].to_list() == [0, 0]


def test_a_list_of_failures_alone_is_doubted():
    orders = [
        order("failure", 50 + 80 * number, asset_id=f"A{number}", asset_class="x") for number in range(12)
    ]
    assert "no_survivors" in codes(derive(orders))
    assert "no_survivors" not in codes(derive(orders, [asset(asset_id="B", asset_class="x")]))


def test_ages_at_the_start_of_observation():
    register = [
        asset(-50, asset_id="A", is_original=True),
        asset(-50, asset_id="B"),
        asset(10, asset_id="C"),
        asset(None, asset_id="D"),
    ]
    ages = derive([], register)[POSITIONS].select(pl.col("entry_age_hours", "asset_age_hours"))
    assert ages.rows() == [(50, 50), (None, 50), (0, 0), (None, None)]
