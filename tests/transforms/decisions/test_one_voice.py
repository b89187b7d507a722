"""Over random plants, no table advises past a limit, beyond the data or on a rejected model."""

import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.steps import Steps, directly
from transforms.common.frames import frame_of
from transforms.inputs.window import Window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.components import INTERVALS
from warehouse.tables.decisions import ACTION_LIST, COST_SENSITIVITY
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET, WORK_ORDERS
from warehouse.tables.plans import NEXT_DUE, PLAN_ITEMS
from warehouse.tables.rcm import RCM_COSTS, RCM_TASKS, RENEWALS

START, HOURS = datetime(2015, 1, 1), 70_000
WORLDS = ("worn", "random", "thin", "improving", "clustered", "patched", "alarmed", "handbook")
LINE = {"file": "a.csv", "line": 2}


def events(generator, world, today):
    """One asset's (hours, work type)."""
    now, age, number = 0.0, 0.0, 0
    while world != "handbook":
        spent = generator.exponential()
        life = {
            "random": 9000 * spent,
            "thin": 400_000 * spent,
            "improving": 600 * 1.35**number * generator.uniform(0.9, 1.1),
            "clustered": generator.choice([2000, 3000]) + generator.uniform(0, 20),
            "patched": 15_000 * ((age / 15_000) ** 2.5 + spent) ** 0.4 - age,
        }.get(world, 9000 * spent ** (1 / 3))
        is_planned = age + life > today
        now, number = now + (today - age if is_planned else life), number + 1
        age = age + life if world == "patched" and not is_planned else 0.0
        if now > HOURS:
            return
        if world == "alarmed" and not is_planned:
            yield now - 200, "alarm"
            is_planned = generator.random() < 0.8
        yield now, "replacement" if is_planned else "failure"


def random_plant(seed):
    generator, rows = (
        np.random.default_rng(seed),
        {table: [] for table in (WORK_ORDERS, ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET)},
    )
    names = [f"{world} {copy}" for world in WORLDS for copy in range(4)]
    for name in names:
        world, today = name.split()[0], generator.choice([np.inf, generator.uniform(3500, 9000)])
        today = np.inf if world in ("improving", "alarmed") else today
        for asset in (f"{name}-{each}" for each in range(5)):
            rows[ASSETS].append(LINE | {"asset_id": asset, "asset_class": name, "installed_at": START})
            rows[WORK_ORDERS] += (
                LINE | {"asset_id": asset, "work_type": kind, "occurred_at": START + timedelta(hours=hours)}
                for hours, kind in events(generator, world, today)
            )
        rows[COMPONENT_SHEET].append(
            LINE
            | {"component": name, "scenario": "base", "mttr_hours": 10.0, "pm_hours": 2.0, "pm_cost": 100.0}
            | {
                "failure_cost": generator.choice([130.0, 400.0, 2000.0]),
                "current_interval_hours": today if today < np.inf else None,
            }
            | ({"scale_hours": 30_000.0, "shape": 3.0} if world == "handbook" else {})
        )
        rows[FAILURE_MODE_SHEET].append(
            LINE
            | {"component": name, "failure_mode": "any failure", "is_hidden": bool(generator.random() < 0.2)}
            | {
                "consequence": str(
                    generator.choice(["safety", "environment", "mission", "economic", "economic"])
                )
            }
            | ({"max_interval_hours": generator.choice([2190.0, 8760.0])} if generator.random() < 0.3 else {})
        )
    units = {f"u{at}": name for at, name in enumerate(names) if not name.startswith("thin")}
    plan = {"system": "s", "horizon": "10 years", "objective": "cost", "target_availability": 0.5}
    settings = Configuration.model_validate(
        {
            "fit": {"engine": "batched"},
            "rcm": {},
            "system": {"s": {"units": units, "blocks": {"all": {"series": list(units)}}}},
        }
        | {"plan": {"p": plan | {"intervals": ["1000 h", "4000 h", "8000 h", "20000 h", "never"]}}}
    )
    steps = Steps(directly, {table: frame_of(table, own) for table, own in rows.items()})
    return advance(Analysis(steps, Project(Path(), settings), Window(START, START + timedelta(hours=HOURS))))


