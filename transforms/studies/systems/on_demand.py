"""The probability of failure on demand through the mission: its average, its peak and its curve."""

import numpy as np
import polars as pl

from models.system.proof_test import MissionTimes, safety_integrity_band
from models.system.solved import System
from transforms.common.frames import Row
from transforms.reliability.components.profiles import Profile
from transforms.studies.systems.events import BasicEvents


def failure_on_demand(
    events: BasicEvents, system: System, profiles: dict[str, Profile], times: MissionTimes, is_tested: bool
) -> tuple[Row, pl.DataFrame]:
    """Columns of `results.systems`, and rows of `results.pfd_curves`."""
    (nodes, weights), (shown, evaluated) = times.quadrature(), times.curve()
    every = np.concatenate([evaluated, nodes])
    cases = events.cases(events.unavailability(profiles, every), np.ones(len(every)))
    pfd = np.minimum(events.time_fractions @ system.long_run(cases.events).down.reshape(-1, len(every)), 1)
    average, curve = min(float(pfd[len(shown) :] @ weights), 1), pfd[: len(shown)]
    # Of peaks that differ only by rounding, the first.
    peak = int(np.argmax(pfd >= pfd.max() * (1 - 1e-7)))
    figures = {
        "pfd_avg": average,
        "pfd_peak": float(pfd.max()),
        "pfd_peak_hours": float(np.concatenate([shown, nodes])[peak]),
        "pfd_at_end": float(curve[-1]),
        "sil_band": safety_integrity_band(average) if is_tested else None,
    }
    is_after_test = np.append(False, np.diff(shown) == 0)
    return figures, pl.DataFrame({"time_hours": shown, "is_after_test": is_after_test, "pfd": curve})
