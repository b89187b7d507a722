"""The planner's lists for one small synthetic plant, whose dates can be worked out by hand."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError
from scipy import stats

from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.steps import Steps, directly
from transforms.common.formulas import escape_formula
from transforms.common.frames import frame_of
from transforms.inputs.window import Window
from warehouse.tables.audit import FINDINGS
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, FAILURE_MODE_SHEET, WORK_ORDERS
from warehouse.tables.worklists import (
    BRIEFING,
    CHANGE_EFFECTS,
    DUE_LIST,
    MISSING_INPUTS,
    SPARES,
    WATCH_LIST,
    WORKLOAD,
)

START, END = datetime(2016, 1, 1), datetime(2024, 1, 1)
LINE = {"file": "a.csv", "line": 2}
SHEET = {
    "belt": {"scale_hours": 9000, "shape": 3, "current_interval_hours": 2400, "pm_hours": 2, "pm_cost": 50},
    "overhauled": {"repair": "as_old", "current_interval_hours": 20_000},
    "valve": {"failure_cost": 10_000, "pm_cost": 1000, "lead_time_hours": 2000},
    "card": {"failure_cost": 100, "pm_cost": 100, "lead_time_hours": 26_280},
    "trip": {"mttf_hours": 100_000, "failure_cost": 100, "pm_cost": 50},
}
CHANGES = [
    {"name": "cooling", "component": "card", "date": "2021-01-01"},
    {"name": "typo", "component": "vlave", "date": "2021-01-01"},
    {"name": "stranger", "component": "valve", "date": "2021-01-01", "assets": [7]},
    {"name": "too new", "component": "seal", "date": "2030-01-01"},
]


def ago(days):
    return END - timedelta(days=days)


def history():
    """(asset, component, work type, time)."""
    generator = np.random.default_rng(3)
    for name, assets, scale, shape in (
        *(("valve", 20, 9000, 3), ("seal", 20, 6000, 3), ("hose", 4, 9000, 3)),
        *(("card", 30, 9000, 1), ("relay", 20, 20_000, 1)),
    ):
        for number in range(assets):
            own = scale / 8 if (name, number) == ("relay", 0) else scale
            for hours in (own * generator.weibull(shape, 80)).cumsum():
                time = START + timedelta(hours=round(hours))
                is_spared = name == "card" and time.year >= 2021 and generator.random() < 0.6
                if time < END and not is_spared:
                    yield f"{name} {number}", name, "failure", time
    for asset, days in (("young", 40), ("late", 110), ("later", 200)):
        yield asset, "belt", "replacement", ago(days)
    yield "engine", "overhauled", "replacement", ago(500)
    yield from (("engine", "overhauled", "failure", ago(days)) for days in (2000, 1200, 900, 700, 600, 30))
    yield "tested", "trip", "inspection", ago(10)


@pytest.fixture(scope="module")
def tables():
    orders = list(history())
    classes = {asset: name for asset, name, *_ in orders} | {"untested": "trip"}
    rows = {
        WORK_ORDERS: [{"asset_id": each[0], "work_type": each[2], "occurred_at": each[3]} for each in orders],
        ASSETS: [
            {"asset_id": id, "asset_class": name, "installed_at": START} for id, name in classes.items()
        ],
        COMPONENT_SHEET: [{"component": name, "scenario": "base"} | cells for name, cells in SHEET.items()],
        FAILURE_MODE_SHEET: [
            {
                "component": "trip",
                "failure_mode": "any failure",
                "is_hidden": True,
                "consequence": "safety",
                "tolerable_unavailability": 0.01,
                "can_fail_at_rest": True,
            }
        ],
    }
    steps = Steps(
        directly, {table: frame_of(table, (LINE | row for row in own)) for table, own in rows.items()}
    )
    settings = Configuration.model_validate({"fit": {"engine": "batched"}, "rcm": {}, "change": CHANGES})
    advance(Analysis(steps, Project(Path(), settings), Window(START, END)))
    assert steps[FINDINGS].filter(severity="error").rows() == []
    return steps


def one(frame, **equal):
    [row] = frame.filter(**equal).to_dicts()
    return row


def test_a_kept_interval_gives_dates_and_the_overdue_are_ranked_by_their_risk_if_left(tables):
    belts = tables[DUE_LIST].filter(component="belt")
    assert belts["asset_id", "due_at", "is_overdue", "overdue_days"].rows() == [
        ("later", END, True, pytest.approx(100)),
        ("late", END, True, pytest.approx(10)),
        ("young", END + timedelta(days=60), False, None),
    ]
    life = stats.weibull_min(3, scale=9000)
    assert belts["failure_probability_30_days"][0] == pytest.approx(
        1 - life.sf(5520) / life.sf(4800), rel=0.9
    )
    assert belts["failure_probability_30_days"][0] > 2 * belts["failure_probability_30_days"][1]


def test_a_repair_does_not_reset_a_periodic_interval(tables):
    engine = one(tables[DUE_LIST], asset_id="engine")
    assert (engine["task"], engine["last_done_at"]) == ("periodic_replacement", ago(500))
    assert abs(engine["due_at"] - ago(500) - timedelta(hours=20_000)) < timedelta(hours=1)


def test_a_test_counts_from_the_last_inspection_or_is_due_now(tables):
    days = one(tables[ACTION_LIST], component="trip")["check_calendar_hours"] / 24
    tests = tables[DUE_LIST].filter(task="function_test")
    assert one(tests, asset_id="tested")["due_at"] == max(ago(10 - days), END)
    assert (one(tests, asset_id="untested")["due_at"], one(tests, asset_id="untested")["is_overdue"]) == (
        END,
        False,
    )


def test_the_workload_counts_each_job_and_its_repeats(tables):
    expected = {}
    for due, days in tables[DUE_LIST]["due_at", "repeat_days"].rows():
        while due.year == 2024:
            expected[due.month] = expected.get(due.month, 0) + 1
            due += timedelta(days=days)
    workload = tables[WORKLOAD]
    assert dict(workload.group_by(pl.col("month").dt.month()).agg(pl.sum("jobs")).rows()) == expected
    assert workload["overdue_jobs"].sum() == tables[DUE_LIST]["is_overdue"].sum()


def test_spares_follow_the_advised_policy_and_any_lead_time(tables):
    valve, card = (one(tables[SPARES], component=name) for name in ("valve", "card"))
    assert valve["failures_per_year"] < 0.3 * one(tables[FORECASTS], component="valve")["failures"]
    assert valve["stock_level"] < 6 < 30 < valve["planned_per_year"]
    assert card["lead_time_demand"] == pytest.approx(3 * card["failures_per_year"])


def test_the_planted_bad_asset_alone_is_worse_than_its_peers(tables):
    worse = one(tables[WATCH_LIST], is_worse_than_peers=True)
    assert worse["asset_id"] == "relay 0"
    assert "more than chance" in worse["reason"]
    assert "relay 0" in one(tables[BRIEFING], topic="peers")["headline"]


def test_missing_costs_are_ranked_by_the_failures_that_renewal_could_save(tables):
    seal, hose = (one(tables[MISSING_INPUTS], component=name) for name in ("seal", "hose"))
    assert seal["rank"] < hose["rank"]
    # Twenty seals fail every 5,360 h, and at a shape of 3 the best interval saves 65% of that.
    assert seal["stake_failures_per_year"] == pytest.approx(20 * 8760 / 5360 * 0.65, rel=0.15)
    assert one(tables[MISSING_INPUTS], component="seal")["missing"] == "failure_cost, pm_cost"
    assert "pays if a failure costs more than" in tables[BRIEFING].filter(topic="renewal")["headline"][0]


def test_a_change_is_measured_and_priced(tables):
    row = one(tables[CHANGE_EFFECTS], change="cooling")
    assert row["verdict"] == "better"
    assert row["rate_ratio_lower"] < 0.4 < row["rate_ratio_upper"]
    assert row["saving"] == pytest.approx(100 * (row["expected_failures"] - row["failures_after"]))


@pytest.mark.parametrize(
    ("name", "words"),
    [("typo", "Did you mean 'valve'"), ("stranger", "on '7'"), ("too new", "no history after")],
)
def test_a_change_that_cannot_be_measured_says_why(tables, name, words):
    assert one(tables[CHANGE_EFFECTS], change=name)["verdict"] == "unknown"
    assert words in one(tables[FINDINGS], subject=name)["message"]


def test_two_changes_may_not_share_a_name():
    with pytest.raises(ValidationError, match="Rename one"):
        Configuration.model_validate({"change": CHANGES[:1] * 2})


@pytest.mark.parametrize("name", ["=A1+B2", "'-pump", "it's"])
def test_a_name_escaped_for_a_spreadsheet_is_read_back_as_it_was(read, name):
    assert escape_formula(name)[0] not in "=-"
    assert (
        read(f"component,pm_cost,note\n{escape_formula(name)},1,x\n", "components").kept["component"][0]
        == name
    )