@pytest.fixture(scope="module", params=[1, 2])
def run(request):
    found = random_plant(request.param)
    assert found.steps[FINDINGS].filter(severity="error").rows() == []
    return found


def advised_ages(run):
    """Every (table, component, age of replacement) that a table settles on."""
    steps, base = run.steps, {"scenario": "base"}
    renewals = steps[RCM_TASKS].filter(pl.col("task").is_in(RENEWALS), ~pl.col("is_provisional"), **base)
    tables = {
        "action list": steps[ACTION_LIST].select("component", "replacement_interval_hours"),
        "rcm tasks": renewals.select("component", "interval_hours"),
        "rcm costs": steps[RCM_COSTS].select("component", "recommended_interval_hours"),
        "plan": steps[PLAN_ITEMS].filter(pl.col("method") != "current").select("component", "interval_hours"),
        "next due": steps[NEXT_DUE].select("component", "interval_hours").unique(),
    }
    return [(table, name, age or math.inf) for table, rows in tables.items() for name, age in rows.rows()]


def test_no_table_passes_a_limit(run):
    limits = {
        name: limit for name, limit in run.steps[ACTION_LIST]["component", "limit_hours"].rows() if limit
    }
    answered = run.steps[INTERVALS].filter(pl.col("status").is_in(["replace", "run_to_failure"]))
    plain = [
        *answered["component", "interval_hours"].rows(),
        *run.steps[COST_SENSITIVITY]["component", "interval_hours"].rows(),
    ]
    assert len(limits) > 8
    for table, name, age in [*advised_ages(run), *(("plain", name, age or math.inf) for name, age in plain)]:
        assert age <= limits.get(name, math.inf) * (1 + 1e-9), (table, name)
    checked = run.steps[RCM_TASKS].filter(pl.col("task").is_in(["on_condition", "function_test"]))
    for mode in run.steps[FAILURE_MODE_SHEET].iter_rows(named=True):
        name, stated = mode["component"], mode["max_interval_hours"] or math.inf
        own = checked.filter(component=name)["calendar_hours"].min() or limits.get(name, math.inf)
        assert own <= stated, name
        is_grave = mode["consequence"] in ("safety", "environment")
        assert not is_grave or run.profiles.get(name).decision.task != "run_to_failure", name


def test_no_table_settles_a_change_on_a_rejected_model(run):
    rejected = {
        each.component: each for each in run.profiles.base if each.model and each.model.verdicts.objection
    }
    assert {name.split()[0] for name in rejected} >= {"improving", "clustered"}
    for table, name, age in advised_ages(run):
        if profile := rejected.get(name):
            assert age == pytest.approx(min(profile.todays_interval_hours, profile.limit.age_hours)), (
                table,
                name,
            )
    for row in run.steps[RCM_TASKS].filter(pl.col("component").is_in(list(rejected))).iter_rows(named=True):
        assert row["is_provisional"] or row["task"] == "on_condition", row["component"]


def test_no_table_leaps_beyond_the_ages_seen(run):
    for table, name, age in advised_ages(run):
        profile = run.profiles.get(name)
        if profile.basis != "handbook" and profile.current_interval_hours:
            assert age <= 1.25 * profile.current_interval_hours, (table, name)


def test_whatever_differs_from_the_action_list_says_so(run):
    listed = dict(run.steps[ACTION_LIST]["component", "replacement_interval_hours"].rows())
    renewals = run.steps[RCM_TASKS].filter(pl.col("task").is_in(RENEWALS))
    plans = run.steps[PLAN_ITEMS].filter(method="optimal")
    answered = run.steps[INTERVALS].filter(pl.col("status").is_in(["replace", "run_to_failure"]))
    for rows in (renewals, plans, run.steps[NEXT_DUE], answered):
        for name, age, departure in rows["component", "interval_hours", "departure"].rows():
            assert departure or (age or 0) == pytest.approx(listed[name] or 0, rel=0.005), name


def test_replacing_on_an_alarm_is_never_advised_away(run):
    actions = run.steps[ACTION_LIST].filter(pl.col("component").str.starts_with("alarmed"))
    assert set(actions["current_policy"]) == {"on_condition"}
    assert "run_to_failure" not in actions["task"]
