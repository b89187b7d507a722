from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.transforms.lifetimes.plant import asset, at, codes, derive, frame, order, spans
from transforms.common.plant_settings import PlantSettings
from transforms.errors import ConfigurationError
from transforms.inputs.window import Window, find_window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import WORK_ORDERS
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS


def test_failures_replacements_and_the_end_close_lives():
    tables = derive(
        [order("failure", 100, 110), order("inspection", 200), order("replacement", 300, downtime_hours=5)],
        [asset()],
    )
    assert spans(tables) == [(100, 0, True), (190, 0, False), (695, 0, False)]
    assert spans(tables, "repair") == [(10, 0, True)]
    assert tables[LIFETIMES]["opening_order", "closing_order"].row(1) == ("f.csv:2", "f.csv:4")


def test_a_long_order_holds_later_ones_in_its_stop_and_failure_wins_a_tie():
    orders = [order("replacement", 100, 200), order("failure", 100, 101), order("replacement", 150, 160)]
    tables = derive([*orders, order("failure", 200, 210)], [asset()])
    assert tables[STOPS]["work_type", "stop_hours", "orders"].rows() == [("failure", 110, 4)]


def test_merge_within_joins_near_orders_without_inventing_a_repair_time():
    tables = derive([order("failure", 100), order("failure", 120)], [asset()], merge_within=24)
    assert spans(tables) == [(100, 0, True), (880, 0, False)]
    assert spans(tables, "repair") == []


def test_an_unknown_first_age_counts_only_toward_the_rate():
    tables = derive([order("failure", 400)], [asset(installed=-50)])
    assert spans(tables) == [(600, 0, False)]
    assert tables[POSITIONS]["failures", "exposure_hours"].rows() == [(1, 1000)]
    assert "unknown_age" in codes(tables)


def test_an_original_part_enters_late_and_so_does_one_renewed_before_the_window():
    register = [asset(installed=-50, is_original=True)]
    assert spans(derive([order("failure", 400)], register))[0] == (450, 50, True)
    assert spans(derive([order("failure", -20), order("failure", 400)], register))[0] == (420, 20, True)


def test_every_asset_of_a_class_has_its_parts():
    register = [asset(asset_id=name, asset_class="pump") for name in "AB"] + [asset(asset_id="C")]
    tables = derive(
        [order("failure", 10, part="seal"), order("inspection", 20)], register, listed=["pump/shaft"]
    )
    assert tables[POSITIONS]["component", "asset_id", "failures"].rows() == [
        ("C", "C", 0),
        ("pump/seal", "A", 1),
        ("pump/seal", "B", 0),
        ("pump/shaft", "A", 0),
        ("pump/shaft", "B", 0),
    ]


def test_cancelled_planned_and_later_orders_renew_nothing():
    orders = [order("failure", 10, status="cancelled"), order("replacement", 20, status="planned")]
    tables = derive([*orders, order("failure", 1001)], [asset()])
    assert spans(tables) == [(1000, 0, False)]
    assert codes(tables) == {"cancelled_orders", "planned_orders", "orders_after_as_of"}


def test_a_repair_still_going_at_the_end_gives_no_length_and_no_new_life():
    tables = derive([order("failure", 990, 1050)], [asset()])
    assert spans(tables) == [(990, 0, True)]
    assert spans(tables, "repair") == []
    assert tables[POSITIONS]["downtime_hours", "current_age_hours"].rows() == [(10, 0)]


def test_orders_outside_service_are_reported_but_the_day_of_retirement_counts():
    orders = [
        order("failure", 5),
        order("failure", 250),
        order("failure", 500),
        order("other", 9, asset_id="Z"),
    ]
    tables = derive(orders, [asset(installed=24, retired=240)])
    assert spans(tables) == [(226, 0, True)]
    assert codes(tables) >= {"order_before_installation", "order_after_retirement", "unregistered_asset"}


def test_alarms_split_a_life_and_other_endings_suspend():
    orders = [order("alarm", 50), order("alarm", 60), order("failure", 80), order("failure", 200)]
    tables = derive([*orders, order("alarm", 300), order("replacement", 310)], [asset()])
    assert spans(tables, "to_alarm") == [(50, 0, True), (120, 0, False), (100, 0, True), (690, 0, False)]
    assert spans(tables, "alarm_to_failure") == [(30, 0, True), (10, 0, False)]


