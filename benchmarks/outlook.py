"""How often a synthetic fleet's five-year cost falls within its 90% bounds. The target is 85%."""

import argparse
import math
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from flows.ingest.preview import preview_inputs
from flows.project import open_project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages.budget import plan_budget
from flows.run.steps import Steps, directly
from transforms.common.settings import HOURS_PER_YEAR
from transforms.inputs.window import Window
from warehouse.tables.budget import BUDGET_TOTALS
from warehouse.tables.decisions import ACTION_LIST

_AS_OF, _LOGGED_YEARS, _YEARS, _FLEETS, _FUTURES = datetime(2024, 1, 1), 6, 5, 30, 100
_START = _AS_OF - timedelta(hours=_LOGGED_YEARS * HOURS_PER_YEAR)


class WeibullFleet(NamedTuple):
    """Times are in years, and a planned replacement costs 1."""

    name: str
    shape: float
    scale: float
    interval: float
    failure_cost: float
    ages: np.ndarray
    failures: int


def _plant_fleet(name: str, random: np.random.Generator, orders: list[tuple]) -> WeibullFleet:
    shape, scale = random.uniform(0.9, 3.5), math.exp(random.uniform(math.log(1.5), math.log(12)))
    interval, ages, failures = scale * random.choice([0.7, math.inf]), [], 0
    for unit in range(random.choice([5, 15, 50])):
        now = 0.0
        while now + min(life := scale * random.weibull(shape), interval) < _LOGGED_YEARS:
            now, failures = now + min(life, interval), failures + (life < interval)
            at = _START + timedelta(seconds=round(now * HOURS_PER_YEAR * 3600))
            orders.append((f"{name}-{unit}", "failure" if life < interval else "replacement", at))
        ages.append(_LOGGED_YEARS - now)
    return WeibullFleet(name, shape, scale, interval, random.uniform(2, 15), np.array(ages), failures)


def _simulate_costs(fleet: WeibullFleet, interval: float, random: np.random.Generator) -> np.ndarray:
    age = np.tile(fleet.ages, (_FUTURES, 1))
    now, cost = np.zeros_like(age), np.zeros_like(age)
    while (now < _YEARS).any():
        hazard = (age / fleet.scale) ** fleet.shape + random.exponential(size=age.shape)
        life, due = fleet.scale * hazard ** (1 / fleet.shape), np.maximum(interval, age)
        now += np.minimum(life, due) - age
        cost += (now < _YEARS) * np.where(life < due, fleet.failure_cost, 1)
        age = np.zeros_like(age)
    return cost.sum(axis=1)


def _run_plant(fleets: list[WeibullFleet], orders: list[tuple]) -> Steps:
    """Each fleet is a class, and so an area."""
    sheets = {
        "work_orders": pl.DataFrame(orders, ["asset_id", "work_type", "occurred_at"], orient="row"),
        "assets": pl.DataFrame(
            {"asset_id": f"{each.name}-{unit}", "asset_class": each.name, "installed_at": _START}
            for each in fleets
            for unit in range(len(each.ages))
        ),
        "components": pl.DataFrame(
            {"component": each.name, "failure_cost": each.failure_cost, "pm_cost": 1}
            | {"current_interval_hours": each.interval * HOURS_PER_YEAR}
            for each in fleets
        ).with_columns(pl.col("current_interval_hours").replace(math.inf, None)),
    }
    settings = f"[plant]\nhistory_start = {_START.isoformat()}\nas_of = {_AS_OF.isoformat()}\n"
    with tempfile.TemporaryDirectory() as folder:
        for kind, sheet in sheets.items():
            sheet.write_csv(Path(folder, f"{kind}.csv"), datetime_format="%Y-%m-%d %H:%M:%S")
            settings += f'[[source]]\nkind = "{kind}"\nfiles = "{kind}.csv"\n'
        Path(folder, "meantime.toml").write_text(settings, "utf-8")
        project = open_project(Path(folder))
        steps = Steps(directly, dict(preview_inputs(project)))
        return advance(Analysis(steps, project, Window(_START, _AS_OF)), plan_budget).steps


def score_plant(seed: int) -> list[dict[str, object]]:
    random, orders, scores = np.random.default_rng(seed), [], []
    fleets = [_plant_fleet(f"kind{number}", random, orders) for number in range(_FLEETS)]
    steps = _run_plant(fleets, orders)
    actions = {row["component"]: row for row in steps[ACTION_LIST].iter_rows(named=True)}
    for policy in ("today", "advised"):
        costs, groups = {}, {"Plant": "whole plants"}
        for fleet in fleets:
            action, interval = actions[fleet.name], fleet.interval
            if policy == "advised" and action["is_change_advised"]:
                interval = (action["advised_interval_hours"] or math.inf) / HOURS_PER_YEAR
            costs[fleet.name] = _simulate_costs(fleet, interval, random)
            groups[fleet.name] = f"fleets, {'under 10' if fleet.failures < 10 else '10 or more'} failures"
        totals = steps[BUDGET_TOTALS].filter(policy=policy, year=_YEARS).drop_nulls("cumulative_cost")
        # The plant's cost leaves out the fleets that have no forecast.
        costs["Plant"] = sum(costs[name] for name in totals.filter(is_plant=False)["area"])
        for row in totals.iter_rows(named=True):
            own, lower, upper = costs[row["area"]], row["cumulative_cost_lower"], row["cumulative_cost_upper"]
            score = {"within": ((lower <= own) & (own <= upper)).mean(), "above": (own > upper).mean()}
            score |= {"forecast": row["cumulative_cost"], "actual": own.mean()}
            scores.append({"group": groups[row["area"]], "policy": policy} | score)
    return scores


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    found = pl.DataFrame([each for plant in range(asked.plants) for each in score_plant(asked.seed + plant)])
    figures = pl.len(), pl.mean("within", "above"), (pl.sum("forecast") / pl.sum("actual")).alias("ratio")
    print(found.group_by("group", "policy").agg(*figures).sort("group", "policy"))
