"""From exports to the failure model and its advice, against planted truth."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from polars.testing import assert_frame_equal

from benchmarks.worlds import write_exports
from benchmarks.worlds_truth import YEAR, PlantedFleet
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.failure_models import FAILURE_MODELS
from warehouse.tables.forecasts import FORECASTS, POSITION_FORECASTS

ASSETS = 40
CLEAN = PlantedFleet(20_000, 3, 8, np.inf, np.full(ASSETS, 8 * YEAR), np.ones(ASSETS))
BATCHED = '[fit]\nengine = "batched"'


def test_each_flaw_is_named_and_its_advice_is_near_the_best(site):
    fleets = {
        "early_failures": replace(CLEAN, early_share=0.2),
        "minimal_repair": replace(CLEAN, scale=40_000, kept_age=1),
        "old_assets": replace(CLEAN, scale=80_000, asset_ages=np.full(ASSETS, 40 * YEAR)),
        "repeat_orders": replace(CLEAN, repeat_share=0.25),
        "two_sites": replace(CLEAN, life_ratios=np.resize([1.4, 0.7], ASSETS)),
    }
    write_exports(site.root, fleets, np.random.default_rng(1))
    found = site.settings(BATCHED).compute()
    advised = dict(found.rows("select component, advised_interval_hours from results.action_list"))
    assert {name: fleet.excess(advised[name]) < 0.15 for name, fleet in fleets.items()} == dict.fromkeys(
        fleets, True
    )
    findings = set(found.rows("select subject, code from audit.findings"))
    assert {(name, name) for name in ("early_failures", "repeat_orders")} <= findings
    assert {name for name, code in findings if code == "repairs_do_not_renew"} == {"minimal_repair"}


def test_the_log_logistic_is_chosen_only_when_asked_for(site):
    shares = (np.arange(400) + 0.5) / 400
    lives = "".join(f"pin,{age:.1f}\n" for age in 5000 * (shares / (1 - shares)) ** (1 / 5))
    site.write("lives.csv", "component,duration,failed\n" + lives.replace("\n", ",1\n"))
    site.write("meantime.toml", '[[source]]\nkind = "lifetimes"\nfiles = "lives.csv"\n')
    site.settings(f"[costs]\nfailure_cost = 900\npm_cost = 100\n{BATCHED}")
    query = "select model, advised_interval_hours from results.action_list"
    assert site.compute().rows(query)[0][0] != "loglogistic"

    site.settings('families = ["weibull", "lognormal", "loglogistic"]')
    ages = np.arange(1.0, 10_000)
    reliability = 1 / (1 + (ages / 5000) ** 5)
    best = ages[((900 - 800 * reliability) / reliability.cumsum()).argmin()]
    assert site.compute().rows(query) == [("loglogistic", pytest.approx(best, rel=0.04))]


def test_a_failure_free_period_reaches_the_table_its_words_and_the_advice(site):
    ages = 3000 + 500 * (-np.log1p(-(np.arange(200) + 0.5) / 200)) ** (1 / 1.2)
    site.write("lives.csv", "component,duration,failed\n" + "".join(f"pin,{age:.1f},1\n" for age in ages))
    site.write("meantime.toml", '[[source]]\nkind = "lifetimes"\nfiles = "lives.csv"\n')
    site.settings(f"[costs]\nfailure_cost = 900\npm_cost = 100\n{BATCHED}")
    found = site.settings('optional_models = ["failure_free_period"]').compute()
    [(period, reason)] = found.rows(
        "select failure_free_hours, reason from results.failure_models where is_favoured"
    )
    assert period == pytest.approx(3000, rel=0.01)
    assert "No part is expected to fail in its first" in reason
    assert found.rows("select advised_interval_hours from results.action_list") == [
        (pytest.approx(2950, abs=80),)
    ]


def test_a_known_shape_does_not_date_failures_at_their_inspection(site):
    found_at = 1000 * np.ceil(3 * (-np.log1p(-(np.arange(20) + 0.5) / 20)) ** 0.5)
    rows = "".join(f"pin,{age - 1000},{age},1\n" for age in found_at)
    site.write("lives.csv", "component,last_good,duration,failed\n" + rows)
    site.write("sheet.csv", "component,known_shape\npin,2\n")
    sources = {"lifetimes": "lives.csv", "components": "sheet.csv"}
    site.write(
        "meantime.toml", "".join(f'[[source]]\nkind = "{k}"\nfiles = "{v}"\n' for k, v in sources.items())
    )
    found = site.settings(BATCHED).compute()
    for table in ("components", "uncertainty"):
        assert found.column(f"select scale_hours from results.{table}") == [pytest.approx(3000, rel=0.04)]


def _log_with_no_register(site, failures, settings="", fit=""):
    """`failures` are each position's hours since 2015, by asset and part."""
    rows = [
        f"{asset},pump,{part},failure,{datetime(2015, 1, 1) + timedelta(hours=hours):%Y-%m-%d %H:%M}"
        for (asset, part), own in failures.items()
        for hours in own
    ]
    site.write("orders.csv", "\n".join(["asset_id,asset_class,part,work_type,occurred_at", *rows]))
    site.write("meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "orders.csv"\n')
    return site.settings(settings).settings(BATCHED).settings(fit).compute()


def test_with_no_register_a_part_that_lasts_counts_from_its_asset_s_first_stop(site):
    """Old pumps join the log at any time. Their seals fail often, and most bearings never do."""
    generator, failures = np.random.default_rng(2), {}
    for asset, joins in enumerate(generator.uniform(0, 60_000, 300)):
        for part, scale in (("seal", 3000), ("bearing", 60_000)):
            times = (scale * generator.weibull(3, 400)).cumsum() - generator.uniform(500_000, 800_000)
            failures[f"P{asset}", part] = times[(joins < times) & (times < 80_000)]
    found = _log_with_no_register(site, failures)
    query = (
        "select scale_hours, shape, failures from results.failure_models where is_favoured and component = "
    )
    [(scale, shape, counted)] = found.rows(f"{query}'pump/bearing'")
    assert (scale, shape) == (pytest.approx(60_000, rel=0.08), pytest.approx(3, rel=0.25))
    assert counted > 0.9 * sum(len(own) for (_, part), own in failures.items() if part == "bearing")


def test_repairs_at_a_guessed_age_settle_no_overhaul(site):
    """The sheet says that a failure renews it, unless the order says otherwise, as all do."""
    times = 80_000 * np.linspace(0.02, 1, 12) ** 0.5
    rows = [
        f"P{asset},pump,failure,{datetime(2015, 1, 1) + timedelta(hours=hours - 300 * asset)},weld frame"
        for asset in range(3)
        for hours in times[asset::3]
    ]
    site.write("orders.csv", "\n".join(["asset_id,asset_class,work_type,occurred_at,description", *rows]))
    site.write("sheet.csv", "component,repair\npump/frame,as_new\n")
    site.write("assets.csv", "asset_id,asset_class\n" + "".join(f"P{asset},pump\n" for asset in range(3)))
    site.write(
        "meantime.toml",
        """
        plant.history_start = 2015-01-01
        costs = { failure_cost = 9000, pm_cost = 900 }
        source = [
            { kind = "work_orders", files = "orders.csv", read_text = true },
            { kind = "assets", files = "assets.csv" },
            { kind = "components", files = "sheet.csv" },
        ]
        """,
    )
    found = site.settings(BATCHED).compute()
    [(action, reason)] = found.rows("select action, reason from results.action_list")
    assert action == "evidence_too_thin"
    assert "its age is unknown" in reason


def test_an_asset_that_is_gone_is_named_in_the_saving_and_left_out_of_the_briefing(site):
    generator = np.random.default_rng(4)
    times = (2000 * generator.weibull(4, (6, 50))).cumsum(axis=1)
    ends = [30_000, *[60_000] * 5]
    site.write("sheet.csv", "component,failure_cost,pm_cost\npump/seal,9000,900\n")
    failures = {(f"P{at}", "seal"): own[own < ends[at]] for at, own in enumerate(times)}
    found = _log_with_no_register(site, failures, '[[source]]\nkind = "components"\nfiles = "sheet.csv"')
    [reason] = found.column("select reason from results.action_list")
    assert "The saving counts 1 of 6 positions whose assets have fallen silent" in reason
    assert found.rows("select asset_id, is_overdue from results.due_list where is_silent") == [("P0", True)]
    [detail] = found.column("select detail from results.briefing where topic = 'due'")
    [overdue] = found.column("select count(*) from results.due_list where is_overdue")
    assert "P0" not in detail
    assert found.column("select headline from results.briefing where topic = 'due'")[0].startswith(
        f"Schedule {overdue - 1} overdue"
    )


@pytest.mark.parametrize(("shape", "action"), [(1, "keep"), (3, "change_interval")])
def test_failures_found_on_quarterly_rounds_keep_their_true_shape(site, shape, action):
    """Taken as exact, random failures would look like wear-out, since none is found within a quarter."""
    quarter = YEAR / 4
    lives = 8000 * np.random.default_rng(5).weibull(shape, (40, 60))
    found_at = (np.ceil(lives / quarter) * quarter).cumsum(axis=1)
    failures = {(f"P{at}", "trap"): own[own < 80_000] for at, own in enumerate(found_at)}
    found = _log_with_no_register(site, failures, "[costs]\nfailure_cost = 5000\npm_cost = 1000")
    assert found.column("select subject from audit.findings where code = 'dated_by_rounds'") == ["pump/trap"]
    assert found.rows("select shape, scale_hours from results.uncertainty") == [
        (pytest.approx(shape, rel=0.12), pytest.approx(8000, rel=0.08))
    ]
    assert found.column("select action from results.action_list") == [action]
    assert found.column("select scale_hours from results.fits where distribution = 'weibull'")[0] > 9000


def test_rounds_are_not_said_to_shape_a_life_that_comes_from_the_handbook(site):
    quarter = YEAR / 4
    lives = 8000 * np.random.default_rng(5).weibull(1, (40, 60))
    found_at = (np.ceil(lives / quarter) * quarter).cumsum(axis=1)
    failures = {
        (f"P{at}", part): own[own < 80_000] for at, own in enumerate(found_at) for part in ("trap", "valve")
    }
    site.write("sheet.csv", "component,mttf_hours\npump/valve,8000\n")
    sheet = '[[source]]\nkind = "components"\nfiles = "sheet.csv"'
    found = _log_with_no_register(site, failures, sheet, fit="min_failures = 1000")
    assert found.column("select component from results.components where basis = 'handbook'") == ["pump/valve"]
    assert found.column("select subject from audit.findings where code = 'dated_by_rounds'") == ["pump/trap"]


def test_results_depend_on_neither_the_partitions_nor_the_solvers(site, monkeypatch):
    few = replace(CLEAN, asset_ages=np.full(4, 5 * YEAR), life_ratios=np.ones(4))
    fleets = {"a": CLEAN, "b": few, "c": replace(CLEAN, scale=40_000, kept_age=1), "d": replace(few, shape=1)}
    write_exports(site.root, fleets, np.random.default_rng(2))
    site.write("groups.csv", "component,shape_group\na,seals\nb,seals\nd,seals\n")
    site.settings('[[source]]\nkind = "components"\nfiles = "groups.csv"')
    whole = site.compute()
    assert whole.column("select basis from results.components where component = 'b'") == ["shrunk"]

    monkeypatch.setattr("transforms.common.partitions.MOST_COMPONENTS", 1)
    monkeypatch.setattr("transforms.reliability.failure_models.building._MANY_COMPONENTS", 0)
    parted = site.settings(BATCHED).compute()
    for table in (COMPONENTS, FAILURE_MODELS, ACTION_LIST, FORECASTS, POSITION_FORECASTS):
        assert_frame_equal(parted.tables[table], whole.tables[table], rel_tol=1e-4)
