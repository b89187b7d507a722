"""Synthetic liners, whose wear is a gamma process that is read every ten days and fails at 10."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from flows.run.stages.decisions import advise_on_replacement
from flows.run.stages.rcm import compare_costs

START, DAYS, ASSETS = datetime(2021, 1, 1), 700, 12
SETTINGS = """
[plant]
history_start = 2021-01-01
as_of = 2022-12-02
[costs]
failure_cost = 10000
pm_cost = 1000
mttr_hours = 8
[[source]]
kind = "work_orders"
files = "orders.csv"
defaults = { asset_class = "liner" }
"""
READINGS = '[[source]]\nkind = "readings"\nfiles = "readings.csv"\n'
LIMIT = '[[condition]]\ncomponent = "liner"\nquantity = "wear"\nlimit = 10\n'
CREWS = """
[crew_study.c]
component = "liner"
required = 11
crews = [1]
replications = 20
sensitivity_replications = 2
"""
MODES = '[[source]]\nkind = "failure_modes"\nfiles = "modes.csv"\n'


def on(day):
    return START + timedelta(days=float(day))


def write_liners(site, settings, *, more_readings=(), warns=False):
    """Gives each liner's present wear. Where it `warns`, E1 comes a day before each failure; E2 is noise."""
    generator, present = np.random.default_rng(0), {}
    orders, readings = (
        ["asset_id,work_type,occurred_at,failure_mode"],
        ["asset_id,read_at,quantity,value,unit"],
    )
    for asset in (f"L{number}" for number in range(ASSETS)):
        wear = generator.uniform(0, 8)
        for day in range(1, DAYS):
            wear += generator.gamma(0.25, 0.3)
            if wear >= 10:
                orders += [f"{asset},failure,{on(day - 0.1)},", *[f"{asset},other,{on(day - 1)},E1"] * warns]
                wear = 0
            if generator.random() < 0.02:
                orders.append(f"{asset},other,{on(day + 0.3)},E2")
            if day % 10 == 9:
                readings.append(f"{asset},{on(day)},wear,{wear + 1e-4 * day:.4f},mm")
        present[asset] = wear
    orders += [f"{asset},other,{on(DAYS - 0.5)},E1" for asset in ["L0"] * warns]
    site.write("orders.csv", "\n".join(orders) + "\n").write("meantime.toml", SETTINGS + settings)
    site.write("readings.csv", "\n".join([*readings, *more_readings]) + "\n")
    return present


def test_the_limit_gives_the_remaining_life_the_advice_and_the_lists(site):
    wear = write_liners(
        site,
        READINGS + LIMIT + '[spares]\nlead_time = "30 days"\n' + CREWS,
    )
    found = site.compute()
    left = dict(
        found.rows("select asset_id, remaining_hours from results.remaining_life where basis = 'limit'")
    )
    assert left == pytest.approx(
        {name: (10 - each) / 0.075 * 24 for name, each in wear.items()}, rel=0.15, abs=150
    )
    [(task, limit, cost, by_age, failing, today)] = found.rows(
        "select task, action_limit, condition_cost_per_year, age_cost_per_year, failure_cost_per_year, "
        "current_cost_per_year from results.action_list "
        "join results.condition_models using (component) where is_useful"
    )
    assert (task, 7.5 < limit < 9.2, cost < by_age < failing) == ("condition_replacement", True, True)
    assert failing == pytest.approx(today, rel=0.1)
    due = found.column(
        "select asset_id from results.due_list where task = 'condition_replacement' order by due_at"
    )
    most, least = max(wear, key=wear.get), min(wear, key=wear.get)
    assert (len(due), most in due[:2], least in due[-2:]) == (ASSETS, True, True)
    chances = dict(found.rows("select asset_id, failure_probability_30_days from results.position_forecasts"))
    assert chances[most] > 0.8 > 0.01 > chances[least]
    assert found.column("select needed_by_readings from results.spares") == pytest.approx(
        [sum(chances.values())]
    )
    assert "Its readings" in found.column("select reason from results.watch_list order by rank")[0]
    assert found.column("select source from results.crew_inputs where stage = 'alarm_to_failure'") == [
        "readings"
    ]


def plan(site, settings, through=advise_on_replacement):
    write_liners(site, READINGS + LIMIT + settings)
    found = site.compute(through=through)
    columns = "action_limit, reading_interval_hours, missed_share"
    return found, *found.rows(f"select {columns} from results.condition_models where is_useful")[0]


def test_dear_readings_are_fewer_and_slow_action_starts_sooner(site):
    _, limit, gap, _ = plan(site, "reading_cost = 1")
    _, early, _, _ = plan(site, 'reading_cost = 1\ntime_to_act = "3 weeks"')
    _, _, dear, _ = plan(site, "reading_cost = 60")
    _, _, lawful, _ = plan(site, 'reading_cost = 60\nmax_reading_interval = "12 days"')
    assert early < limit - 1
    assert gap < 240 <= lawful <= 288 < dear


def test_safety_binds_the_rule(site):
    site.write("modes.csv", "component,failure_mode,consequence,check_cost\nliner,any failure,safety,5\n")
    _, _, _, missed = plan(site, MODES + "[rcm]\nsafety_detection = 0.999")
    assert missed <= 0.001


