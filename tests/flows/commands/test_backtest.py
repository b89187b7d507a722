import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from flows.commands.backtest import backtest_project
from transforms.errors import ConfigurationError, InputError

START, CUT = datetime(2020, 1, 1), datetime(2023, 1, 1)
SETTINGS = """
[plant]
history_start = 2020-01-01
as_of = 2024-01-01
[fit]
engine = "batched"
[[source]]
kind = "work_orders"
files = "*.csv"
defaults = { asset_class = "pump", work_type = "failure" }
"""
FORECAST = (
    "select forecast_failures, forecast_failures_upper, baseline_failures, positions from backtest.forecasts"
)


def test_a_backtest_scores_the_future_without_seeing_it(site):
    hours = (12_000 * np.random.default_rng(0).weibull(4, (60, 8))).cumsum(axis=1)
    failures = [(asset, START + timedelta(hours=round(at))) for asset, row in enumerate(hours) for at in row]
    site.write("meantime.toml", SETTINGS)
    site.write("a.csv", "asset_id,occurred_at\n" + "".join(f"P{asset},{at}\n" for asset, at in failures))
    backtest_project(site.root, ["2023-01-01"], "365 days")

    before, after = (
        sum(low < at <= high for _, at in failures)
        for low, high in ((START, CUT), (CUT, datetime(2024, 1, 1)))
    )
    [(actual, forecast, baseline, brier, baseline_brier)] = site.rows(
        "select actual_failures, forecast_failures, baseline_failures, brier_score, baseline_brier_score "
        "from backtest.scores"
    )
    assert (actual, baseline) == (after, pytest.approx(before * 365 / (CUT - START).days))
    assert forecast == pytest.approx(actual, rel=0.15)
    assert brier < 0.8 * baseline_brier
    assert site.rows(
        "select positions, forecast_share from backtest.calibration "
        "where component is null and forecaster = 'baseline'"
    ) == [(60, pytest.approx(1 - math.exp(-baseline / 60)))]

    first = site.rows(FORECAST)
    site.write("b.csv", "asset_id,part,occurred_at\nP1,,2023-01-02\nP2,seal,2023-03-01\nNEW,,2023-04-01\n")
    backtest_project(site.root, ["2023-01-01"], "365 days")
    assert site.rows(FORECAST) == first
    assert site.rows("select actual_failures, unforecast_failures from backtest.summary") == [(after + 1, 2)]
    site.run()
    assert site.rows(FORECAST) == first


@pytest.mark.parametrize(
    ("dates", "horizon", "words"),
    [
        (["2030-01-01"], None, "inside it"),
        (["soon"], None, "not a date"),
        ([], "90", "not a duration"),
        ([], "0", "at least an hour"),
        ([], "1e9 years", "shorter --horizon"),
        (["2024-01-20"], None, "earlier --as-of"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(pumps, dates, horizon, words):
    with pytest.raises(ConfigurationError, match=words):
        backtest_project(pumps.root, dates, horizon)
    assert not pumps.warehouse.exists()


def test_a_date_before_any_failure_has_nothing_to_score(pumps):
    pumps.write(
        "meantime.toml", "[plant]\nhistory_start = 2023-01-01\n" + (pumps.root / "meantime.toml").read_text()
    )
    with pytest.raises(InputError, match="nothing to score"):
        backtest_project(pumps.root, ["2023-06-01"], "30 days")
