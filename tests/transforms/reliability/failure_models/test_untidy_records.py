"""Synthetic plants with one planted flaw each, from the orders to the models and their reports."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from flows.run.stages.decisions import write_action_list
from flows.run.stages.histories import model_failures
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.failure_models import FAILURE_MODELS
from warehouse.tables.record_flaws import FLAWED_ORDERS, RECORD_FLAWS

START, YEAR, YEARS, SCALE, SHAPE = datetime(2015, 1, 1), 8760, 10, 12_000, 3.0
SETTINGS = """
[plant]
history_start = 2015-01-01
as_of = 2024-12-29
[fit]
engine = "batched"
[costs]
failure_cost = 8000
pm_cost = 1000
[[source]]
kind = "work_orders"
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
"""


def plant(assets=30, interval=np.inf, skipped=0.0, classes=1, life=lambda number, fitted_at: (SCALE, SHAPE)):
    """True events, with each one's hours since the start and a `dice` from 0 to 1."""
    generator, rows = np.random.default_rng(0), []
    for number, asset in np.ndindex(classes, assets):
        now = 0.0
        while True:
            scale, shape = life(number, now)
            lasts = scale * generator.weibull(shape)
            due = interval * generator.lognormal(0, 0.04) * generator.geometric(1 - skipped)
            if (now := now + min(lasts, due)) > YEARS * YEAR:
                break
            kind = "failure" if lasts < due else "replacement"
            rows.append((f"W{len(rows)}", f"c{number}-{asset}", asset, now, kind, generator.random()))
    return pl.DataFrame(
        rows, ["work_order_id", "asset_id", "asset", "hours", "work_type", "dice"], orient="row"
    )


def compute(site, events, settings="", through=model_failures):
    when = (pl.lit(START) + pl.col("hours") * timedelta(hours=1)).dt.strftime("%Y-%m-%d %H:%M")
    events.select("work_order_id", "asset_id", "work_type", occurred_at=when).write_csv(
        site.root / "orders.csv"
    )
    register = events.select(pl.col("asset_id").unique().sort()).with_columns(
        asset_class=pl.col("asset_id").str.split("-").list.first(), installed_at=pl.lit("2015-01-01")
    )
    register.write_csv(site.root / "assets.csv")
    (site.root / "meantime.toml").write_text(SETTINGS + settings)
    return site.compute(through=through).tables


def favoured(tables):
    return tables[FAILURE_MODELS].filter("is_favoured")


def assert_true_life(tables, scale=SCALE):
    assert favoured(tables)["scale_hours"].median() == pytest.approx(scale, rel=0.12)
    assert favoured(tables)["shape"].median() == pytest.approx(SHAPE, rel=0.25)


def only_flaw(tables, name):
    assert set(tables[RECORD_FLAWS]["flaw"]) == {name}
    assert tables[FINDINGS].filter(code=name).height == 1
    return tables[RECORD_FLAWS].row(0, named=True)


def test_skipped_jobs_are_no_flaw_of_the_records(site):
    tables = compute(site, plant(interval=7000, skipped=0.3))
    assert tables[RECORD_FLAWS].is_empty()
    assert_true_life(tables)


def test_mistyped_jobs_are_found_by_order_number(site):
    is_mistyped = (pl.col("work_type") == "replacement") & (pl.col("dice") < 0.25)
    events = plant(interval=8000)
    tables = compute(
        site,
        events.with_columns(work_type=pl.when(is_mistyped).then(pl.lit("failure")).otherwise("work_type")),
    )
    assert only_flaw(tables, "mistyped_jobs")["size"] == pytest.approx(0.25, abs=0.07)
    planted, listed = (
        set(events.filter(is_mistyped)["work_order_id"]),
        set(tables[FLAWED_ORDERS]["first_order"]),
    )
    assert len(planted & listed) > 0.75 * len(planted | listed)
    assert_true_life(tables)


def test_unlogged_jobs_do_not_lengthen_the_life(site):
    events = plant(interval=8000).filter((pl.col("work_type") == "failure") | (pl.col("dice") > 0.3))
    tables = compute(site, events)
    assert only_flaw(tables, "unlogged_jobs")["size"] == pytest.approx(0.3, abs=0.08)
    assert_true_life(tables)


def test_assets_that_have_gone_are_named_and_save_nothing(site):
    events, has_gone = plant(), (pl.col("asset") < 10) & (pl.col("hours") > (3 + pl.col("asset") / 3) * YEAR)
    whole, tables = (
        compute(site, each, through=write_action_list) for each in (events, events.filter(~has_gone))
    )
    assert only_flaw(tables, "assets_gone")["size"] == pytest.approx(1 / 3, abs=0.05)
    assert set(tables[FLAWED_ORDERS]["asset_id"]) == {f"c0-{asset}" for asset in range(10)}
    assert_true_life(tables)
    saved, in_full = (each[ACTION_LIST]["saving_per_year"].item() for each in (tables, whole))
    assert saved / in_full == pytest.approx(2 / 3, abs=0.1)
    assert whole[RECORD_FLAWS].is_empty()


def test_a_new_log_is_dated_and_its_gaps_are_not_long_lives(site):
    tables = compute(site, plant(classes=5).filter((pl.col("hours") > 6 * YEAR) | (pl.col("dice") < 0.4)))
    found = only_flaw(tables, "change_of_log")
    assert abs(found["changed_at"] - datetime(2021, 1, 1)) < timedelta(days=95)
    assert found["size"] == pytest.approx(0.6, abs=0.12)
    assert_true_life(tables)


def test_the_model_is_of_the_part_that_is_fitted_now(site):
    tables = compute(site, plant(life=lambda _, fitted_at: (SCALE / (1 + (fitted_at > 6 * YEAR)), SHAPE)))
    found = only_flaw(tables, "change_of_part")
    assert abs(found["changed_at"] - datetime(2021, 1, 1)) < timedelta(days=190)
    assert found["size"] == pytest.approx(0.5, abs=0.08)
    assert_true_life(tables, SCALE / 2)


def test_a_declared_change_reaches_the_advice_before_the_history_could_show_it(site):
    events = plant(8, life=lambda _, fitted_at: (SCALE * (1.5 if fitted_at > 6 * YEAR else 1), SHAPE))
    declared = '[[change]]\nname = "supplier"\ncomponent = "c0"\ndate = 2021-01-01\n'
    silent, told = (compute(site, events, each, write_action_list) for each in ("", declared))
    assert only_flaw(told, "change_of_part")["changed_at"] == datetime(2021, 1, 1)
    assert "changed_part" in favoured(told)["model"].item()
    before, after = (each[ACTION_LIST]["advised_interval_hours"].item() for each in (silent, told))
    assert after > 1.05 * before


def test_a_plant_of_random_parts_learns_so_and_still_finds_those_that_wear_out(site):
    events = plant(4, classes=45, life=lambda number, _: (1.5 * SCALE, 4.0 if number < 3 else 1.0))
    actions = compute(site, events, through=write_action_list)[ACTION_LIST]
    wears_out = pl.col("component").is_in(["c0", "c1", "c2"])
    assert actions.filter(wears_out)["is_change_advised"].all()
    assert (actions.filter(~wears_out)["model"] == "random_failures").mean() > 0.8
