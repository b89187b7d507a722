import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

from models.life.distribution import Life
from models.programs.renewal import Renewal, has_jiang, jiang


def power_series(shape, age, terms=90):
    """Smith and Leadbetter's (1963) series for a Weibull of scale 1."""
    with localcontext(prec=60):
        gammas = [Decimal(math.lgamma(shape * k + 1)).exp() for k in range(terms)]
        moments = [gamma / math.factorial(k) for k, gamma in enumerate(gammas)]
        found = [0]
        for k in range(1, terms):
            found.append(moments[k] - sum(moments[j] * found[k - j] for j in range(1, k)))
        return float(
            sum((-1) ** (k - 1) * found[k] * Decimal(age**shape) ** k / gammas[k] for k in range(1, terms))
        )


@pytest.mark.parametrize("shape", [0.3, 0.5, 0.9, 1.0, 1.7, 2.8, 6.0])
def test_weibull_matches_its_power_series(shape):
    ages = np.array([0, 1e-7, 1e-3, 0.1, 0.6, 1.0, 1.3])
    expected = [power_series(shape, age) if age else 0 for age in ages]
    assert Renewal(Life.weibull(500.0, shape))(500 * ages) == pytest.approx(expected, rel=1e-5, abs=1e-15)


@pytest.mark.parametrize("life", [Life.weibull(3.0, 0.7), Life.weibull(3.0, 3.5), Life.lognormal(2.0, 0.5)])
@pytest.mark.parametrize("mean_lives", [50, 1e6])
def test_the_long_run_is_the_asymptote(life, mean_lives):
    square = Life(life.family, 2 * life.location, 2 * life.spread).mean
    assert Renewal(life)(mean_lives * life.mean) == pytest.approx(
        mean_lives + square / (2 * life.mean**2) - 1, abs=1e-5, rel=0
    )


def test_lognormal_matches_simulation():
    life, ages = Life.lognormal(0.0, 0.9), np.array([0.7, 2.0, 5.0])
    failures = life.draw(np.random.default_rng(0), (100_000, 20)).cumsum(axis=1)
    assert Renewal(life)(ages) == pytest.approx(
        [(failures <= age).sum(axis=1).mean() for age in ages], rel=0.008
    )


def test_jiang_gives_the_papers_figure_and_knows_its_range():
    assert jiang(Life.weibull(9.0, 2.8), 36.0) == pytest.approx(7.722, abs=1e-3)
    assert jiang(Life.exponential(9.0), 36.0) == pytest.approx(4)
    assert not has_jiang(Life.weibull(9.0, 0.9))
    assert not has_jiang(Life.lognormal(1.0, 0.5))
