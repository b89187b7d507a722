"""The step that carries each life's uncertainty through to bounds, advice and forecasts."""

import polars as pl

from transforms.frames import Tables, finished
from transforms.spread import on_threads
from transforms.trust.actions import action_list
from transforms.trust.beliefs import Batch, base_rows, batches
from transforms.trust.candidates import candidate_figures
from transforms.trust.forecasts import Forecaster, component_table, position_table
from transforms.trust.settings import TrustSettings
from transforms.trust.uncertainty import life_bounds, source_of_doubt
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.trust import ACTION_LIST, FORECAST_DAYS, FORECASTS, POSITION_FORECASTS, UNCERTAINTY


def assess_trust(
    components: pl.DataFrame,
    intervals: pl.DataFrame,
    fits: pl.DataFrame,
    trends: pl.DataFrame,
    lifetimes: pl.DataFrame,
    positions: pl.DataFrame,
    stops: pl.DataFrame,
    settings: TrustSettings,
    confidence: float,
    least_saving: float,
) -> Tables:
    """`least_saving` is the share that an interval must save to count as the optimum."""
    base = base_rows(components, fits, trends)
    forecaster = Forecaster(base, positions, stops, FORECAST_DAYS)

    def weigh(batch: Batch) -> tuple[pl.DataFrame, pl.DataFrame]:
        draws = batch.belief.draws(batch.effort.draws)
        forecaster.add(batch)
        return (
            pl.DataFrame({"component": batch.rows["component"], **life_bounds(batch, draws, confidence)}),
            candidate_figures(batch, draws, settings, confidence, least_saving),
        )

    # No two batches share a component, so they write to different rows of the forecast.
    weighed = on_threads(weigh, list(batches(base, fits, lifetimes, settings)))
    bounds, candidates = [each for each, _ in weighed], [each for _, each in weighed]

    base = base.with_columns(confidence=pl.lit(confidence), doubt=source_of_doubt(settings))
    described = base.select("component", "basis", "failures", "confidence", reason="doubt")
    uncertainty = finished(UNCERTAINTY, _with_figures(described, bounds))
    plain = intervals.filter(scenario=BASE_SCENARIO, criterion="cost")
    rows = (
        _with_figures(base.drop("availability").rename({"reason": "life_reason"}), candidates)
        .join(uncertainty.select("component", "wear_out_probability"), on="component")
        .join(plain.select("component", best_interval_hours="interval_hours"), on="component", how="left")
        .with_columns(best_interval_hours=pl.when(~pl.col("is_trending")).then("best_interval_hours"))
    )
    figures = ("saving_per_year", "candidate_interval_hours", "current_cost_per_year")
    unpriced = (pl.lit(None, pl.Float64).alias(name) for name in figures)
    forecast = forecaster.result(confidence)
    return {
        UNCERTAINTY: uncertainty,
        ACTION_LIST: action_list(rows if candidates else rows.with_columns(unpriced), settings),
        FORECASTS: component_table(forecast),
        POSITION_FORECASTS: position_table(forecast, FORECAST_DAYS),
    }


def _with_figures(rows: pl.DataFrame, parts: list[pl.DataFrame]) -> pl.DataFrame:
    """The rows with the batches' figures, which are NULL where infinite or unknown."""
    if not parts:
        return rows
    numbers = pl.col(pl.Float64)
    figures = pl.concat(parts).with_columns(pl.when(numbers.is_finite()).then(numbers))
    return rows.join(figures, on="component", how="left")
