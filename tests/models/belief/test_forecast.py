import numpy as np
import pytest
from scipy import stats

from models.belief.advice import Choice, cheapest_interval
from models.belief.draws import Draws
from models.belief.forecast import Cohorts, failure_chance, failure_chance_if_replaced, renewal_outlook
from models.counts import count_bounds
from models.life.distribution import Family, Life
from models.maintenance.age_replacement import cost_rate


def draws_of(*lives):
    columns = zip(
        *((life.family is Family.LOGNORMAL, life.location, life.spread) for life in lives), strict=True
    )
    return Draws(*(np.array([column]) for column in columns))


def simulated(life, age, ahead, interval, runs=40_000):
    generator = np.random.default_rng(0)
    first = life.age_at_reliability(life.reliability(age) * generator.random(runs))
    limit = max(interval, age)
    clock, has_failed = np.minimum(first, limit) - age, first < limit
    failures, planned = np.zeros(runs), np.zeros(runs)
    while (is_inside := clock < ahead).any():
        failures, planned = failures + (is_inside & has_failed), planned + (is_inside & ~has_failed)
        lives = life.draw(generator, runs)
        clock, has_failed = clock + np.minimum(lives, interval), lives < interval
    return failures, planned


@pytest.mark.parametrize(
    ("life", "age", "interval"),
    [
        (Life.weibull(14_000, 2.6), 9000.0, np.inf),
        (Life.weibull(3000, 3.0), 500.0, np.inf),
        (Life.weibull(4000, 0.6), 2000.0, np.inf),
        (Life.weibull(200, 1.0), 50.0, np.inf),
        (Life.weibull(3000, 2.0), 700.0, 1900.0),
        (Life.weibull(9000, 2.0), 12_000.0, 6000.0),
        (Life.lognormal(8.0, 0.9), 1000.0, np.inf),
    ],
)
def test_the_outlook_matches_a_simulation(life, age, interval):
    failures, planned = simulated(life, age, 8760, interval)
    cohort = Cohorts(np.array([0]), *np.array([[1.0], [age], [8760], [interval]]))
    outlook = renewal_outlook(draws_of(life), cohort, np.array([interval]))
    assert outlook.failures == pytest.approx([failures.mean()], rel=0.025)
    assert outlook.variance == pytest.approx([failures.var()], rel=0.15)
    assert outlook.replacements == pytest.approx([planned.mean()], rel=0.04)
    hours = np.array([[age], [8760.0], [interval]])
    chance = (
        failure_chance(life, *hours[:2]) if np.isinf(interval) else failure_chance_if_replaced(life, *hours)
    )
    assert chance == pytest.approx([(failures > 0).mean()], abs=0.01)


def test_doubt_about_the_life_widens_the_outlook():
    cohort = Cohorts(np.array([0]), *np.array([[10.0], [0], [1000], [np.inf]]))
    outlook = renewal_outlook(
        draws_of(Life.exponential(500), Life.exponential(250)), cohort, np.array([np.inf])
    )
    assert (outlook.failures[0], outlook.variance[0]) == pytest.approx((30, 30 + 100), rel=0.01)


@pytest.mark.parametrize(
    "law", [stats.poisson(0.02), stats.poisson(37), stats.binom(20, 0.8), stats.nbinom(2, 0.05)]
)
def test_count_bounds_are_the_law_s_quantiles(law):
    bounds = count_bounds(np.array([law.mean(), np.nan]), np.array([law.var(), 1]), 0.9)
    assert bounds[:, 0].tolist() == law.ppf([0.05, 0.95]).tolist()
    assert np.isnan(bounds[:, 1]).all()


def test_the_cheapest_interval_matches_a_fine_scan_and_caution_lengthens_it():
    lives = [
        Life.weibull(1000, 4.0),
        Life.weibull(1500, 2.5),
        Life.weibull(2500, 1.25),
        Life.lognormal(7.2, 0.5),
    ]
    choice = Choice.facing(draws_of(*lives), *np.array([[np.inf], [8], [1]]))
    ages = np.geomspace(100, 5000, 4000)
    rates = np.array([cost_rate(life, ages, 8, 1) for life in lives])
    own_best = choice.own_best(0.001)
    assert cheapest_interval(choice, own_best, 10) == pytest.approx(
        [ages[rates.mean(axis=0).argmin()]], rel=0.02
    )
    always_wins = (rates < choice.todays_rate.T).all(axis=0)
    assert not always_wins[rates.mean(axis=0).argmin()]
    assert cheapest_interval(choice, own_best, 10, 0.85) == pytest.approx([ages[always_wins].min()], rel=0.02)


def test_more_doubt_never_pulls_the_upper_bound_below_the_mean():
    _, upper = count_bounds(np.full(4, 8.0), np.array([8.0, 500, 1e5, 1e9]), 0.9)
    assert upper[0] > 8
    assert (np.diff(upper) >= 0).all()
