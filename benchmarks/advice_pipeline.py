"""The nightly run's own steps, from planted fleets to the action list."""

import copy
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.advice_fleets import Fleet
from flows.project import Configuration, Project
from flows.run.analysis import Analysis
from flows.run.pipeline import STAGES, Stage, advance
from flows.run.stages.decisions import write_action_list
from flows.run.stages.histories import fit_lives_and_trends, model_failures
from flows.run.steps import Steps, directly
from transforms.common.frames import Tables, conform, frame_of
from transforms.inputs.window import Window
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from warehouse.tables.decisions import ACTION_LIST, UNCERTAINTY
from warehouse.tables.fits import FITS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES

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


def advised(tables: Tables, settings: Configuration, through: Stage = write_action_list) -> Analysis:
    """The run's own stages, from lives that are already derived."""
    done = STAGES.index(fit_lives_and_trends)
    run = Analysis(Steps(directly, tables), Project(Path(), settings), Window(None, None), stages_done=done)
    return advance(run, through)


def analysed(fleets: Sequence[Fleet], *choices: TrustSettings, learn_priors: bool = True) -> list[Tables]:
    """The tables under each choice of settings, with their rows in the fleets' order."""
    lives, sheet = _inputs(fleets)
    fitting = FitSettings(engine="batched", learn_priors=learn_priors)
    modelled = advised({LIFETIMES: lives, COMPONENT_SHEET: sheet}, Configuration(fit=fitting), model_failures)
    found = []
    for trust in choices:
        run = copy.copy(modelled)
        run.steps, run.project = (
            copy.copy(run.steps),
            Project(Path(), Configuration(fit=fitting, trust=trust)),
        )
        steps = advance(run, write_action_list).steps
        found.append({table: steps[table].sort("component") for table in (ACTION_LIST, UNCERTAINTY, FITS)})
    return found


def print_row(*cells: object, is_heading: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_heading:
        print("|" + "---|" * len(cells))
