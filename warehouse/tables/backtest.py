"""Forecasts made as of past dates, set against what followed. Only `meantime backtest` writes these."""

from warehouse.registry import Table, integer, number, share, text, time
from warehouse.tables.common import COMPONENT, bounded
from warehouse.tables.decisions import BASIS, CONFIDENCE
from warehouse.tables.forecasts import FORECAST_METHOD

_ACTUAL = integer("actual_failures", "Failures that followed, at the positions forecast.").required()
_BASELINE = number("baseline_failures", "Failures expected at the past constant rate.", at_least=0)
_HORIZON = number("horizon_days", "How far each forecast looked.", "days", above=0).required()

_SCORES = (
    integer("forecasts", "Forecasts scored: one for each component and date.").required(),
    _ACTUAL,
    number("forecast_failures", "Failures forecast.", at_least=0),
    _BASELINE,
    number("mean_absolute_error", "Mean size of the miss in failures.", at_least=0),
    number("baseline_mean_absolute_error", "The same for the baseline.", at_least=0),
    share("brier_score", "Mean squared error of the positions' chances of failing. Lower is better."),
    share("baseline_brier_score", "The same for the baseline."),
    share("coverage", "The share of forecasts whose bounds held the actual count."),
    share("baseline_coverage", "The same for the baseline's Poisson bounds."),
    text("winner", "Which has the lower error in failures.", "model", "baseline", "tie"),
    share(
        "remaining_life_coverage", "The share of parts that failed within the bounds of their remaining life."
    ),
    share(
        "outlived_median_share", "The share that outlived their median remaining life, which should be half."
    ),
)

BACKTEST_FORECASTS = Table(
    "backtest",
    "forecasts",
    "One row per past date and component that had positions in service.",
    ("as_of", "component"),
    (
        time("as_of", "The date as of which the forecast was made.").required(),
        COMPONENT,
        _HORIZON,
        BASIS,
        FORECAST_METHOD,
        integer("positions", "Positions in service on that date.").required(),
        integer("known_failures", "Failures on record by then.").required(),
        _ACTUAL,
        *bounded(number("forecast_failures", "Failures forecast; NULL with no life model.", at_least=0)),
        *bounded(_BASELINE),
        share("brier_score", "Mean squared error of its positions' chances of failing."),
        share("baseline_brier_score", "The same for the baseline."),
    ),
)

BACKTEST_SCORES = Table(
    "backtest", "scores", "One row per component that was forecast.", ("component",), (COMPONENT, *_SCORES)
)

BACKTEST_SUMMARY = Table(
    "backtest",
    "summary",
    "One row, scoring the whole plant.",
    (),
    (
        time("first_as_of", "The earliest date.").required(),
        time("last_as_of", "The latest date.").required(),
        integer("dates", "How many dates were used.", at_least=1).required(),
        _HORIZON,
        CONFIDENCE,
        *_SCORES,
        integer(
            "unforecast_failures", "Failures at positions that were new, or had no life model, on the date."
        ).required(),
    ),
)

BACKTEST_CALIBRATION = Table(
    "backtest",
    "calibration",
    "One row per component, forecaster and band of forecast chance; a NULL component is the whole plant.",
    ("component", "forecaster", "band_from"),
    (
        COMPONENT.optional(),
        text("forecaster", "Whose chances these are.", "model", "baseline").required(),
        share("band_from", "The band's lowest chance.").required(),
        share("band_to", "The band's highest chance.").required(),
        integer("positions", "Positions in the band, counted once for each date.", at_least=1).required(),
        share("forecast_share", "Their mean chance of failing.").required(),
        share("actual_share", "The share of them that failed.").required(),
    ),
)
