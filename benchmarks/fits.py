"""Fits and best intervals for 5,000 synthetic components, beside loops over three peer libraries.

Ours is the whole step, tables and diagnostics included. The peers are timed on the first components
and scaled up, since their loops would take minutes.
"""

import time
from collections.abc import Callable

import numpy as np
import polars as pl
import surpyval
from lifelines import LogNormalFitter, WeibullFitter
from repyability.non_repairable import NonRepairable

from benchmarks.advice_pipeline import advised
from flows.project import Configuration
from flows.run.stages.histories import model_failures
from transforms.common.frames import conform
from transforms.decisions.intervals import IntervalSettings, best_intervals
from transforms.reliability.components.costs import CostSettings
from transforms.reliability.fits.fitting import fit_lives
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.components import COMPONENTS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES

COMPONENT_COUNT, LIVES, PEER_COUNT = 5_000, 40, 60


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return min(once() for _ in range(repeats))


def looped(work: Callable[[int], object]) -> float:
    work(0)
    return seconds(lambda: [work(index) for index in range(PEER_COUNT)], 1) * COMPONENT_COUNT / PEER_COUNT


def main() -> None:
    chance = np.random.default_rng(9)
    scale, shape = (
        chance.uniform(1e3, 5e4, (COMPONENT_COUNT, 1)),
        chance.uniform(0.8, 4, (COMPONENT_COUNT, 1)),
    )
    life = scale * chance.exponential(size=(COMPONENT_COUNT, LIVES)) ** (1 / shape)
    age = np.minimum(life, scale * chance.uniform(0.3, 2.5, life.shape))
    failed = age == life
    names = np.repeat([f"c{index:04d}" for index in range(COMPONENT_COUNT)], LIVES)
    columns = {"component": names, "age_hours": age.ravel(), "failed": failed.ravel()}
    lifetimes = conform(
        LIFETIMES, pl.DataFrame(columns).with_columns(measure=pl.lit("life"), entry_hours=0, count=1)
    )

    def with_lifelines(index: int) -> object:
        return [
            fitter().fit(age[index], failed[index]).summary for fitter in (WeibullFitter, LogNormalFitter)
        ]

    def with_surpyval(index: int) -> object:
        models = [
            family.fit(age[index], c=1 - failed[index]) for family in (surpyval.Weibull, surpyval.LogNormal)
        ]
        return [model.param_cb(name) for model in models for name in model.parameter_names]

    def with_repyability(index: int) -> object:
        model = surpyval.Weibull.from_params([scale[index, 0], shape[index, 0]])
        return NonRepairable(model, planned_cost=1, unplanned_cost=5).find_optimal_replacement()

    planted = {"component": names[::LIVES], "scale_hours": scale.ravel(), "shape": shape.ravel()}
    sheet = conform(COMPONENT_SHEET, pl.DataFrame(planted).with_columns(scenario=pl.lit("base")))
    costs = CostSettings(failure_cost=5, pm_cost=1, mttr_hours=20, pm_hours=5)
    run = advised({COMPONENT_SHEET: sheet}, Configuration(costs=costs), model_failures)
    components, profiles = run.steps[COMPONENTS], run.profiles

    fits = seconds(lambda: fit_lives(lifetimes, FitSettings(), cross_check=False))
    checked = seconds(lambda: fit_lives(lifetimes, FitSettings()))
    intervals = seconds(lambda: best_intervals(components, profiles, IntervalSettings()))
    lifelines_loop, surpyval_loop = looped(with_lifelines), looped(with_surpyval)
    print("| Work | Ours, s | Peer | Peer, s | Times faster |\n|---|---|---|---|---|")
    for work, ours, peer, theirs in (
        ("Fits", fits, "lifelines", lifelines_loop),
        ("Fits", fits, "surpyval", surpyval_loop),
        ("Fits with the lifelines cross-check", checked, "lifelines", lifelines_loop),
        ("Fits with the lifelines cross-check", checked, "surpyval", surpyval_loop),
        ("Best intervals", intervals, "RePyability", looped(with_repyability)),
    ):
        print(f"| {work} | {ours:.2f} | {peer} | {theirs:.0f} | {theirs / ours:,.0f} |")


if __name__ == "__main__":
    main()