def test_without_a_limit_the_failures_teach_it_and_bad_readings_are_reported(site):
    stuck = [
        f"L{asset},{on(day)},heat,{50 if asset == 1 and day > 60 else 50 + day * 37 % 11 + asset},C"
        for asset in range(4)
        for day in range(5, 600, 10)
    ]
    odd = [f"L2,{on(100.5)},wear,0.2,in", f"X9,{on(3)},wear,1,mm", f"L2,{on(DAYS + 5)},wear,1,mm"]
    write_liners(site, READINGS + '[[condition]]\ncomponent = "linear"', more_readings=[*stuck, *odd])
    readings = (site.root / "readings.csv").read_text().splitlines()
    site.write(
        "readings.csv",
        "".join(f"{row}\n" for row in readings if not row.startswith(("L5,2022-1", "L5,2022-09"))),
    )
    found = site.compute()
    useful = "select quantity from results.condition_models where is_useful"
    assert (found.column(useful), found.column("select task from results.action_list")) == (
        ["wear"],
        ["condition_replacement"],
    )
    said = dict(found.rows("select code, message from audit.findings"))
    expected = {
        "stuck_sensor": "On 'L1' it",
        "mixed_reading_units": "in 'in', on 'L2'",
        "stale_readings": "'L5': not read",
        "unknown_reading_asset": "'X9'",
        "late_readings": "1 reading(s)",
        "unknown_condition": "Did you mean 'liner'?",
    }
    assert {code: words for code, words in expected.items() if words in said.get(code, "")} == expected


@pytest.mark.parametrize("warns", [True, False])
def test_a_code_is_believed_only_if_failures_follow_it(site, warns):
    write_liners(site, "", warns=warns)
    found = site.compute()
    assert found.column("select quantity from results.condition_models where is_useful") == ["E1"] * warns
    warned = found.rows(
        "select asset_id, remaining_hours < 48 from results.remaining_life where basis = 'readings'"
    )
    assert (("L0", True) in warned) == warns


def test_remaining_life_by_age_is_the_weibull_s(site):
    site.write("assets.csv", "asset_id,asset_class,installed_at\nA,fan,2021-01-01\nB,fan,2021-11-01\n")
    site.write("sheet.csv", "component,scale_hours,shape\nfan,8000,3\n")
    sources = '[[source]]\nkind = "assets"\nfiles = "assets.csv"\n'
    sources += '[[source]]\nkind = "components"\nfiles = "sheet.csv"\n'
    trust = "[trust]\nhandbook_life_factor = 1.001\nhandbook_shape_factor = 1.001\n"
    site.write("meantime.toml", f"[plant]\nhistory_start = 2021-01-01\nas_of = 2022-01-01\n{sources}{trust}")
    rows = site.compute().rows(
        "select remaining_lower_hours, remaining_hours, remaining_upper_hours from results.remaining_life"
    )
    ages = np.array([[8760.0], [1464.0]])
    exact = 8000 * ((ages / 8000) ** 3 - np.log([0.95, 0.5, 0.05])) ** (1 / 3) - ages
    assert np.array(rows) == pytest.approx(exact, rel=0.04)


def test_walls_need_neither_orders_nor_dates(site):
    site.write(
        "readings.csv",
        "asset_id,read_at,quantity,value\nV,2001-01-01,wall,10\nV,2005-01-01,wall,9.6\nV,2009-01-01,wall,8\n",
    )
    site.write("assets.csv", "asset_id,asset_class\nV,drum\n")
    wall = '[[condition]]\ncomponent = "drum"\nquantity = "Wall"\nlimit = 6\nis_wall_thickness = true\n'
    found = site.write(
        "meantime.toml", f'{READINGS}[[source]]\nkind = "assets"\nfiles = "assets.csv"\n{wall}'
    ).compute()
    figures = "short_term_rate_per_year, long_term_rate_per_year, remaining_years"
    assert found.rows(f"select {figures} from results.corrosion") == [pytest.approx((0.4, 0.25, 5), rel=1e-3)]
    assert found.column("select strftime(due_at, '%Y-%m') from results.due_list") == ["2011-07"]


def test_rcm_gets_the_warning_time_that_the_sheet_lacks(site):
    site.write(
        "modes.csv",
        "component,failure_mode,is_hidden,consequence,check_cost\nliner,any failure,no,economic,5\n",
    )
    write_liners(site, READINGS + LIMIT + MODES)
    found = site.compute(through=compare_costs)
    assert found.column("select task from results.rcm_tasks") == ["on_condition"]
    assert "a warning in its readings" in str(found.rows("from results.rcm_tasks"))


@pytest.mark.parametrize(
    ("values", "days", "retired"),
    [
        ([1, 1, 1, 1], [1, 100, 200, 300], ""),
        ([5, 4, 3, 2], [1, 100, 200, 300], ""),
        ([1, 4, 9, 14], [1, 100, 200, 300], ""),
        ([1, 2, 3, 4], [1, 100, 200, 300], "2022-01-01"),
        ([1, 2, 3, 4], [-400, -300, -200, -100], ""),
        ([1, 1.001, 1.002, 1.004], [1, 2, 3, 4], ""),
        ([1], [1], ""),
    ],
    ids=["flat", "receding", "past", "retired", "earlier", "slow", "single"],
)
def test_awkward_paths_stop_nothing(site, values, days, retired):
    rows = "".join(f"A,{on(day)},wear,{value}\n" for day, value in zip(days, values, strict=True))
    site.write("readings.csv", f"asset_id,read_at,quantity,value\n{rows}")
    site.write("orders.csv", "asset_id,work_type,occurred_at\n")
    site.write("assets.csv", f"asset_id,asset_class,installed_at,retired_at\nA,liner,2021-01-01,{retired}\n")
    register = '[[source]]\nkind = "assets"\nfiles = "assets.csv"\n'
    found = site.write("meantime.toml", SETTINGS + register + READINGS + LIMIT).compute()
    assert found.rows("select message from audit.findings where severity = 'error'") == []
    assert len(found.column("select reason from results.condition_models")) == 1
    is_spent = found.column("select coalesce(remaining_hours < 24, false) from results.remaining_life")
    assert is_spent == [values[-1] > 10] * (not retired)
