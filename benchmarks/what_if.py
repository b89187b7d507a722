"""A what-if against a run of the same plant, each as a command. The target is under a half."""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from flows.demo.files import write_demo

_CHANGES = ("failure_cost=x2", "trust.min_probability=0.9", "fit.confidence=0.8")


def _time_command(*arguments: object) -> float:
    began = time.perf_counter()
    command = [Path(sys.executable).with_name("meantime"), *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def compare(project: Path | None, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "plant")
        if project:
            shutil.copytree(project, folder)
        else:
            write_demo(folder)
        seconds: dict[str, list[float]] = {name: [] for name in ("run", *_CHANGES)}
        for _ in range(repeats):
            # A night's new orders leave the cached steps of no use.
            shutil.rmtree(folder / "output" / ".cache", ignore_errors=True)
            seconds["run"].append(_time_command("run", folder, "--no-prefect"))
            for change in _CHANGES:
                seconds[change].append(_time_command("what-if", change, "--project", folder))
    medians = {name: statistics.median(own) for name, own in seconds.items()}
    print("| | Seconds | Of a run |\n|---|---|---|")
    for name, own in medians.items():
        print(f"| {name} | {own:.1f} | {own / medians['run']:.0%} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", type=Path, help="a project to copy; by default the demo")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    compare(asked.project, asked.repeats)
