"""One synthetic plant with several habits of planned work, whose model must give its own books."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from flows.presentation.books import plant_totals
from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.steps import Steps, directly
from tests.harness.practices import INTERVAL, follow
from transforms.common.frames import frame_of
from transforms.inputs.window import Window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST, COST_SENSITIVITY
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, WORK_ORDERS
from warehouse.tables.reconciliation import RECONCILIATION
from warehouse.tables.worklists import DUE_LIST

START, YEARS, UNITS = datetime(2018, 1, 1), 5, 40
HOURS, STEADY = YEARS * 8760, ("calendar", "skipped", "half early", "at random")


def _unplanned(lives):
    return [(unit, time, False) for unit, own in enumerate(lives.cumsum(axis=1)) for time in own[own < HOURS]]


dice = np.random.default_rng(1)
HISTORIES = {habit: follow(habit, UNITS, HOURS) for habit in STEADY} | {
    "unfailed": follow("tidy", UNITS, HOURS, scale=1e6),
    "young": _unplanned(1.6 * HOURS * dice.weibull(4, (200, 2))),
    "unseen": _unplanned(3 * HOURS * dice.weibull(0.8, (200, 4))),
    # The sheet's interval is neither kept nor booked.
    "denied": _unplanned(3000 * dice.weibull(3, (UNITS, 30))),
    "four": [(0, HOURS - 24.0 * days, False) for days in (17, 10, 9, 2)],
}
FLEETS = dict.fromkeys(HISTORIES, UNITS) | {"young": 200, "unseen": 200, "four": 1}


@pytest.fixture(scope="module")
def steps():
    line, end = {"file": "planted.csv", "line": 2}, START + timedelta(hours=HOURS)
    assets = [
        line
        | {"asset_id": f"{name} {unit}", "asset_class": name}
        | {"installed_at": end - timedelta(days=20) if name == "four" else START}
        for name, units in FLEETS.items()
        for unit in range(units)
    ]
    orders = [
        line
        | {"asset_id": f"{name} {unit}", "occurred_at": START + timedelta(hours=time)}
        | {"work_type": "replacement" if is_planned else "failure", "cost": 100.0 if is_planned else 900.0}
        for name, rows in HISTORIES.items()
        for unit, time, is_planned in rows
    ]
    sheet = [line | {"component": "denied", "scenario": "base", "current_interval_hours": 1000.0}]
    given = {ASSETS: assets, WORK_ORDERS: orders, COMPONENT_SHEET: sheet}
    settings = {"fit": {"engine": "batched"}, "costs": {"failure_cost": 900, "pm_cost": 100}}
    project = Project(Path(), Configuration.model_validate(settings))
    found = Steps(directly, {table: frame_of(table, rows) for table, rows in given.items()})
    advance(Analysis(found, project, Window(START, end)))
    assert found[FINDINGS].filter(severity="error").rows() == []
    return found


def row(steps, table, name, **equal):
    [found] = steps[table].filter(component=name, **equal).to_dicts()
    return found


def yearly(name, since=0):
    jobs = [is_planned for _, time, is_planned in HISTORIES[name] if time >= since * 8760]
    return (len(jobs) - sum(jobs)) / (YEARS - since), sum(jobs) / (YEARS - since)


@pytest.mark.parametrize("name", STEADY)
def test_today_and_next_year_are_what_a_steady_plant_does(steps, name):
    (failures, planned), forecast = yearly(name), row(steps, FORECASTS, name)
    cost = row(steps, ACTION_LIST, name)["current_cost_per_year"]
    assert cost == pytest.approx(900 * failures + 100 * planned, rel=0.08)
    assert (forecast["failures"], forecast["replacements"]) == pytest.approx((failures, planned), rel=0.12)
    assert row(steps, RECONCILIATION, name, measure="cost")["modelled_per_year"] == pytest.approx(cost)


@pytest.mark.parametrize("name", [*STEADY, "unfailed"])
def test_the_actual_figures_are_the_ledgers(steps, name):
    (failures, planned), own = yearly(name, since=YEARS - 3), steps[RECONCILIATION].filter(component=name)
    cost = 900 * failures + 100 * planned
    assert own["actual_per_year"].to_list() == pytest.approx([cost, failures, planned])
    assert own["booked_per_year"][0] == pytest.approx(cost)
    assert own["last_year"][1:].to_list() == list(yearly(name, since=YEARS - 1))
    assert set(own["cause"]) <= ({"agrees", "chance"} if failures else {"agrees", "not_modelled"})


def test_each_practice_is_named(steps):
    named = [row(steps, ACTION_LIST, name)["practice"] for name in (*STEADY, "young")]
    assert named == ["by_calendar", "by_age", "irregular", "irregular", "none"]
    assert row(steps, ACTION_LIST, "at random")["current_interval_hours"] is None


def test_a_gap_that_nothing_explains_withholds_the_saving(steps):
    advice = row(steps, ACTION_LIST, "denied")
    assert (advice["obstacle"], advice["is_change_advised"]) == ("unreconciled", False)
    assert (advice["saving_per_year"], advice["advised_saving_per_year"]) == (None, 0)
    assert steps[RECONCILIATION].filter(component="denied")["cause"].to_list() == ["unexplained"] * 2 + [
        "records"
    ]
    warned = set(steps[FINDINGS].filter(code="unreconciled")["subject"])
    assert warned - {"four"} == {"denied"}


def test_a_young_fleet_explains_its_gap_and_keeps_its_advice(steps):
    assert row(steps, RECONCILIATION, "young", measure="failures")["cause"] == "young_fleet"
    assert row(steps, ACTION_LIST, "young")["is_change_advised"]


def test_work_with_no_failure_stays_in_the_budget_and_is_lengthened_by_a_step(steps):
    advice, jobs = row(steps, ACTION_LIST, "unfailed"), UNITS * 8760 / INTERVAL
    assert (advice["action"], advice["is_step"]) == ("change_interval", True)
    assert advice["advised_interval_hours"] == pytest.approx(1.25 * INTERVAL, rel=0.02)
    assert advice["saving_per_year"] == pytest.approx(100 * jobs / 5, rel=0.05)
    assert row(steps, FORECASTS, "unfailed")["cost"] == pytest.approx(100 * jobs, rel=0.02)
    assert steps[DUE_LIST].filter(component="unfailed").height == UNITS


def test_wear_out_past_the_ages_seen_is_not_known(steps):
    advice = row(steps, ACTION_LIST, "unseen")
    assert (advice["obstacle"], advice["advice"][:9]) == ("ages_not_seen", "Not known")


def test_no_saving_passes_what_its_break_even_ratio_allows(steps):
    even = steps[ACTION_LIST].select("component", "break_even_cost_ratio").drop_nulls()
    rows = steps[COST_SENSITIVITY].join(even, on="component")
    assert rows.height
    for ratio, saved, from_ratio in rows["cost_ratio", "saving_share", "break_even_cost_ratio"].rows():
        assert saved <= max(1 - 0.98 * from_ratio / ratio, 0) + 1e-9


def test_the_plants_totals_name_what_makes_the_gap():
    sums = [
        ("failures", "agrees", 100.0, 101.0),
        ("failures", "trend", 20.0, 55.0),
        ("cost", "chance", 9.0, 9.5),
    ]
    failures, cost = plant_totals(sums)
    assert (failures.actual, failures.modelled) == (120, 156)
    assert failures.verdict == "The model is 30% higher, from a trend."
    assert cost.verdict == "They agree within 10%."
