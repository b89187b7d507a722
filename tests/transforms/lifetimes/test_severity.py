from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from flows.run.stages.histories import derive_lives
from transforms.common.frames import conform, frame_of
from transforms.lifetimes.severity import mark_minor_repairs
from transforms.reliability.major_failures import PlantHistory, without_minor_repairs
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

START, YEARS, TRUCKS = datetime(2014, 1, 1), 10, 12


def marked(costs, actions=None, **cells):
    """For rows of costs, one row a component."""
    names = np.repeat([f"part {at}" for at in range(len(costs))], costs.shape[1])
    action = pl.Series([None] * costs.size if actions is None else actions.ravel().tolist(), dtype=pl.String)
    stops = pl.DataFrame(
        {"component": names, "cost": costs.ravel(), "action": action, "work_type": "failure"}
    )
    sheet = frame_of(
        COMPONENT_SHEET, [{"component": name, "scenario": "base"} | cells for name in set(names)]
    )
    found = mark_minor_repairs(conform(STOPS, stops), sheet)[STOPS]
    return found["is_minor"].to_numpy().reshape(costs.shape)


def two_kinds(ratio, share=0.15):
    random = np.random.default_rng(1)
    is_minor = random.random((40, 150)) > share
    return np.where(is_minor, 500, 500 * ratio) * random.lognormal(0, 0.7, is_minor.shape), is_minor


@pytest.mark.parametrize("spread", ["lognormal", "exponential", "uniform"])
def test_costs_that_are_merely_spread_out_are_one_kind(spread):
    random = np.random.default_rng(0)
    costs = 5000 * getattr(random, spread)(size=(100, 150)) ** (2 if spread == "lognormal" else 1)
    assert marked(costs, pm_cost=2000).any(axis=1).mean() <= 0.03


def test_a_gap_in_cost_tells_the_kinds_apart():
    costs, is_minor = two_kinds(200)
    assert (marked(costs) == is_minor).mean() > 0.995


def test_actions_tell_apart_kinds_whose_costs_overlap_and_place_the_unpriced():
    costs, is_minor = two_kinds(10)
    assert marked(costs).any(axis=1).mean() < 0.1
    costs[:, :10] = 0
    assert (marked(costs, np.where(is_minor, "repair", "replace")) == is_minor).mean() > 0.99


def test_failures_that_all_renew_are_not_split():
    costs, _ = two_kinds(200)
    assert not marked(costs, np.full(costs.shape, "replace")).any()
    assert not marked(costs, pm_cost=400).any()
    assert not marked(costs, repair="as_new").any()


def write_trucks(site, *, with_leaks=True, with_seizures=True):
    """Engines wear out, at 200,000 a failure. Leaks come four times a year, at 500."""
    random, lines = np.random.default_rng(3), ["asset_id,work_type,occurred_at,cost,downtime_hours"]
    for truck in range(TRUCKS):
        seizures = np.cumsum(20_000 * random.weibull(3.5, 12))
        leaks = random.uniform(0, YEARS * 8760, 4 * YEARS)
        for times, cost, is_wanted in ((seizures, 200_000, with_seizures), (leaks, 500, with_leaks)):
            for hours in times[times < YEARS * 8760]:
                price = cost * random.lognormal(-0.08, 0.4)
                when = START + timedelta(hours=hours)
                lines += [f"T{truck},failure,{when:%Y-%m-%d %H:%M:%S},{price:.0f},"] * is_wanted
    site.write("orders.csv", "\n".join(lines))
    assets = (f"T{truck},engine,{START}" for truck in range(TRUCKS))
    site.write("assets.csv", "\n".join(["asset_id,asset_class,installed_at", *assets]))
    site.write("sheet.csv", "component,pm_cost\nengine,50000")
    kinds = {"work_orders": "orders", "assets": "assets", "components": "sheet"}
    sources = (f'[[source]]\nkind = "{kind}"\nfiles = "{name}.csv"' for kind, name in kinds.items())
    plant = "[plant]\nhistory_start = 2014-01-01\nas_of = 2024-01-01"
    return site.write("meantime.toml", "\n".join([plant, *sources]))


def test_major_lives_are_those_of_a_log_with_no_minor_repairs(site):
    def history(**options):
        tables = write_trucks(site, **options).compute(through=derive_lives).tables
        return PlantHistory(*(tables[each] for each in (POSITIONS, STOPS, LIFETIMES)))

    ours, plain = without_minor_repairs(history()), history(with_leaks=False)
    assert_frame_equal(ours.positions, plain.positions)
    assert_frame_equal(*(each.lifetimes.drop("^.*_order$") for each in (ours, plain)))


def test_minor_repairs_add_their_cost_and_change_no_saving(site):
    figures = (
        "select advised_interval_hours, advised_saving_per_year, current_cost_per_year, f.spares, f.failures "
        "from results.action_list join results.forecasts f using (component)"
    )
    both, major = (write_trucks(site, with_leaks=each).compute() for each in (True, False))
    [ours], [plain] = both.rows(figures), major.rows(figures)
    assert ours[:2] == pytest.approx(plain[:2], rel=0.02) and ours[3] == pytest.approx(plain[3], rel=0.02)
    [booked] = both.column("select sum(cost) from core.stops where is_minor")
    assert ours[2] - plain[2] == pytest.approx(booked / YEARS, rel=0.02)
    assert ours[4] - plain[4] == pytest.approx(4 * TRUCKS, rel=0.15)
    assert both.column("select status from results.intervals where criterion = 'cost'") == ["run_to_failure"]


def test_a_failure_cheaper_than_its_planned_change_is_questioned(site):
    found = write_trucks(site, with_seizures=False).compute()
    assert "failure_cheaper_than_planned" in found.column("select code from audit.findings")
    assert found.column("select action from results.action_list") == ["input_missing"]
