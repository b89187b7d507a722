"""What ten million synthetic readings add to a run. The target is a minute and 2 GB on two cores."""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

_START, _DAYS, _QUANTITIES, _CLASSES, _ASSETS = datetime(2021, 1, 1), 1000, 10, 10, 1000
_SETTINGS = """
[plant]
history_start = 2021-01-01
as_of = 2023-09-28
[costs]
failure_cost = 10000
pm_cost = 1000
[[source]]
kind = "work_orders"
files = "orders.csv"
[[source]]
kind = "assets"
files = "assets.csv"
"""
_READINGS = '[[source]]\nkind = "readings"\nfiles = "readings-*.csv"\n'


def _write_plant(folder: Path, assets: int) -> None:
    """Each asset is read daily, and three of its ten quantities rise as its part wears out."""
    generator, days = np.random.default_rng(0), np.arange(_DAYS) + 0.5
    ends = (100 + 200 * generator.weibull(3, (assets, 12))).cumsum(axis=1)
    worn = np.array([np.interp(days, np.r_[0, own], np.arange(13)) % 1 for own in ends])
    names = pl.Series([f"A{number}" for number in range(assets)])

    def dated(day: np.ndarray) -> pl.Expr:
        return _START + pl.duration(hours=pl.Series(day * 24).cast(pl.Int64))

    register = pl.DataFrame({"asset_id": names, "asset_class": np.arange(assets) % _CLASSES})
    register.with_columns(asset_class=pl.format("class {}", "asset_class"), installed_at=_START).write_csv(
        folder / "assets.csv"
    )
    asset, life = np.nonzero(ends < _DAYS)
    orders = pl.select(
        asset_id=names[asset], work_type=pl.lit("failure"), occurred_at=dated(ends[asset, life])
    )
    orders.write_csv(folder / "orders.csv", datetime_format="%Y-%m-%d %H:%M")
    visits = pl.select(
        asset_id=names[np.repeat(np.arange(assets), _DAYS)], read_at=dated(np.tile(days, assets))
    )
    for number in range(_QUANTITIES):
        values = (5 + 4 * (number < 3) * worn**3 + generator.normal(size=worn.shape)).ravel().round(3)
        rows = visits.with_columns(quantity=pl.lit(f"point {number}"), value=values)
        rows.write_csv(folder / f"readings-{number}.csv", datetime_format="%Y-%m-%d %H:%M")


def _time_run(folder: Path) -> None:
    began = time.perf_counter()
    from flows.nightly import run_nightly
    from flows.project import open_project

    run_nightly(open_project(folder))
    print(
        time.perf_counter() - began,
        time.process_time(),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    )


def compare(size: float) -> None:
    assets, figures = round(_ASSETS * size), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _write_plant(folder, assets)
        for settings in (_SETTINGS, _SETTINGS + _READINGS):
            shutil.rmtree(folder / "output", ignore_errors=True)
            (folder / "meantime.toml").write_text(settings)
            command = [sys.executable, "-m", "benchmarks.readings", "--time", scratch]
            figures.append([float(each) for each in subprocess.check_output(command, text=True).split()[-3:]])
    print(f"{assets * _DAYS * _QUANTITIES:,} readings\n\n| | Without | With | Added |\n|---|---|---|---|")
    for name, before, after in zip(("Seconds", "CPU seconds", "Peak GB"), *figures, strict=True):
        print(f"| {name} | {before:.1f} | {after:.1f} | {after - before:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=1.0, help="1 is ten million readings")
    parser.add_argument("--time", type=Path, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.time:
        _time_run(asked.time)
    else:
        compare(asked.size)