def test_hours_per_year_scale_lives_but_not_repairs():
    tables = derive(
        [order("failure", 100, 110)], [asset(-100, is_original=True, operating_hours_per_year=4380)]
    )
    assert spans(tables) == [(100, 50, True), (445, 0, False)]
    assert spans(tables, "repair") == [(10, 0, True)]


def test_meters_are_interpolated_and_extended_at_the_mean_rate():
    tables = derive([order("failure", 300)], [asset()], meters=[(0, 0), (200, 200), (600, 300)])
    assert spans(tables) == [(225, 0, True), (75 + 200, 0, False)]


@pytest.mark.parametrize(
    ("meters", "code"),
    [
        ([(0, 0), (200, 100), (400, 9200), (600, 300), (1000, 500)], "stray_meter_reading"),
        ([(0, 7000), (400, 7200), (600, 10), (1000, 210)], "meter_jump"),
    ],
)
def test_a_mistyped_or_replaced_meter_is_bridged_and_reported(meters, code):
    tables = derive(assets=[asset()], meters=meters)
    assert spans(tables) == [(500, 0, False)]
    assert codes(tables) == {code}


def test_a_lone_reading_and_mixed_clocks_are_reported():
    register = [
        asset(None, asset_class="x"),
        asset(asset_id="B", asset_class="x", operating_hours_per_year=10),
    ]
    assert codes(derive(assets=register, meters=[(5, 5)])) >= {"meter_unused", "mixed_clocks"}


def test_a_mistyped_finish_that_swallows_later_failures_is_reported():
    assert codes(derive([order("failure", 10, 90_000), order("failure", 500)], [asset()])) == {"long_stop"}


def test_a_failure_at_age_zero_is_reported():
    tables = derive([order("failure", 0)], [asset()])
    assert spans(tables) == [(1000, 0, False)]
    assert "zero_length_life" in codes(tables)


def test_only_the_asset_that_fell_silent_is_named():
    orders = [
        order("inspection", when, asset_id=name, asset_class="pump")
        for name, last in (("A", 1000), ("B", 300))
        for when in range(0, last, 20)
    ]
    assert derive(orders)[FINDINGS].filter(pl.col("code") == "silent_asset")["subject"].to_list() == ["B"]


def test_the_default_window_ignores_cancelled_and_future_orders():
    orders = [order("failure", 0, status="cancelled"), order("failure", 10, 30), order("replacement", 90_000)]
    assert find_window(frame(WORK_ORDERS, orders), PlantSettings(), date(2021, 1, 1)) == Window(
        at(10), at(30), has_strays=True
    )


@pytest.mark.parametrize(
    ("plant", "words"), [({"as_of": "2031-01-01"}, "future"), ({"as_of": "2019-01-01"}, "after it ends")]
)
def test_an_impossible_window_is_refused(plant, words):
    with pytest.raises(ConfigurationError, match=words):
        find_window(frame(WORK_ORDERS, [order("failure", 0)]), PlantSettings(**plant), date(2021, 1, 1))


def lives_by_walking(events, end):
    """The rules, one order at a time."""
    found, up_since = [], 0
    for begins, is_planned, length in sorted(events):
        if begins > up_since:
            found.append((begins - up_since, 0, not is_planned))
        up_since = max(up_since, begins + length)
    return found + [(end - up_since, 0, False)] * (end > up_since)


EVENTS = st.lists(st.tuples(st.integers(1, 60), st.booleans(), st.integers(0, 12)), max_size=12)


@pytest.mark.slow
@settings(max_examples=30, derandomize=True, deadline=None)
@given(EVENTS, EVENTS)
def test_lives_match_a_plain_walk_and_time_adds_up(first, second):
    orders = [
        order("replacement" if is_planned else "failure", begins, begins + length, asset_id=name)
        for name, events in (("B", second), ("A", first))
        for begins, is_planned, length in events
    ]
    tables = derive(orders, [asset(), asset(asset_id="B")], end=60)
    assert spans(tables) == lives_by_walking(first, 60) + lives_by_walking(second, 60)
    assert (tables[POSITIONS]["exposure_hours"] + tables[POSITIONS]["downtime_hours"]).to_list() == [60, 60]
