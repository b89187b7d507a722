"""Error and calibration over all dates, by component and for the whole plant."""

from collections.abc import Sequence

import polars as pl

from transforms.common.frames import Tables, conform, finish_table
from transforms.errors import InputError
from transforms.studies.backtest.remaining import remaining_life_scores
from transforms.studies.backtest.trial import Trial, brier
from warehouse.tables.backtest import (
    BACKTEST_CALIBRATION,
    BACKTEST_FORECASTS,
    BACKTEST_SCORES,
    BACKTEST_SUMMARY,
)

_BAND_EDGES = pl.Series([0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0], strict=False)
_TIE = 0.02


def _sum_in_sorted_order(values: pl.Expr) -> pl.Expr:
    return values.sort().cum_sum().last()


def _count_scores() -> dict[str, pl.Expr]:
    actual = pl.col("actual_failures")
    scores = {"forecasts": pl.len(), "actual_failures": actual.sum()}
    for prefix, name in (("", "forecast_failures"), ("baseline_", "baseline_failures")):
        scores[name] = _sum_in_sorted_order(pl.col(name))
        scores[f"{prefix}mean_absolute_error"] = (
            _sum_in_sorted_order((pl.col(name) - actual).abs()) / pl.len()
        )
        scores[f"{prefix}coverage"] = actual.is_between(f"{name}_lower", f"{name}_upper").sum() / pl.len()
    return scores


def _with_winner(scores: pl.DataFrame) -> pl.DataFrame:
    model, baseline = pl.col("mean_absolute_error"), pl.col("baseline_mean_absolute_error")
    return scores.with_columns(
        winner=pl.when((model - baseline).abs() <= _TIE * baseline + 1e-9)
        .then(pl.lit("tie"))
        .when(model < baseline)
        .then(pl.lit("model"))
        .otherwise(pl.lit("baseline"))
    )


def _calibration(positions: pl.DataFrame) -> pl.DataFrame:
    chances = positions.unpivot(
        ["model", "baseline"],
        index=["component", "has_failed"],
        variable_name="forecaster",
        value_name="chance",
    )
    band = _BAND_EDGES[1:-1].search_sorted(chances["chance"], side="right")
    chances = chances.with_columns(band_from=_BAND_EDGES.gather(band), band_to=_BAND_EDGES.gather(band + 1))
    tallies = (
        chances.group_by(*component, "forecaster", "band_from", "band_to").agg(
            positions=pl.len(),
            forecast_share=(_sum_in_sorted_order(pl.col("chance")) / pl.len()).clip(0, 1),
            actual_share=pl.sum("has_failed") / pl.len(),
        )
        for component in (["component"], [])
    )
    return finish_table(BACKTEST_CALIBRATION, pl.concat(tallies, how="diagonal"))


def score_trials(trials: Sequence[Trial], confidence: float) -> Tables:
    forecasts = pl.concat(trial.forecasts for trial in trials)
    positions = pl.concat(trial.positions for trial in trials)
    made = forecasts.drop_nulls("forecast_failures")
    if made.is_empty():
        raise InputError(
            "No component with positions in service had a life model on any of those dates, so there is "
            "nothing to score. Give a later --as-of, or export a longer history."
        )
    briers = {"brier_score": brier("model"), "baseline_brier_score": brier("baseline")}
    scores = made.group_by("component").agg(**_count_scores())
    scores = scores.join(positions.group_by("component").agg(**briers), on="component", how="left")
    followed = pl.concat(trial.followed for trial in trials)
    scores = scores.join(followed.group_by("component").agg(**remaining_life_scores()), "component", "left")
    summary = made.select(
        **_count_scores(),
        first_as_of=pl.min("as_of"),
        last_as_of=pl.max("as_of"),
        dates=pl.col("as_of").n_unique(),
        horizon_days=pl.first("horizon_days"),
        confidence=pl.lit(confidence),
        unforecast_failures=(sum(trial.all_failures for trial in trials) - pl.sum("actual_failures")),
    ).hstack([*positions.select(**briers), *followed.select(**remaining_life_scores())])
    return {
        BACKTEST_FORECASTS: forecasts,
        BACKTEST_SCORES: finish_table(BACKTEST_SCORES, _with_winner(scores)),
        BACKTEST_SUMMARY: conform(BACKTEST_SUMMARY, _with_winner(summary)),
        BACKTEST_CALIBRATION: _calibration(positions),
    }
