from itertools import permutations

import numpy as np
import pytest

from models.life.distribution import Life
from models.life.trend import Histories, crow_amsaa, laplace, lewis_robinson

FLEETS = [(1, 30), (5, 8), (40, 3)]
CRITICAL = 2.5758


def histories(times, positions, exposure):
    """Each row of `times` is a position, and each `positions` rows make a component."""
    position, failure = np.nonzero(times <= exposure)
    rows = len(times)
    ends = np.full(rows, float(exposure))
    return Histories(
        rows // positions, np.arange(rows) // positions, ends, position, times[position, failure]
    )


@pytest.mark.parametrize("shape", [0.5, 1.0, 3.0])
@pytest.mark.parametrize(("positions", "mean_lives"), FLEETS)
def test_renewal_from_new_is_rarely_called_a_trend(shape, positions, mean_lives):
    life = Life.weibull(1.0, shape)
    gaps = life.draw(np.random.default_rng(0), (2000 * positions, 3 * mean_lives + 20)) / life.mean
    z = lewis_robinson(histories(gaps.cumsum(axis=1), positions, mean_lives)).z
    assert np.mean(np.abs(z) > CRITICAL) < 0.015


@pytest.mark.parametrize("shape", [0.5, 2.0])
def test_a_planted_power_law_is_found_and_recovered(shape):
    arrivals = np.random.default_rng(0).exponential(size=(2000, 60)).cumsum(axis=1)
    planted = histories(100 * arrivals ** (1 / shape), 10, 100 * 20 ** (1 / shape))
    assert np.mean(lewis_robinson(planted).z * np.sign(shape - 1) > CRITICAL) > 0.97
    assert np.median(crow_amsaa(planted), axis=1) == pytest.approx([100, shape], rel=0.08)


def test_the_statistic_is_standard_over_all_orders_of_the_gaps():
    times = np.array([(2.0, *order) for order in permutations([1, 2, 4, 9, 30])]).cumsum(axis=1)
    z = lewis_robinson(histories(times, 1, 50)).z
    assert (z.mean(), z.var()) == pytest.approx((0, 1))


def test_one_position_matches_the_closed_forms():
    times = np.array([[20.0, 55, 70, 90]])
    one = histories(times, 1, 100)
    shape = 4 / np.log(100 / times).sum()
    assert laplace(one)[0] == pytest.approx((times.mean() - 50) / (100 / np.sqrt(48)))
    assert np.ravel(crow_amsaa(one)) == pytest.approx([100 / 4 ** (1 / shape), shape])


def test_equal_gaps_are_no_trend():
    assert lewis_robinson(histories(np.full((1, 200), 0.1).cumsum(axis=1), 1, 30)).z[0] == 0
