"""Whole runs beside those of an earlier release: a usual night, a large fleet, and a Dask cluster."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from benchmarks.cluster import run_on_cluster
from benchmarks.runs import MEANTIME, Cost, run

_PLANT_SIZE = 0.02
_BARE_LOAD = """
import sys, time, duckdb
began = time.perf_counter()
with duckdb.connect() as connection:
    connection.execute("set enable_progress_bar = false")
    connection.execute("create table orders as from read_csv(?)", [sys.argv[1]])
print(time.perf_counter() - began)
"""


@dataclass(frozen=True)
class Bench:
    """`programs` are the released `meantime` and this one. `size` is 1 for five million orders."""

    programs: tuple[Path, Path]
    scratch: Path
    size: float
    repeats: int


def _python(*arguments: object) -> str:
    """Work is done in other processes, since a child's peak memory starts from its parent's."""
    return subprocess.check_output([sys.executable, *map(str, arguments)], text=True)


def _orders(size: float) -> str:
    return f"{5e6 * size:,.0f} orders"


def _print_row(work: str, released: float, current: float, form: str) -> None:
    figures = form.format(released), form.format(current), f"{current / released:.2f}"
    print(f"| {work} | {' | '.join(figures)} |", flush=True)


@cache
def _exports(bench: Bench, size: float) -> Path:
    folder = bench.scratch / f"fleet-{size}"
    _python("-m", "benchmarks.fleet", folder, size)
    return folder


@cache
def _plant_after_first_run(bench: Bench, program: Path) -> Path:
    """That run also leaves the program's bytecode and compiled kernels in place."""
    folder = Path(tempfile.mkdtemp(dir=bench.scratch))
    shutil.copytree(_exports(bench, min(bench.size, _PLANT_SIZE)), folder, dirs_exist_ok=True)
    run(folder, "--no-prefect", program=program)
    (folder / "output").rename(folder / "last-night")
    shutil.copy2(folder / "next.csv", folder / "orders-2.csv")
    return folder


def _run_night(bench: Bench, program: Path, *flags: str) -> Cost:
    folder = _plant_after_first_run(bench, program)
    shutil.rmtree(folder / "output", ignore_errors=True)
    shutil.copytree(folder / "last-night", folder / "output")
    return run(folder, *flags, program=program)


@cache
def _usual_nights(bench: Bench, *flags: str) -> list[Cost]:
    """Each program's medians. They take turns, so that a change in the machine's speed falls on both."""
    rounds = [[_run_night(bench, each, *flags) for each in bench.programs] for _ in range(bench.repeats)]
    return [Cost(*map(median, zip(*own, strict=True))) for own in zip(*rounds, strict=True)]


def _fresh_fleet(bench: Bench, program: Path, size: float) -> Path:
    _plant_after_first_run(bench, program)
    folder = _exports(bench, size)
    shutil.rmtree(folder / "output", ignore_errors=True)
    return folder


@cache
def _first_runs(bench: Bench, size: float) -> list[Cost]:
    return [run(_fresh_fleet(bench, each, size), "--no-prefect", program=each) for each in bench.programs]


def compare_nights(bench: Bench) -> None:
    released, current = _usual_nights(bench, "--no-prefect")
    work = f"A night on {_orders(min(bench.size, _PLANT_SIZE))}, `--no-prefect`"
    _print_row(work, released.seconds, current.seconds, "{:.1f} s")
    _print_row("Its CPU time", released.cpu_seconds, current.cpu_seconds, "{:.1f} s")


def compare_prefect(bench: Bench) -> None:
    nights = zip(_usual_nights(bench), _usual_nights(bench, "--no-prefect"), strict=True)
    released, current = (under.seconds - without.seconds for under, without in nights)
    _print_row("What Prefect adds to a night", released, current, "{:.1f} s")


def compare_first_runs(bench: Bench) -> None:
    export = _exports(bench, bench.size) / "orders-1.csv"
    bare = min(float(_python("-c", _BARE_LOAD, export)) for _ in range(2))
    released, current = _first_runs(bench, bench.size)
    _print_row(f"First run on {_orders(bench.size)}", released.seconds, current.seconds, "{:.1f} s")
    _print_row("The same, in bare DuckDB loads", released.seconds / bare, current.seconds / bare, "{:.0f}")
    _print_row("Its peak memory", released.peak_gb, current.peak_gb, "{:.2f} GB")


def compare_memory(bench: Bench) -> None:
    released, current = _first_runs(bench, 2 * bench.size)
    _print_row(f"Peak memory on {_orders(2 * bench.size)}", released.peak_gb, current.peak_gb, "{:.2f} GB")


def compare_clusters(bench: Bench) -> None:
    (released, released_share), (current, share) = (
        run_on_cluster(_fresh_fleet(bench, each, bench.size), each) for each in bench.programs
    )
    _print_row(f"CPU time on Dask's workers, on {_orders(bench.size)}", released_share, share, "{:.0%}")
    _print_row("The flow's peak memory then", released.peak_gb, current.peak_gb, "{:.2f} GB")


# The cluster comes last, as its scheduler swells this process.
ROWS: dict[str, tuple[Callable[[Bench], None], str]] = {
    "night": (compare_nights, "a night on a usual plant"),
    "prefect": (compare_prefect, "what Prefect adds to it"),
    "first-run": (compare_first_runs, "the large fleet's first run, and its peak memory"),
    "memory": (compare_memory, "the peak memory of a fleet twice as large"),
    "dask": (compare_clusters, "the share of the large fleet's CPU time that Dask's workers take"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="With no row chosen, all are measured.")
    parser.add_argument("released", type=Path, help="a checkout of the release, installed in its own .venv")
    parser.add_argument(
        "--size", type=float, default=1.0, help="of the large fleet; 1 is five million orders"
    )
    parser.add_argument("--repeats", type=int, default=3, help="of each night")
    for name, (_, words) in ROWS.items():
        parser.add_argument(f"--{name}", dest="rows", action="append_const", const=name, help=words)
    asked = parser.parse_args()
    if not (released := asked.released.resolve() / ".venv/bin/meantime").exists():
        parser.error(f"there is no {released}")
    print("| Work | Released | Now | Ratio |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((released, MEANTIME), Path(scratch), asked.size, asked.repeats)
        for name, (compare, _) in ROWS.items():
            if name in (asked.rows or ROWS):
                compare(bench)


if __name__ == "__main__":
    main()
