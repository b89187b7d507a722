"""What the asset tree and the KPIs add to a run of the large fleet. The target is a tenth at most."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import polars as pl

from benchmarks.fleet import write_fleet

_ASSETS_PER_LOCATION = (10_000, 500, 20)


def _write_plant(folder: Path, size: float) -> None:
    """The fleet under three levels of locations, with values, labour and due dates."""
    write_fleet(folder, size)
    row = pl.row_index()
    pl.read_csv(folder / "assets.csv").with_columns(
        parent_id=pl.concat_str(
            pl.lit("WORKS"), *(row // assets for assets in _ASSETS_PER_LOCATION), separator="-"
        ),
        replacement_value=50_000,
    ).write_csv(folder / "assets.csv")
    due = pl.col("occurred_at").str.head(10)
    pl.read_csv(folder / "orders-1.csv").with_columns(
        due_at=pl.when(pl.col("work_type") != "failure").then(due),
        labour_hours=(pl.col("cost") / 160).round(1),
    ).write_csv(folder / "orders-1.csv")
    settings = folder / "meantime.toml"
    settings.write_text(
        settings.read_text().replace('"assets.csv"', '"assets.csv"\nhierarchy_separator = "-"')
    )


def _time_run(folder: Path, has_kpis: bool, months: int) -> None:
    """Prints the seconds and the CPU seconds. With no calendar, the star's views are empty too."""
    began = time.perf_counter()
    from flows.nightly import run_nightly
    from flows.project import open_project

    with ExitStack() as patches:
        # A smaller fleet keeps the months that the full one does, so that its share is comparable.
        patches.enter_context(patch("transforms.plant.star.default_months", lambda _: months))
        if not has_kpis:
            patches.enter_context(patch("flows.run.stages.plant.build_star", lambda *_: {}))
        steps = run_nightly(open_project(folder)).steps
    from warehouse.tables.audit import STEPS

    tree = 0 if has_kpis else steps[STEPS].filter(step="Build the asset tree")["seconds"].sum()
    print(time.perf_counter() - began - float(tree), time.process_time() - float(tree))


def _in_own_process(*arguments: object) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.kpis", *map(str, arguments)]
    return [float(figure) for figure in subprocess.check_output(command, text=True).split()[-2:]]


def compare(size: float) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, small = Path(scratch, "fleet"), Path(scratch, "small")
        # A first run may wait for numba to compile, which would flatter the second.
        _write_plant(small, min(size, 0.02))
        _in_own_process("--time", small)
        _write_plant(folder, size)
        without = _in_own_process("--time", folder, "--without")
        shutil.rmtree(folder / "output")
        whole = _in_own_process("--time", folder)
    print(f"{5e6 * size:,.0f} orders\n\n| | Without | With | Added |\n|---|---|---|---|")
    for name, before, after in zip(("Seconds", "CPU seconds"), without, whole, strict=True):
        print(f"| {name} | {before:.1f} | {after:.1f} | {after / before - 1:.0%} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=1.0, help="1 is five million orders")
    parser.add_argument("--time", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--without", action="store_true", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.time:
        _time_run(asked.time, not asked.without, months=61)
    else:
        compare(asked.size)
