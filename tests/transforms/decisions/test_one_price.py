"""Every table that gives today's cost or availability gives the same, whatever the kind of component."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages.rcm import compare_costs
from flows.run.steps import Steps, directly
from tests.transforms.decisions.test_one_voice import HOURS, LINE, START, events
from transforms.common import partitions
from transforms.common.frames import frame_of
from transforms.decisions import appraisal, decide
from transforms.inputs.window import Window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.decisions import ACTION_LIST, COST_CURVES, COST_SENSITIVITY, UNCERTAINTY
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET, WORK_ORDERS
from warehouse.tables.rcm import RCM_COMPARISONS, RCM_COSTS, RCM_TASKS

ANSWERS = {"is_hidden": False, "consequence": "economic"}
# Each component's world, today's interval and rows of the failure-modes sheet.
PLANT = {
    "plain": ("worn", np.inf, []),
    "timed": ("worn", 7000.0, []),
    "patched": ("patched", np.inf, []),
    "overhauled": ("patched", 25_000.0, []),
    "alarmed": ("alarmed", np.inf, []),
    "handbook": ("handbook", 20_000.0, []),
    "fitted modes": (
        "worn",
        np.inf,
        [{"failure_mode": "wear", "pf_interval_hours": 900.0, "check_cost": 1.0}],
    ),
    "dear mode": (
        "worn",
        7000.0,
        [{"failure_mode": "wear", "failure_cost": 9000.0}, {"failure_mode": "leak"}],
    ),
    "stated mode": ("random", 6000.0, [{"failure_mode": "rot", "mttf_hours": 12_000.0, "shape": 4.0}]),
    "guarded": ("worn", 8000.0, [{"failure_mode": "any failure", "consequence": "safety"}]),
}


def plant(has_study=True):
    generator = np.random.default_rng(5)
    rows = {table: [] for table in (WORK_ORDERS, ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET)}
    for name, (world, today, modes) in PLANT.items():
        for asset in (f"{name}-{each}" for each in range(8)):
            rows[ASSETS].append(LINE | {"asset_id": asset, "asset_class": name, "installed_at": START})
            for hours, kind in events(generator, world, today):
                is_named = kind == "failure" and name in ("fitted modes", "dear mode")
                rows[WORK_ORDERS].append(
                    LINE
                    | {"asset_id": asset, "work_type": kind, "occurred_at": START + timedelta(hours=hours)}
                    | {"failure_mode": str(generator.choice(["wear", "leak"])) if is_named else None}
                )
        own = LINE | {"component": name}
        rows[COMPONENT_SHEET] += [
            own
            | {
                "scenario": "base",
                "mttr_hours": 40.0,
                "pm_hours": 4.0,
                "pm_cost": 100.0,
                "failure_cost": 900.0,
            }
            | {"current_interval_hours": today if today < np.inf else None}
            | ({"scale_hours": 30_000.0, "shape": 3.0} if world == "handbook" else {}),
            own | {"scenario": "quick", "mttr_hours": 20.0},
        ]
        rows[FAILURE_MODE_SHEET] += [own | ANSWERS | mode for mode in modes if has_study]
    settings = Configuration.model_validate(
        {"fit": {"engine": "batched"}} | ({"rcm": {}} if has_study else {})
    )
    steps = Steps(directly, {table: frame_of(table, own) for table, own in rows.items()})
    run = Analysis(steps, Project(Path(), settings), Window(START, START + timedelta(hours=HOURS)))
    return advance(run, compare_costs).steps


@pytest.fixture(scope="module", params=[True, False], ids=["with RCM", "without"])
def steps(request):
    found = plant(request.param)
    assert found[FINDINGS].filter(severity="error").rows() == []
    return found


def column(frame, name):
    if "scenario" in frame.columns:
        frame = frame.filter(scenario="base")
    return dict(frame["component", name].rows())


def before(steps, name):
    return dict(steps[RCM_COMPARISONS].filter(level="component")["name", name].rows())


def test_todays_cost_is_the_same_in_every_table(steps):
    listed = column(steps[ACTION_LIST], "current_cost_per_year")
    assert listed.keys() == PLANT.keys()
    assert all(listed.values())
    assert column(steps[RCM_COSTS], "current_cost_per_year") == pytest.approx(listed, rel=1e-9)
    assert before(steps, "cost_per_year_before") == pytest.approx(listed, rel=1e-9)
    curves = steps[COST_CURVES].partition_by("component", as_dict=True)
    assert len(curves) >= len(PLANT) - 1
    for (name,), curve in curves.items():
        today, ages, costs = PLANT[name][1], curve["interval_hours"][:-1], curve["cost_per_year"]
        if today == np.inf:
            assert costs[-1] == pytest.approx(listed[name], rel=1e-9), name
        elif today < ages.max():
            assert np.interp(today, ages, costs[:-1]) == pytest.approx(listed[name], rel=0.01), name


def test_todays_availability_is_the_same_in_every_table(steps):
    bounded = column(steps[UNCERTAINTY], "availability")
    assert column(steps[RCM_COSTS], "current_availability") == pytest.approx(bounded, rel=1e-12)
    assert column(steps[COMPONENTS], "availability") == pytest.approx(bounded, rel=1e-12)
    assert before(steps, "availability_before") == pytest.approx(bounded, rel=1e-12)
    for name, changed, gain in steps[ACTION_LIST]["component", "availability", "availability_gain"].rows():
        assert changed is None or changed - gain == pytest.approx(bounded[name], rel=1e-12), name


def test_a_handbooks_figures_are_the_textbooks(steps):
    [textbook] = steps[INTERVALS].filter(component="handbook", scenario="base", criterion="cost").to_dicts()
    [costs] = steps[RCM_COSTS].filter(component="handbook", scenario="base").to_dicts()
    hours = 8760 * costs["positions"]
    assert costs["current_cost_per_year"] == pytest.approx(textbook["current_cost_per_hour"] * hours)
    assert costs["current_availability"] == pytest.approx(textbook["current_availability"], rel=1e-12)


def test_an_adopted_task_saves_the_same_in_both_tables_and_the_modes_add_up(steps):
    costs = steps[RCM_COSTS].filter(scenario="base")
    saved, listed = column(costs, "saving_per_year"), column(steps[ACTION_LIST], "advised_saving_per_year")
    if steps[RCM_TASKS].is_empty():
        assert saved == pytest.approx(listed, abs=1e-6)
        return
    adopted = set(costs.filter("is_adopted")["component"])
    assert adopted >= {"fitted modes", "dear mode"}
    assert [saved[name] for name in adopted] == pytest.approx([listed[name] for name in adopted])
    by_mode = steps[RCM_TASKS].filter(component="fitted modes", scenario="base")
    assert set(by_mode["basis"]) == {"fit"}
    whole = column(costs, "recommended_failures_per_year")["fitted modes"]
    assert by_mode["failures_per_year"].sum() == pytest.approx(whole)


def test_bounds_on_the_best_interval_have_a_best_interval_between_them(steps):
    bounded = steps[ACTION_LIST].drop_nulls("best_interval_upper_hours")
    assert "patched" in bounded["component"]
    is_between = pl.col("best_interval_hours").is_between(
        "best_interval_lower_hours", "best_interval_upper_hours"
    )
    assert bounded.select(is_between.fill_null(False).all()).item()


def test_a_fault_in_finding_a_limit_withholds_that_advice_alone_whatever_the_partitions(steps, monkeypatch):
    if steps[RCM_TASKS].is_empty():
        return
    appraised = []

    def appraise(profiles, settings):
        appraised.extend(each.component for each in profiles)
        return appraisal.appraise(profiles, settings)

    monkeypatch.setattr(decide, "find_limit", lambda part: {}["a fault"])
    monkeypatch.setattr(decide, "appraise", appraise)
    monkeypatch.setattr(partitions, "MOST_COMPONENTS", 4)
    faulty = plant()
    [row] = faulty[ACTION_LIST].filter(component="guarded").to_dicts()
    assert (row["action"], row["saving_per_year"], row["limit_hours"]) == ("input_missing", None, 8000)
    assert set(faulty[FINDINGS].filter(severity="error")["code", "subject"].rows()) == {
        ("rcm_failed", "guarded")
    }
    for table in (COST_CURVES, COST_SENSITIVITY, RCM_TASKS):
        assert "guarded" not in faulty[table]["component"]
    others = [
        each[ACTION_LIST].filter(pl.col("component") != "guarded").drop("rank") for each in (steps, faulty)
    ]
    assert others[0].equals(others[1])
    assert sorted(appraised) == sorted(PLANT), "each is appraised once"
