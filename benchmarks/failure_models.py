"""What weighing the failure models and advising cost, for 5,000 synthetic components of 40 lives each.

python -m benchmarks.failure_models [COMPONENTS]. The ratios are to deriving and fitting the same lives.
"""

import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.advice_pipeline import print_row
from benchmarks.worlds import write_exports
from benchmarks.worlds_truth import LOG_HOURS, PlantedFleet
from flows.ingest.preview import preview_inputs
from flows.project import open_project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.stages import decisions, histories
from flows.run.steps import Steps, directly
from transforms.inputs.window import find_window
from warehouse.tables.inputs import WORK_ORDERS

ASSETS, LIVES = 10, 40
STAGES = {
    "Derive and fit lives": histories.fit_lives_and_trends,
    "Weigh failure models": histories.model_failures,
    "Advise": decisions.write_action_list,
    "Forecast": decisions.forecast_failures,
}


def main(count: int = 5000) -> None:
    generator, watched = np.random.default_rng(5), LOG_HOURS - 24
    scale, ages = watched / (LIVES / ASSETS - 0.8), np.full(ASSETS, watched)
    fleets = {
        f"c{number}": PlantedFleet(scale, generator.uniform(0.8, 4), 5, np.inf, ages, np.ones(ASSETS))
        for number in range(count)
    }
    with tempfile.TemporaryDirectory() as folder:
        write_exports(Path(folder), fleets, generator)
        project = open_project(Path(folder))
        steps = Steps(directly, preview_inputs(project))
    run = Analysis(steps, project, find_window(steps[WORK_ORDERS], project.configuration.plant, date.today()))
    print_row("Stage", "Seconds", "CPU seconds", "Ratio", is_heading=True)
    seconds: list[float] = []
    for name, stage in STAGES.items():
        began, cpu = time.perf_counter(), time.process_time()
        advance(run, stage)
        seconds.append(time.perf_counter() - began)
        print_row(
            name,
            *(f"{each:.1f}" for each in (seconds[-1], time.process_time() - cpu, seconds[-1] / seconds[0])),
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
