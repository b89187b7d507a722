import math

import numpy as np
import pytest

from flows.presentation.report.charts import linear_axis, log_axis
from flows.presentation.report.life_plots import cost_plot, plotting_positions, probability_plot
from models.life.distribution import Life
from transforms.common.wording import period, rounded, share, uptime


@pytest.mark.parametrize(
    ("write", "value", "written"),
    [
        (rounded, 366544.8, "367,000"),
        (rounded, -0.0123456, "−0.0123"),
        (rounded, -0.0, "0"),
        (rounded, 18_349_000, "18.3 million"),
        (rounded, 999_900_000, "1 billion"),
        (uptime, 0.999375, "99.938%"),
        (uptime, 1 - 1e-12, "over 99.99999%"),
        (uptime, 2e-47, "under 0.01%"),
        (share, 0.9996, "99.960%"),
        (share, 0.389, "39%"),
        (period, 17520, "2 years"),
        (period, 730, "1 month"),
        (period, 8000, "8,000 h"),
    ],
)
def test_wording(write, value, written):
    assert write(value) == written


@pytest.mark.parametrize(("low", "high"), [(0, 0), (5, 5), (0, 1e-9), (2.85e6, 2.91e6), (1e-3, 1e18)])
def test_axes_hold_their_data_and_tell_their_ticks_apart(low, high):
    axis = linear_axis("", low, high)
    assert axis.low <= low <= high <= axis.high
    assert 2 <= len(set(axis.ticks.values())) == len(axis.ticks) <= 8
    if low:
        axis = log_axis("", low, high)
        assert axis.low < math.log(low) <= math.log(high) < axis.high
        assert 1 <= len(axis.ticks) <= 7


def complete_steps(count, from_age=0.0):
    return [
        {
            "age_hours": 100.0 * rank,
            "from_age_hours": from_age,
            "at_risk": count - rank + 1,
            "failures": 1,
            "reliability": 1 - rank / count,
        }
        for rank in range(1, count + 1)
    ]


def test_complete_data_plots_at_hazens_positions():
    _, failed = plotting_positions(Life.weibull(300, 2), complete_steps(5), 5)
    assert failed == pytest.approx((np.arange(1, 6) - 0.5) / 5)


def test_late_entry_adds_the_share_that_failed_unseen():
    _, failed = plotting_positions(Life.exponential(100), complete_steps(2, from_age=50), 2)
    assert 1 - failed == pytest.approx(np.array([0.75, 0.25]) * math.exp(-0.5))


def test_the_probability_plot_is_weibull_paper_with_wald_bounds():
    fit = {"distribution": "weibull", "scale_hours": 300, "shape": 2, "failures": 5, "confidence": 0.9}
    fit |= {"location_variance": 0.04, "log_spread_variance": 0, "location_log_spread_covariance": 0}
    plot = probability_plot(fit, complete_steps(5), {"basis": "history"})
    _, line, band = plot.series
    assert line.label == "Weibull fit: shape β = 2, scale η = 300 h"
    assert line.y == pytest.approx(2 * (line.x - math.log(300)))
    assert band.x[: len(line.x)] == pytest.approx(line.x - 1.644854 * 0.2)
    assert plot.y.ticks[math.log(-math.log(0.5))] == "50%"


def test_the_cost_curve_draws_the_published_costs():
    costs = {500: 9000, 1000: 7000, 2000: 6300, None: 6000}
    curve = [
        {"interval_hours": age, "cost_per_year": cost, "is_beyond_data": age == 2000}
        for age, cost in costs.items()
    ]
    action = {"action": "stop_replacing", "current_interval_hours": 1000, "candidate_interval_hours": None}
    seen, unplanned, beyond, today = cost_plot(curve, action | {"current_cost_per_year": 7000}, "").series
    assert (list(seen.y), list(beyond.y), unplanned.y[0], today.y) == (
        [9000, 7000],
        [7000, 6300],
        6000,
        [7000],
    )
