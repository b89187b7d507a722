"""The nightly run's own steps, from planted fleets to the action list."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from benchmarks.advice_fleets import Fleet
from transforms.components.costs import CostSettings
from transforms.components.intervals import IntervalSettings, best_intervals
from transforms.components.resolve import resolve_components
from transforms.fits.fitting import fit_lives
from transforms.fits.settings import FitSettings
from transforms.frames import Tables, conform, frame_of
from transforms.trust.assess import assess_trust
from transforms.trust.settings import TrustSettings
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.fits import FITS, TRENDS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

MTTR_HOURS, PM_HOURS = 24.0, 6.0


def _inputs(fleets: Sequence[Fleet]) -> tuple[pl.DataFrame, pl.DataFrame]:
    names = [f"fleet {number:06}" for number in range(len(fleets))]
    samples = [fleet.sample for fleet in fleets]
    lives = pl.DataFrame(
        {
            "component": np.repeat(names, [len(sample.age) for sample in samples]),
            "age_hours": np.concatenate([sample.age for sample in samples]),
            "entry_hours": np.concatenate([sample.entry for sample in samples]),
            "failed": np.concatenate([sample.failed for sample in samples]),
        }
    ).with_columns(measure=pl.lit("life"), count=1)
    shared = {"scenario": "base", "pm_cost": 1.0, "mttr_hours": MTTR_HOURS, "pm_hours": PM_HOURS}
    sheet = [
        shared
        | {"component": name, "failure_cost": fleet.failure_cost}
        | {"current_interval_hours": fleet.interval_hours if np.isfinite(fleet.interval_hours) else None}
        for name, fleet in zip(names, fleets, strict=True)
    ]
    return conform(LIFETIMES, lives), frame_of(COMPONENT_SHEET, sheet)


def analysed(fleets: Sequence[Fleet], *choices: TrustSettings) -> list[Tables]:
    """The tables under each choice of settings, with their rows in the fleets' order."""
    lives, sheet = _inputs(fleets)
    positions, stops, fitting, criteria = (
        frame_of(POSITIONS),
        frame_of(STOPS),
        FitSettings(),
        IntervalSettings(),
    )
    fits = fit_lives(lives, fitting, cross_check=False)[FITS]
    components = resolve_components(fits, lives, positions, stops, sheet, CostSettings())[COMPONENTS]
    intervals = best_intervals(components, criteria)[INTERVALS]
    given = components, intervals, fits, frame_of(TRENDS), lives, positions, stops
    runs = (assess_trust(*given, settings, fitting.confidence, criteria.min_saving) for settings in choices)
    return [{table: frame.sort("component") for table, frame in (run | {FITS: fits}).items()} for run in runs]


def print_row(*cells: object, is_heading: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_heading:
        print("|" + "---|" * len(cells))
