"""What following the action list truly costs, from a whole night on synthetic exports of seven worlds.

python -m benchmarks.worlds [FLEETS_PER_WORLD] [SEED]
"""

import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

from benchmarks.advice import followed, plain
from benchmarks.advice_pipeline import print_row
from benchmarks.worlds_truth import LOG_HOURS, WORLDS, PlantedFleet, plant_world
from flows.nightly import run_nightly
from flows.project import open_project
from transforms.reliability.components.life_models import numbers

TODAY = datetime(2025, 1, 1)
_SETTINGS = f"""
[plant]
history_start = {TODAY - timedelta(hours=LOG_HOURS):%Y-%m-%d}
as_of = {TODAY:%Y-%m-%d}

[[source]]
kind = "work_orders"
files = "orders.csv"
work_types = {{ failure = ["True"], replacement = ["False"] }}

[[source]]
kind = "assets"
files = "assets.csv"

[[source]]
kind = "components"
files = "components.csv"
"""


def write_exports(folder: Path, fleets: dict[str, PlantedFleet], generator: np.random.Generator) -> None:
    def dated(hours_ago: float) -> str:
        return f"{TODAY - timedelta(hours=hours_ago):%Y-%m-%d %H:%M}"

    orders, assets, sheet = [], [], []
    for name, fleet in fleets.items():
        orders += [(f"{name}-{at}", dated(ago), str(failed)) for at, ago, failed in fleet.orders(generator)]
        assets += [
            (f"{name}-{at}", name, "AB"[at % 2], dated(age)) for at, age in enumerate(fleet.asset_ages)
        ]
        today = float(fleet.todays_interval) if np.isfinite(fleet.todays_interval) else None
        sheet.append((name, 1000 * fleet.failure_cost, 1000, today))
    for file, rows, headings in (
        ("orders", orders, ["asset_id", "occurred_at", "work_type"]),
        ("assets", assets, ["asset_id", "asset_class", "site", "installed_at"]),
        ("components", sheet, ["component", "failure_cost", "pm_cost", "current_interval_hours"]),
    ):
        pl.DataFrame(rows, headings, orient="row").write_csv(folder / f"{file}.csv")
    (folder / "meantime.toml").write_text(_SETTINGS)


def published(fleets: dict[str, PlantedFleet], generator: np.random.Generator) -> list[pl.DataFrame]:
    """The action list and the plain fits, in the fleets' order."""
    with tempfile.TemporaryDirectory() as folder:
        write_exports(Path(folder), fleets, generator)
        run_nightly(open_project(Path(folder)))
        with duckdb.connect(f"{folder}/output/warehouse.duckdb", read_only=True) as warehouse:
            tables = (
                "results.action_list",
                "results.fits where measure = 'life' and distribution = 'weibull'",
            )
            found = [warehouse.sql(f"from {table}").pl() for table in tables]
    names = pl.DataFrame({"component": list(fleets)})
    return [names.join(each, on="component", how="left", maintain_order="left") for each in found]


def main(count: int = 300, seed: int = 100) -> None:
    headings = (
        "World",
        "Action list",
        "Plain Weibull",
        "Today",
        "Changes",
        "That cost more",
        "Stated chance",
    )
    print_row(*headings, is_heading=True)
    for number, world in enumerate(WORLDS):
        generator = np.random.default_rng([seed, number])
        named = {f"{world}-{each:04}": plant_world(generator, world) for each in range(count)}
        fleets, (actions, fits) = list(named.values()), published(named, generator)
        today = np.array([fleet.todays_interval for fleet in fleets])
        by_fit = plain(np.array([fleet.failure_cost for fleet in fleets]), fits)
        ours, theirs, todays = (
            np.array([fleet.excess(interval) for fleet, interval in zip(fleets, intervals, strict=True)])
            for intervals in (followed(actions), np.where(fits["shape"].is_null(), today, by_fit), today)
        )
        changes = actions["is_change_advised"].to_numpy()
        risk = 1 - numbers(actions, "probability_of_saving")[changes].mean()
        shares = theirs.mean(), todays.mean(), changes.mean(), (ours > todays)[changes].mean(), risk
        mean = f"{ours.mean():.0%} ± {ours.std() / np.sqrt(count):.0%}"
        print_row(world, mean, *(f"{each:.0%}" for each in shares))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
