from datetime import date, datetime, timedelta

import numpy as np
import pytest

from flows.run.stages.histories import derive_lives
from transforms.common.frames import frame_of
from transforms.common.plant_settings import PlantSettings
from transforms.inputs.window import find_window
from warehouse.tables.inputs import WORK_ORDERS

START, LATER = datetime(2012, 1, 1), date(2200, 1, 1)


def steady_log(seed=0, orders=600, days=3000):
    return [
        START + timedelta(days=each) for each in np.sort(np.random.default_rng(seed).uniform(0, days, orders))
    ]


def window_of(times, *others, today=LATER):
    rows = [{"occurred_at": each, "work_type": "failure"} for each in times]
    return find_window(frame_of(WORK_ORDERS, [*rows, *others]), PlantSettings(), today)


@pytest.mark.parametrize("days_late", [[365], [365] * 20, [150, 400, 25_000], range(120, 1500, 120)])
def test_strays_do_not_move_the_end_on_any_day_of_the_run(days_late):
    log = steady_log()
    strays = [log[-1] + timedelta(days=each) for each in days_late]
    found = {window_of(log + strays, today=day) for day in (log[-1].date(), strays[0].date(), LATER)}
    assert [(each.end, each.has_strays) for each in found] == [(log[-1], True)]


def test_a_mistyped_finish_does_not_move_the_end():
    log = steady_log()
    assert window_of(log, {"occurred_at": log[-5], "finished_at": datetime(2031, 1, 1)}).end == log[-1]


def test_steady_logs_keep_their_last_order_and_so_does_one_that_resumes():
    assert not any(window_of(steady_log(seed, orders=40)).has_strays for seed in range(60))
    log = steady_log()
    assert window_of(log[:400] + log[500:]).end == log[-1]


def test_work_booked_ahead_at_the_usual_pace_never_counts_as_history():
    log = steady_log()
    booked = [
        {"occurred_at": log[-1] + timedelta(days=day), "work_type": "other"} for day in range(5, 365, 5)
    ]
    days = (log[-1].date() + timedelta(days=each) for each in (0, 100))
    assert {window_of(log, *booked, today=day).end for day in days} == {log[-1]}


@pytest.mark.parametrize("cost", ["", "900"])
def test_a_late_order_is_reported_and_leaves_the_fleet_in_service(site, cost):
    log = steady_log()
    late = log[-1] + timedelta(days=365)
    lines = [f"P{at % 4},failure,{each:%Y-%m-%d},{cost}" for at, each in enumerate([*log, late])]
    site.write("orders.csv", "\n".join(["asset_id,work_type,occurred_at,cost", *lines]))
    site.write("meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "orders.csv"')
    found = site.compute(through=derive_lives)
    [message] = found.column("select message from audit.findings where code = 'stray_late_orders'")
    assert "1 order(s)" in message and "line 602" in message and ("results.fits" in message) == bool(cost)
    assert found.rows("select max(observed_to)::date, sum(silent_hours) from core.positions") == [
        (log[-1].date(), 0)
    ]
    assert found.column("select max(ended_at)::date from core.lifetimes") == [
        (late if cost else log[-1]).date()
    ]
