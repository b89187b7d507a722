"""`meantime backtest`."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

import polars as pl

from flows.ingest.preview import preview_inputs
from flows.ingest.rejections import require_few_rejections
from flows.presentation.console import say, show_table, with_progress
from flows.project import Project, open_project
from flows.run.analysis import Analysis
from flows.run.pipeline import advance
from flows.run.publishing import publish_beside_results
from flows.run.stages.condition import learn_from_readings
from flows.run.stages.histories import derive_lives
from flows.run.stages.plant import measure_plant
from flows.run.steps import Steps, directly
from transforms.common.frames import Tables
from transforms.common.plant_settings import moment
from transforms.common.settings import duration_hours
from transforms.common.wording import rounded
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.window import Window, find_window
from transforms.studies.backtest.past import known_on, plan_dates
from transforms.studies.backtest.remaining import follow_remaining_life
from transforms.studies.backtest.scores import score_trials
from transforms.studies.backtest.trial import Trial, run_trial
from warehouse.storage.connection import WAREHOUSE_NAME
from warehouse.tables.backtest import BACKTEST_CALIBRATION, BACKTEST_SCORES, BACKTEST_SUMMARY
from warehouse.tables.inputs import WORK_ORDERS
from warehouse.tables.lifetimes import POSITIONS, STOPS

_MOST_COMPONENTS = 25


def backtest_project(folder: Path, dates: list[str], horizon: str | None) -> None:
    project = open_project(folder)
    settings = project.configuration
    asked, horizon_hours = [_date(project, each) for each in dates], _hours(horizon)
    inputs = with_progress("Read exports", partial(preview_inputs, project))
    require_few_rejections(inputs, settings.plant.max_rejected_share)
    window = find_window(inputs[WORK_ORDERS], settings.plant, date.today())
    if inputs[WORK_ORDERS].is_empty() or window.start is None or window.end is None:
        raise InputError(
            "A backtest needs dated work orders, and this project has none. Ready-made life data does not "
            "say what was known when."
        )
    past_dates, ahead = plan_dates(window.start, window.end, asked, horizon_hours)
    today = Steps(with_progress, inputs)
    advance(Analysis(today, project, window), through=derive_lives)
    trials = [
        with_progress(
            f"Forecast as of {each:%Y-%m-%d}",
            partial(_trial, project, today.tables, today[STOPS], window.start, each, ahead),
        )
        for each in past_dates
    ]
    tables = score_trials(trials, settings.fit.confidence)
    with_progress("Publish", partial(publish_beside_results, project, tables))
    _show(tables)
    say(f"\nThe tables are in the schema backtest of {project.output / WAREHOUSE_NAME}")


def _date(project: Project, written: str) -> datetime:
    try:
        when = moment(written)
    except ValueError as error:
        raise ConfigurationError(f"--as-of: {error}") from None
    return project.configuration.plant.on_table_clock(when) or when


def _hours(horizon: str | None) -> float | None:
    try:
        hours = None if horizon is None else duration_hours(horizon)
    except ValueError as error:
        raise ConfigurationError(f"--horizon: {error}") from None
    if hours is not None and hours < 1:
        raise ConfigurationError('--horizon must be at least an hour, such as "90 days".')
    return hours


def _trial(
    project: Project,
    inputs: Tables,
    all_stops: pl.DataFrame,
    start: datetime,
    as_of: datetime,
    ahead: timedelta,
) -> Trial:
    # Many refits take the quick solver, which finds the same maxima.
    fit = project.configuration.fit.model_copy(update={"engine": "batched"})
    quick = replace(project, configuration=project.configuration.model_copy(update={"fit": fit}))
    then = Analysis(Steps(directly, known_on(inputs, as_of)), quick, Window(start, as_of))
    advance(then, through=learn_from_readings, without=[measure_plant])
    trial = run_trial(then.plant, then.steps.tables, all_stops, as_of, ahead, fit.confidence)
    followed = follow_remaining_life(then.plant, all_stops, inputs[POSITIONS], as_of, fit.confidence)
    return replace(trial, followed=followed)


def _show(tables: Tables) -> None:
    whole = tables[BACKTEST_SUMMARY].row(0, named=True)
    say(
        f"\nForecasts of {whole['horizon_days']:g} days, as of {whole['dates']} date(s) from "
        f"{whole['first_as_of']:%Y-%m-%d} to {whole['last_as_of']:%Y-%m-%d}, beside a constant-rate baseline",
        "bold",
    )
    scores = tables[BACKTEST_SCORES].sort("actual_failures", "component", descending=[True, False])
    figures = (
        "forecast_failures",
        "baseline_failures",
        "mean_absolute_error",
        "baseline_mean_absolute_error",
    )
    show_table(
        ("Component", "Failures", "Forecast", "Baseline", "Mean miss", "Baseline's", "In bounds", "Closer"),
        [
            (
                row["component"],
                row["actual_failures"],
                *(rounded(row[name]) for name in figures),
                f"{row['coverage']:.0%}",
                row["winner"],
            )
            for row in [*scores.head(_MOST_COMPONENTS).iter_rows(named=True), whole | {"component": "All"}]
        ],
        right=range(2, 7),
    )
    if scores.height > _MOST_COMPONENTS:
        say(f"backtest.scores has {scores.height - _MOST_COMPONENTS:,} more component(s).")
    say(
        f"The {whole['confidence']:.0%} bounds held {whole['coverage']:.0%} of the counts, and the "
        f"baseline's {whole['baseline_coverage']:.0%}."
    )
    if (held := whole["remaining_life_coverage"]) is not None:
        say(
            f"The bounds on remaining life held {held:.0%}, and "
            f"{whole['outlived_median_share']:.0%} outlived the median."
        )
    if unforecast := whole["unforecast_failures"]:
        say(f"{unforecast:,} more failure(s) were at positions that were new or had no life model.")
    say(
        f"\nPositions' chances of failing: Brier score {whole['brier_score']:.4f}, against the baseline's "
        f"{whole['baseline_brier_score']:.4f} (lower is better)",
        "bold",
    )
    bands = tables[BACKTEST_CALIBRATION].filter(pl.col("component").is_null(), forecaster="model")
    columns = ("band_from", "band_to", "positions", "forecast_share", "actual_share")
    show_table(
        ("Chance", "Positions", "Forecast", "Failed"),
        [
            (f"{low:.0%} to {high:.0%}", count, f"{forecast:.1%}", f"{actual:.1%}")
            for low, high, count, forecast, actual in bands.select(columns).rows()
        ],
        right=(2, 3),
    )
