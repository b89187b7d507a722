"""A component's chance of getting through a mission."""

from typing import Any

import numpy as np
import polars as pl

from models.system.solved import survival
from transforms.components.life_models import lives_by_family, numbers


def with_reliability(
    components: pl.DataFrame, mission_hours: float, target: float | None = None
) -> pl.DataFrame:
    """Adds `reliability` from new, under today's stated interval, and the age at a `target` reliability."""
    parts = [components.filter(pl.col("distribution").is_null())]
    for rows, life in lives_by_family(components):
        interval: Any = numbers(rows, "current_interval_hours", if_null=np.inf)  # It broadcasts.
        figures = {"reliability": survival(life, interval, np.full(rows.height, mission_hours)).up}
        if target:
            figures["target_age_hours"] = life.age_at_reliability(target)
        parts.append(rows.with_columns(pl.Series(name, values) for name, values in figures.items()))
    return pl.concat(parts, how="diagonal")
