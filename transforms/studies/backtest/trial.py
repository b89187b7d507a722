"""One past date's forecast, beside the constant-rate baseline and what followed."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import polars as pl

from models.counts import count_bounds
from transforms.common.frames import Tables, as_text, finish_table, frame_of
from transforms.forecasts.failures import make_forecast
from transforms.lifetimes.keys import POSITION_KEY
from transforms.reliability.components.life_models import numbers
from transforms.reliability.failure_models.building import PlantModels
from transforms.studies.backtest.remaining import FOLLOWED
from warehouse.tables.backtest import BACKTEST_FORECASTS
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.components import COMPONENTS
from warehouse.tables.lifetimes import POSITIONS, STOPS


@dataclass(frozen=True)
class Trial:
    """`positions` has each forecast position's `model` and `baseline` chance, and whether it `has_failed`."""

    forecasts: pl.DataFrame
    positions: pl.DataFrame
    all_failures: int
    followed: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=FOLLOWED))


def brier(forecaster: str) -> pl.Expr:
    """The mean is taken in sorted order, so that its last digits do not depend on the threads."""
    errors = (pl.col(forecaster) - pl.col("has_failed").cast(pl.Float64)) ** 2
    return errors.sort().cum_sum().last() / pl.len()


def run_trial(
    plant: PlantModels,
    then: Tables,
    stops: pl.DataFrame,
    date: datetime,
    horizon: timedelta,
    confidence: float,
) -> Trial:
    """`plant` and `then` are the models and tables as of `date`, and `stops` the whole history."""
    days = horizon / timedelta(days=1)
    base = then[COMPONENTS].filter(scenario=BASE_SCENARIO)
    if base.is_empty():
        unscored = {
            "component": pl.String,
            "model": pl.Float64,
            "baseline": pl.Float64,
            "has_failed": pl.Boolean,
        }
        return Trial(frame_of(BACKTEST_FORECASTS), pl.DataFrame(schema=unscored), 0)
    forecast = make_forecast(plant, then[POSITIONS], then[STOPS], [days], confidence)

    followed = stops.filter(
        pl.col("stopped_at").is_between(date, date + horizon, "right"), work_type="failure"
    )
    rates = base.select(
        "component",
        rate=(1 / pl.col("observed_mtbf_hours")).fill_null(0),
        uptime=pl.col("observed_availability").fill_null(1),
    )
    positions = (
        forecast.positions.join(rates, on="component", maintain_order="left")
        .join(
            as_text(followed.group_by(POSITION_KEY).len()),
            on=POSITION_KEY,
            how="left",
            nulls_equal=True,
            maintain_order="left",
        )
        .with_columns(
            actual=pl.col("len").fill_null(0),
            expected=pl.col("rate") * pl.col("hours_per_year") * days / 365,
        )
        .with_columns(
            model=pl.col("chance_0").fill_nan(None),
            baseline=1 - (-pl.col("expected")).exp(),
            has_failed=pl.col("actual") > 0,
        )
    )
    outcomes = positions.group_by("component").agg(
        actual_failures=pl.sum("actual"),
        baseline_failures=(pl.col("expected") * pl.col("uptime")).cum_sum().last(),
        brier_score=brier("model"),
        baseline_brier_score=brier("baseline"),
    )
    rows = forecast.components.join(outcomes, on="component").join(
        base.select("component", known_failures="failures"), on="component"
    )
    baseline = numbers(rows, "baseline_failures")
    lower, upper = count_bounds(baseline, baseline, confidence)
    rows = rows.with_columns(
        pl.col("^failures_(lower|upper)$").name.prefix("forecast_"),
        forecast_failures=pl.col("failures") + pl.col("repeat_orders"),
        as_of=pl.lit(date),
        horizon_days=pl.lit(days),
        baseline_failures_lower=lower,
        baseline_failures_upper=upper,
    )
    scored = positions.drop_nulls("model").select("component", "model", "baseline", "has_failed")
    return Trial(finish_table(BACKTEST_FORECASTS, rows), scored, followed.height)
