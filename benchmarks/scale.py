"""Whole runs of `meantime run` on the synthetic fleet, beside a bare DuckDB load of the same orders."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import duckdb

MEANTIME = Path(sys.executable).with_name("meantime")


class Cost(NamedTuple):
    seconds: float
    peak_gb: float


def run(folder: Path, *flags: str) -> Cost:
    """The peak is that of the run's own process; Prefect's server adds about 0.3 GB beside it."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [MEANTIME, "run", folder, *flags], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"meantime run {folder} failed")
    return Cost(time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9)


def bare_load(orders: Path, database: str) -> float:
    began = time.perf_counter()
    with duckdb.connect(database) as connection:
        connection.execute("set enable_progress_bar = false")
        connection.execute("create table orders as from read_csv(?)", [str(orders)])
    return time.perf_counter() - began


def first_and_next(folder: Path, *flags: str) -> tuple[Cost, Cost]:
    first = run(folder, *flags)
    shutil.copy(folder / "next.csv", folder / "orders-2.csv")
    following = run(folder, *flags)
    (folder / "orders-2.csv").unlink()
    shutil.rmtree(folder / "output")
    return first, following


def main(size: float) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        full, tenth = Path(scratch, "full"), Path(scratch, "tenth")
        for folder, share in ((full, size), (tenth, size / 10)):
            # In another process, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", "benchmarks.fleet", folder, str(share)], check=True)
        modes = {"under Prefect": (), "--no-prefect": ("--no-prefect",)}
        costs = {
            mode: (*first_and_next(full, *flags), first_and_next(tenth, *flags)[0])
            for mode, flags in modes.items()
        }
        bare = min(bare_load(full / "orders-1.csv", ":memory:") for _ in range(2))
        to_file = bare_load(full / "orders-1.csv", f"{scratch}/bare.duckdb")
    print(f"Bare DuckDB load: {bare:.1f} s into memory, {to_file:.1f} s into a file\n")
    print("| Work | Seconds | Peak GB | Ratio |\n|---|---|---|---|")
    for mode, (first, following, small) in costs.items():
        slower, larger = first.seconds / small.seconds, first.peak_gb / small.peak_gb
        for work, cost, ratio in (
            ("First run", first, f"{first.seconds / bare:.1f} × the load into memory"),
            (
                "A night of 5,000 more orders",
                following,
                f"{following.seconds / first.seconds:.2f} of the first run",
            ),
            (
                "First run at a tenth",
                small,
                f"in full, {slower:.1f} × the time and {larger:.1f} × the memory",
            ),
        ):
            print(f"| {work}, {mode} | {cost.seconds:.1f} | {cost.peak_gb:.2f} | {ratio} |")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1.0)
