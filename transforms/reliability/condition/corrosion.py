"""`results.corrosion`: the rates at which walls thin, and when to inspect them next."""

from datetime import datetime

import numpy as np
import polars as pl

from models.condition.corrosion import assess_corrosion
from models.failure.clock import HOURS_PER_YEAR
from transforms.common.frames import conform
from transforms.lifetimes.clock import duration_of
from transforms.reliability.condition.lives import PartLives
from transforms.reliability.condition.series import ReadingSeries
from warehouse.tables.condition import CORROSION

# API 510 allows no longer between internal or on-stream inspections.
_LONGEST_YEARS = 10.0


def as_time(hours: pl.Expr) -> pl.Expr:
    return (datetime(1970, 1, 1) + duration_of(hours)).dt.round("1s")


def corrosion_rows(
    series: ReadingSeries,
    placed: pl.DataFrame,
    lives: PartLives,
    required: float,
    longest_hours: float | None,
) -> pl.DataFrame:
    """`placed` are the series of one thickness. A wall with no renewal on record has all its readings."""
    rows, owner = series.rows_of(placed["series"].to_numpy())
    since = np.full(lives.positions.height, np.inf)
    since[lives.position[lives.present]] = np.where(lives.is_renewed, lives.began, -np.inf)[lives.present]
    own = placed.select("position", unit="usual_unit", quantity="name")[owner]
    own = own.with_columns(hours=series.hours[rows], value=series.values[rows])
    both = pl.col("hours", "value")
    walls = (
        own.filter(series.hours[rows] > since[own["position"].to_numpy()])
        .sort("position", "hours")
        .group_by("position", "unit", "quantity", maintain_order=True)
        .agg(both.first().name.suffix("_0"), both.tail(2).first().name.suffix("_1"), both.last())
    )
    thickness, hours = (
        walls.select(f"{name}_0", f"{name}_1", name).to_numpy().T for name in ("value", "hours")
    )
    longest = longest_hours / HOURS_PER_YEAR if longest_hours else _LONGEST_YEARS
    found = assess_corrosion(thickness, hours / HOURS_PER_YEAR, required, longest)
    left = pl.col("remaining_years")
    reason = (
        pl.when(left == 0)
        .then(pl.lit("The wall is at or below its limit."))
        .when(left.is_nan())
        .then(pl.lit("A rate takes two readings."))
        .when(left.is_infinite())
        .then(pl.lit("No wall has been lost, so the longest interval applies."))
    )
    walls = walls.hstack(
        lives.positions.select("component", "asset_id", "part")[walls["position"]]
    ).with_columns(
        last_read_at=as_time(pl.col("hours")),
        thickness="value",
        required_thickness=required,
        short_term_rate_per_year=found.short_term_rate,
        long_term_rate_per_year=found.long_term_rate,
        remaining_years=found.remaining_years,
        wait=pl.Series(found.inspection_years * HOURS_PER_YEAR).fill_nan(None),
    )
    return conform(
        CORROSION,
        walls.with_columns(next_inspection_at=as_time(pl.col("hours") + pl.col("wait")), reason=reason),
    )
