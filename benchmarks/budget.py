"""What a ten-year plan under a cap adds to the run of a synthetic fleet. The target is 30 s for 50,000."""

import argparse
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.runs import HEADINGS, run

_CLASSES = 12
_SETTINGS = """
[plant]
history_start = 2023-01-01
as_of = 2024-01-01
[economics]
discount_rate = 0.04
[[source]]
kind = "assets"
files = "assets.csv"
[[source]]
kind = "components"
files = "components.csv"
"""


def write_fleet(folder: Path, positions: int, budget: str) -> Path:
    days = np.random.default_rng(0).integers(400, 70 * 365, positions)
    assets = [
        f"A{at},kind{at % _CLASSES},{day},yes" for at, day in enumerate(np.datetime64("2024-01-01") - days)
    ]
    prices = [((2, 3, 5)[at % 3], (4, 6, 10, 20)[at % 4]) for at in range(_CLASSES)]
    sheet = [f"kind{at},700000,3.5,{price},{price * ratio}" for at, (price, ratio) in enumerate(prices)]
    folder.mkdir()
    for name, lines in {
        "assets.csv": ["asset_id,asset_class,installed_at,is_original", *assets],
        "components.csv": ["component,scale_hours,shape,pm_cost,failure_cost", *sheet],
        "meantime.toml": [_SETTINGS, budget],
    }.items():
        (folder / name).write_text("\n".join(lines), "utf-8")
    return folder


def compare(positions: int) -> None:
    # Enough for about one position in seven.
    budget = f"[budget]\nyears = 10\ncap_per_year = {0.045 * positions}"
    with tempfile.TemporaryDirectory() as scratch:
        # Every run has an outlook, and one year is the least.
        plain = run(write_fleet(Path(scratch, "plain"), positions, "[budget]\nyears = 1"), "--no-prefect")
        folder = write_fleet(Path(scratch, "planned"), positions, budget)
        planned = run(folder, "--no-prefect")
        with duckdb.connect(folder / "output" / "warehouse.duckdb", read_only=True) as connection:
            [(renewals, share)] = connection.sql(
                "select renewals, saving / saving_bound from results.cap_options where option = 'plan'"
            ).fetchall()
    print(HEADINGS, plain.row("One year, no cap"), sep="\n")
    print(planned.row("Ten years under a cap", f"{planned.seconds / plain.seconds:.2f}"))
    print(f"\nIt adds {planned.seconds - plain.seconds:.1f} s for {positions:,} positions.")
    print(f"Its {renewals:,} renewals save {share:.2%} of the bound.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=50_000)
    compare(parser.parse_args().positions)
