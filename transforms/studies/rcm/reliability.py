"""A component's chance of getting through a mission."""

import numpy as np
import polars as pl

from models.system.solved import survival
from transforms.reliability.components.profiles import Profiles


def reliabilities(profiles: Profiles, mission_hours: float, target: float = 0.5) -> pl.DataFrame:
    """Each profile's `reliability` from new at today's interval, and its age at a `target` reliability."""
    rows = (
        (
            each.component,
            each.scenario,
            float(survival(each.model.estimate, each.todays_interval_hours, np.array(mission_hours)).up)
            if each.model and each.clock.has_calendar
            else None,
            each.model and float(each.model.estimate.age_at_hazard(-np.log(target))),
        )
        for each in profiles
    )
    schema = {
        "component": pl.String,
        "scenario": pl.String,
        "reliability": pl.Float64,
        "target_age_hours": pl.Float64,
    }
    return pl.DataFrame(rows, schema=schema, orient="row")
