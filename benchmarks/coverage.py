"""How often the nominal 90% bounds hold the planted truth, in small and heavily censored samples.

python -m benchmarks.coverage [SAMPLES_PER_ROW] [SEED]
"""

import sys

import numpy as np
import polars as pl

from benchmarks.advice_fleets import Fleet, watch
from benchmarks.advice_pipeline import MTTR_HOURS, PM_HOURS, analysed, print_row
from models.arrays import Values
from models.life.distribution import Family, Life
from models.maintenance.age_replacement import availability, cost_rate
from models.maintenance.optimum import best_cost_interval
from transforms.common.settings import HOURS_PER_YEAR
from transforms.reliability.components.life_models import numbers
from transforms.reliability.settings import TrustSettings
from warehouse.registry import Column
from warehouse.tables.common import bounded
from warehouse.tables.decisions import ACTION_LIST, UNCERTAINTY
from warehouse.tables.fits import FITS

LIVES = {
    "Weibull 0.8": Life.weibull(20_000, 0.8),
    "Weibull 1.5": Life.weibull(20_000, 1.5),
    "Weibull 2.5": Life.weibull(20_000, 2.5),
    "Weibull 4": Life.weibull(20_000, 4.0),
    "Lognormal 0.6": Life.lognormal(10.0, 0.6),
}
FAILURES = (5, 10, 30)
POSITIONS_PER_FAILURE = 8
FAILURE_COST = 8.0


def held(rows: pl.DataFrame, column: Column, truth: Values) -> str:
    """A missing bound is an endless one."""
    lower, upper = (numbers(rows, each.name, if_null=np.inf) for each in bounded(column)[1:])
    return f"{np.mean((lower <= truth) & (truth <= upper)):.0%}"


def coverage(life: Life, failures: int, count: int, generator: np.random.Generator) -> list[str]:
    # A part that cannot wear out is replaced today, so that there is a saving to put bounds on.
    today = np.inf if life.can_wear_out else float(life.mean) / 2
    samples = [
        watch(generator, life, POSITIONS_PER_FAILURE * failures, failures, today) for _ in range(count)
    ]
    [tables] = analysed(
        [Fleet("", life, FAILURE_COST, today, sample) for sample in samples],
        TrustSettings(),
        learn_priors=False,
    )
    bounds, is_weibull = tables[UNCERTAINTY], life.family is Family.WEIBULL
    actions = tables[ACTION_LIST]
    changes = actions.drop_nulls("probability_of_saving")
    candidate = numbers(changes, "candidate_interval_hours", if_null=np.inf)
    saving = cost_rate(life, today, FAILURE_COST, 1.0) - cost_rate(life, candidate, FAILURE_COST, 1.0)
    plain = tables[FITS].filter(distribution="weibull")
    return [
        f"{np.mean([1 - sample.failures / sample.units for sample in samples]):.0%}",
        held(bounds, UNCERTAINTY["shape"], life.shape) if is_weibull else "",
        held(bounds, UNCERTAINTY["scale_hours"], life.scale_hours) if is_weibull else "",
        held(bounds, UNCERTAINTY["b10_hours"], life.quantile(0.1)),
        held(bounds, UNCERTAINTY["mttf_hours"], life.mean),
        held(bounds, UNCERTAINTY["availability"], availability(life, today, MTTR_HOURS, PM_HOURS)),
        held(actions, ACTION_LIST["best_interval_hours"], best_cost_interval(life, FAILURE_COST, 1.0)),
        held(changes, ACTION_LIST["saving_per_year"], saving * HOURS_PER_YEAR),
        held(plain, FITS["scale_hours"], life.scale_hours) if is_weibull else "",
    ]


def main(count: int = 1000, seed: int = 100) -> None:
    figures = ("Shape", "Scale", "B10", "Mean life", "Availability", "Best interval", "Saving", "Plain scale")
    print_row("True life", "Failures", "Censored", *figures, is_heading=True)
    generator = np.random.default_rng(seed)
    for name, life in LIVES.items():
        for failures in FAILURES:
            print_row(name, failures, *coverage(life, failures, count, generator))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
