"""The true cost of following the action list, as excess over the cost with the true parameters.

python -m benchmarks.advice [FLEETS_PER_BAND] [SEED]. Seeds 1 to 3 were used for tuning.
"""

import sys

import numpy as np
import polars as pl

from benchmarks.advice_fleets import BANDS, Fleet, plant_fleets
from benchmarks.advice_pipeline import analysed, print_row
from models.arrays import Array
from models.life.distribution import Life
from models.maintenance.age_replacement import cost_rate
from models.maintenance.optimum import best_cost_interval
from transforms.reliability.components.life_models import numbers
from transforms.reliability.settings import TrustSettings
from warehouse.tables.decisions import ACTION_LIST
from warehouse.tables.fits import FITS


def excess(fleets: list[Fleet], intervals: Array) -> Array:
    def of(fleet: Fleet, interval: float) -> float:
        best = best_cost_interval(fleet.life, fleet.failure_cost, 1.0, 1e-9)
        cost, least = (cost_rate(fleet.life, each, fleet.failure_cost, 1.0) for each in (interval, best))
        return float(cost / least - 1)

    return np.array([of(*pair) for pair in zip(fleets, intervals, strict=True)])


def followed(actions: pl.DataFrame) -> Array:
    """Today's policy stands wherever no change is advised."""
    policy = pl.when("is_change_advised").then("advised_interval_hours").otherwise("current_interval_hours")
    return numbers(actions.select(policy=policy), "policy", if_null=np.inf)


def plain(failure_costs: Array, fits: pl.DataFrame) -> Array:
    """Fit a Weibull and take it as the truth; run to failure where there is no fit."""
    weibull = fits.filter(distribution="weibull")
    life = Life.weibull(numbers(weibull, "scale_hours", if_null=1), numbers(weibull, "shape", if_null=1))
    return best_cost_interval(life, failure_costs, 1.0)


def main(count: int = 2000, seed: int = 100) -> None:
    headings = (
        "Failures",
        "Policy",
        "Mean excess",
        "If none is planned today",
        "Median",
        "99th percentile",
        "Changes",
        "That cost more",
    )
    print_row(*headings, is_heading=True)
    for band in BANDS:
        fleets = plant_fleets(seed, band, count)
        usual, ungated = analysed(fleets, TrustSettings(), TrustSettings(min_probability=0))
        today = np.array([fleet.interval_hours for fleet in fleets])
        policies = {
            "Action list": followed(usual[ACTION_LIST]),
            "With `min_probability = 0`": followed(ungated[ACTION_LIST]),
            "Plain Weibull": plain(np.array([fleet.failure_cost for fleet in fleets]), usual[FITS]),
            "Run to failure": np.full(count, np.inf),
        }
        todays = excess(fleets, today)
        for name, intervals in policies.items():
            over, changes = excess(fleets, intervals), intervals != today
            mean = f"{over.mean():.1%} ± {over.std() / np.sqrt(count):.1%}"
            quantiles = (f"{each:.1%}" for each in np.quantile(over, [0.5, 0.99]))
            print_row(
                band,
                name,
                mean,
                f"{over[np.isinf(today)].mean():.1%}",
                *quantiles,
                f"{changes.mean():.0%}",
                f"{(over > todays)[changes].mean():.0%}",
            )
        advised = usual[ACTION_LIST]["is_change_advised"].to_numpy()
        stated = numbers(usual[ACTION_LIST], "probability_of_saving")[advised].mean()
        print(f"{band}: the advised changes were given a mean probability of {stated:.0%}", file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
