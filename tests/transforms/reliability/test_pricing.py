import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from models.failure.clock import AgeClock
from models.failure.draws import ProcessDraws
from models.failure.model import FailureModel
from models.failure.process import FailureProcess
from models.life.distribution import Life
from tests.harness.profiles import profile_of
from transforms.reliability import pricing
from transforms.reliability.components.basis import Basis
from transforms.reliability.pricing import price_policy

SCALES = np.array([700.0, 1000.0, 1600.0])
EXACT = FailureModel.of_life(Life.weibull(1100.0, 3.0))
DOUBTFUL = replace(EXACT, draws=ProcessDraws.of(FailureProcess(Life.weibull(SCALES, np.full(3, 3.0)))))


def by_quadrature(scale, interval, per_failure, per_planned):
    life = stats.weibull_min(3.0, scale=scale)
    uptime = integrate.quad(life.sf, 0, interval)[0]
    return (per_failure * life.cdf(interval) + per_planned * life.sf(interval)) / uptime


def test_a_figure_is_the_mean_over_the_draws_and_a_handbooks_is_the_stated_lifes_own(monkeypatch):
    monkeypatch.setattr(pricing, "BATCH", 2)
    profiles = [profile_of(DOUBTFUL), profile_of(DOUBTFUL, plain=Basis("handbook")), profile_of(EXACT)]
    price = price_policy(profiles, [600.0] * 3)

    def expected(*prices):
        each = [by_quadrature(scale, 600.0, *prices) for scale in (*SCALES, 1100.0)]
        return np.array([np.mean(each[:3]), each[3], each[3]])

    assert price.cost_rate == pytest.approx(expected(800, 100))
    assert price.mtbf_hours == pytest.approx(1 / expected(1, 0))
    assert price.planned_rate == pytest.approx(expected(0, 1))
    assert price.availability == pytest.approx(1 / (1 + expected(10, 2)))
    assert np.ptp(price.cost[1]) > 0, "a handbook's draws still give bounds"


def test_todays_practice_is_the_default_and_an_unknown_price_matters_only_if_it_is_paid():
    timed, untimed = (profile_of(EXACT, current_interval_hours=each, pm_cost=None) for each in (600.0, None))
    costs = price_policy([timed, untimed, replace(timed, pm_cost=100.0, clock=AgeClock(10))]).cost_rate
    assert math.isnan(costs[0])
    assert costs[1:] == pytest.approx([800 / 1100 / math.gamma(4 / 3), by_quadrature(1100, 600, 800, 100)])
    assert price_policy([]).availability.shape == (0,)
