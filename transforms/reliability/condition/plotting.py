"""`results.condition_paths`: the points that the plots of readings and forecasts need."""

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array, Indices
from models.condition.paths import Paths, pick_evenly
from models.condition.watch import HealthWatch, Watch
from transforms.common.frames import conform
from transforms.reliability.condition.corrosion import as_time
from transforms.reliability.condition.lives import PartLives
from warehouse.tables.condition import CONDITION_PATHS

# The table has a history, so it holds only the positions that are nearest to failing.
_MOST_POSITIONS, _MOST_READINGS, _FORECAST_POINTS = 12, 40, 10


def path_rows(watch: Watch, quantity: str, paths: Paths, lives: PartLives, confidence: float) -> pl.DataFrame:
    """`paths` has that quantity alone. Only a path to a limit has a forecast of its own."""
    nearest = np.argsort(watch.outlook.now.quantile(0.5), kind="stable")[:_MOST_POSITIONS]
    own = lives.present[watch.outlook.rows[nearest]]
    picked = [pick_evenly(np.arange(paths.first[life], paths.last[life] + 1), _MOST_READINGS) for life in own]
    visits = np.concatenate([np.empty(0, np.intp), *picked])

    def points(life: Indices, age: Array, **values: Array) -> pl.DataFrame:
        hours = lives.began[life] + age / np.maximum(lives.pace[life], 1e-3)
        rows = lives.positions.select("component", "asset_id", "part")[lives.position[life]]
        rows = rows.with_columns(
            hours=hours, is_forecast=len(values) > 1, quantity=pl.lit(quantity), **values
        )
        return conform(CONDITION_PATHS, rows.with_columns(at=as_time(pl.col("hours"))))

    if isinstance(watch, HealthWatch):
        return points(paths.life[visits], paths.age[visits], value=paths.values[visits, 0])
    reach = np.minimum(watch.outlook.at_reading.quantile(0.5 + confidence / 2)[nearest], 2 * paths.end.max())
    ahead = reach[:, None] * np.linspace(0, 1, _FORECAST_POINTS)
    level, drift, level_variance, drift_variance = (each[nearest, None] for each in watch.state)
    spread = np.sqrt(level_variance + watch.model.wear.diffusion * ahead + drift_variance * ahead**2)
    middle, margin = (level + drift * ahead).ravel(), special.ndtri(0.5 + confidence / 2) * spread.ravel()
    low, median, high = np.sort(
        [watch.model.scale.values_at(middle + k * margin) for k in (-1, 0, 1)], axis=0
    )
    ages = (paths.age[paths.last[own], None] + ahead).ravel()
    fan = points(np.repeat(own, _FORECAST_POINTS), ages, value=median, value_lower=low, value_upper=high)
    return pl.concat([points(paths.life[visits], paths.age[visits], value=paths.values[visits, 0]), fan])
