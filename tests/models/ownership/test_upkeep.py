import numpy as np
import pytest

from models.ownership.upkeep import AssetYears, fit_upkeep, own_factors

AGES = np.arange(12) + 0.5


def planted(random, assets, growth, seen=lambda factor, age, asset: np.ones(age.shape, bool), spread=0.5):
    """Upkeep of 1,000 * exp(growth * age), times a factor for each asset whose mean is 1, with noise."""
    factors = random.lognormal(-(spread**2) / 2, spread, assets)
    asset, age = (each.ravel() for each in np.meshgrid(np.arange(assets), AGES, indexing="ij"))
    cost = 1000 * np.exp(growth * age) * factors[asset] * random.gamma(6, 1 / 6, len(age))
    years = AssetYears(asset, age, np.ones(len(age)), cost, age < 1)
    return years[seen(factors[asset], age, asset)], factors


def test_selling_the_worst_first_does_not_flatten_the_curve():
    years, _ = planted(np.random.default_rng(1), 400, 0.15, lambda factor, age, _: age < 6 / factor)
    ages = np.array([0.5, 4.5, 9.5])
    assert years.cost[years.age == 9.5].mean() < 0.6 * 1000 * np.exp(0.15 * 9.5)
    assert fit_upkeep(years, 0.9).curve.at(ages) == pytest.approx(1000 * np.exp(0.15 * ages), rel=0.1)


def test_years_before_the_log_are_not_taken_as_free():
    years, _ = planted(np.random.default_rng(2), 400, 0.15, lambda _, age, asset: abs(age - asset % 12) < 2)
    upkeep = fit_upkeep(years, 0.9)
    assert upkeep.basis == "within_assets"
    assert upkeep.curve.at(AGES) == pytest.approx(1000 * np.exp(0.15 * AGES), rel=0.2)


def test_a_log_of_one_year_compares_old_assets_with_young():
    years, _ = planted(
        np.random.default_rng(3), 400, 0.15, lambda _, age, asset: age.astype(int) == asset % 12
    )
    upkeep = fit_upkeep(years, 0.9)
    assert upkeep.basis == "across_assets"
    assert upkeep.curve.at(AGES) == pytest.approx(1000 * np.exp(0.15 * AGES), rel=0.2)


@pytest.mark.slow
def test_level_costs_are_seldom_said_to_rise_and_bounds_hold():
    random = np.random.default_rng(4)
    level = [fit_upkeep(planted(random, 8, 0)[0], 0.9).basis == "level" for _ in range(30)]
    assert sum(level) >= 26
    draws = [fit_upkeep(planted(random, 12, 0.15)[0], 0.9).draws.at(np.array([6.0])) for _ in range(30)]
    lower, upper = np.quantile(draws, [0.05, 0.95], axis=(1, 2))
    assert np.sum((lower < 1000 * np.exp(0.9)) & (1000 * np.exp(0.9) < upper)) >= 24


@pytest.mark.parametrize("spread", [0.0, 0.5])
def test_an_asset_s_own_record_counts_as_far_as_assets_differ(spread):
    years, factors = planted(np.random.default_rng(5), 200, 0.1, spread=spread)
    found = own_factors(years, fit_upkeep(years, 0.9).curve)
    assert np.mean(np.abs(found - factors)) < 0.03 + spread / 5
