"""Past forecasts of remaining life, against how long the parts then lasted."""

from datetime import datetime

import numpy as np
import polars as pl

from models.condition.remaining import interpolate_rows
from models.failure.clock import HOURS_PER_YEAR
from transforms.common.frames import as_text
from transforms.forecasts.remaining_life import forecast_remaining_life
from transforms.lifetimes.clock import hours_between
from transforms.lifetimes.keys import POSITION_KEY
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.failure_models.building import PlantModels

_MARKS = ("remaining_lower_hours", "remaining_hours", "remaining_upper_hours")
FOLLOWED = pl.Schema({"component": pl.String, "place": pl.Float64, "has_failed": pl.Boolean})


def follow_remaining_life(
    plant: PlantModels, stops: pl.DataFrame, positions: pl.DataFrame, date: datetime, confidence: float
) -> pl.DataFrame:
    """The `place` at which each part ended: 1 at its lower bound, 2 at its median and 3 at its upper bound.

    `stops` and `positions` are of the whole history.
    """
    if plant.fleet.is_empty():
        return pl.DataFrame(schema=FOLLOWED)
    later = stops.filter(pl.col("stopped_at") > date, ~IS_MINOR).sort("stopped_at")
    ends = as_text(later.group_by(POSITION_KEY).agg(pl.first("stopped_at", "work_type")))
    rows = (
        forecast_remaining_life(plant, date, confidence)
        .drop_nulls(_MARKS)
        .join(positions.select(*POSITION_KEY, "observed_to"), POSITION_KEY, nulls_equal=True)
        .join(ends, POSITION_KEY, "left", nulls_equal=True)
    )
    calendar = hours_between(pl.lit(date), pl.coalesce("stopped_at", "observed_to"))
    lasted = rows.select(calendar * pl.col("hours_per_year") / HOURS_PER_YEAR).to_numpy()
    places = interpolate_rows(lasted, rows.select(_MARKS).to_numpy(), np.array([[1.0, 2.0, 3.0]]))[:, 0]
    return (
        rows.select("component", has_failed=pl.col("work_type").eq_missing("failure"))
        .with_columns(place=places)
        .select(list(FOLLOWED))
    )


def remaining_life_scores() -> dict[str, pl.Expr]:
    """Kaplan-Meier estimates, since many parts are replaced or still running. NULL if none got so far."""
    order = "place", ~pl.col("has_failed")
    place, failed = pl.col("place").sort_by(order), pl.col("has_failed").sort_by(order)
    kept = 1 - failed / (pl.len() - pl.int_range(pl.len()))

    def surviving(mark: int) -> pl.Expr:
        share = kept.filter(place < mark).product()
        return pl.when((place.max() >= mark) | (share == 0)).then(share)

    return {"remaining_life_coverage": surviving(1) - surviving(3), "outlived_median_share": surviving(2)}
