import numpy as np
import pytest
from scipy import special, stats

from models.belief.closed_forms import ConstantRate, Fit, LargeSample
from models.belief.draws import quantiles
from models.belief.posterior import Posterior, posterior_grid
from models.belief.prior import USUAL_SHAPES, WEIBULL_SHARE, Prior
from models.belief.slices import Samples
from models.failure.pooling import pooled_shape_ranges
from models.life.distribution import Family, Life

AGES = np.array([310.0, 520, 700, 940, 1010, 400, 800, 1100, 1200])
FAILED = np.arange(9) < 5
ENTRIES = np.array([0.0, 0, 250, 0, 600, 0, 500, 0, 0])
COUNTS = np.array([1.0, 1, 1, 1, 1, 9, 12, 6, 3])


def samples(ages=AGES, failed=FAILED, entries=ENTRIES, counts=COUNTS):
    with np.errstate(divide="ignore"):
        return Samples(1, np.zeros(len(ages), int), np.log(ages), np.log(entries), failed, counts)


def prior(*ends):
    return Prior.between(*np.array(ends, float)[:, None])


def weighted_quantiles(values, weights):
    order = np.argsort(values.ravel())
    running = weights.ravel()[order].cumsum()
    return np.interp([0.5, 0.05, 0.95], running / running[-1], values.ravel()[order])


def test_both_families_match_a_brute_force_grid_of_scipy_s_densities():
    log_shape, location = np.meshgrid(np.linspace(-2.3, 3, 220), np.linspace(5, 16, 700))
    shape, scale = np.exp(log_shape)[..., None], np.exp(location)[..., None]
    laws = stats.weibull_min(shape, scale=scale), stats.lognorm(np.pi / np.sqrt(6) / shape, scale=scale)
    low, high = np.log(USUAL_SHAPES)
    density = stats.norm.pdf(log_shape, (low + high) / 2, (high - low) / 3.2897)
    weights = np.array(
        [
            share
            * density
            * np.exp((np.where(FAILED, law.logpdf(AGES), law.logsf(AGES)) - law.logsf(ENTRIES)) @ COUNTS)
            for law, share in zip(laws, (WEIBULL_SHARE, 1 - WEIBULL_SHARE), strict=True)
        ]
    )
    posterior = Posterior.of_history(samples())
    assert posterior.weibull_probability == pytest.approx([weights[0].sum() / weights.sum()], abs=0.003)
    for share in (0.1, 0.5):
        found = quantiles(posterior.draws(2584).each(lambda life, p=share: life.quantile(p)), 0.9)[:, 0]
        expected = weighted_quantiles(np.array([law.ppf(share) for law in laws]), weights)
        assert found == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("failures", [1, 5])
def test_a_known_shape_gives_the_chi_squared_bounds_of_weibayes(failures):
    weibull = posterior_grid(
        Family.WEIBULL, samples(failed=np.arange(9) < failures), prior(2, 2, np.nan, np.nan)
    )
    exposure = (AGES**2 - ENTRIES**2) @ COUNTS
    assert weibull.central.scale_hours == pytest.approx([np.sqrt(exposure / failures)])
    expected = np.sqrt(2 * exposure / stats.chi2.ppf([0.5, 0.95, 0.05], 2 * failures))
    assert np.exp(quantiles(Posterior(weibull).draws(233).location, 0.9)[:, 0]) == pytest.approx(
        expected, rel=0.02
    )


def test_with_no_lives_the_prior_comes_back_and_survivors_raise_it():
    nothing = samples(*(column[:0] for column in (AGES, FAILED, ENTRIES, COUNTS)))
    draws = Posterior(posterior_grid(Family.WEIBULL, nothing, prior(1.5, 4, 500, 8000))).draws(987)
    assert quantiles(1 / draws.spread, 0.9)[1:, 0] == pytest.approx([1.5, 4], rel=0.01)
    assert quantiles(draws.each(lambda life: life.mean), 0.9)[1:, 0] == pytest.approx([500, 8000], rel=0.03)

    survivors = posterior_grid(Family.WEIBULL, samples(failed=np.zeros(9, bool)), prior(3, 3, 500, 8000))
    means = np.geomspace(100, 1e6, 20_000)
    hazard = ((AGES**3 - ENTRIES**3) @ COUNTS) * (special.gamma(4 / 3) / means) ** 3
    weights = stats.norm.pdf(np.log(means), np.log(2000), np.log(16) / 3.2897) * np.exp(-hazard)
    found = quantiles(Posterior(survivors).draws(987).each(lambda life: life.mean), 0.9)[:, 0]
    assert found == pytest.approx(weighted_quantiles(means, weights), rel=0.02)


def test_the_large_sample_form_agrees_with_quadrature_at_a_hundred_failures():
    lives = np.sort(Life.weibull(1000, 2.0).draw(np.random.default_rng(0), 1000))
    ages, failed = np.minimum(lives, lives[99]), np.arange(1000) < 100

    def fit(family, law):
        def log_likelihood(location, log_spread):
            z = (np.log(ages) - location) / np.exp(log_spread)
            return np.where(failed, law.logpdf(z) - log_spread, law.logsf(z)).sum()

        best = np.array(law.fit(stats.CensoredData.right_censored(np.log(ages), ~failed)))
        at, steps = np.array([best[0], np.log(best[1])]), np.eye(2) * 1e-3
        curvature = [
            [
                sum(i * j * log_likelihood(*at + i * a + j * b) for i in (1, -1) for j in (1, -1))
                for a in steps
            ]
            for b in steps
        ]
        (first, cross), (_, second) = np.linalg.inv(-np.array(curvature) / 4e-6)
        return Fit(
            Life(family, *best[:, None]), *np.array([[log_likelihood(*at)], [first], [second], [cross]])
        )

    large = LargeSample(fit(Family.WEIBULL, stats.gumbel_l), fit(Family.LOGNORMAL, stats.norm))
    exact = Posterior.of_history(samples(ages, failed, np.zeros(1000), np.ones(1000)))
    assert large.weibull_probability == pytest.approx(exact.weibull_probability, abs=0.01)
    medians = [
        quantiles(each.draws(987).each(lambda life: life.quantile(0.5)), 0.9) for each in (large, exact)
    ]
    assert medians[0] == pytest.approx(medians[1], rel=0.025)


def test_a_constant_rate_has_chi_squared_bounds():
    draws = ConstantRate(np.array([2.0]), np.array([1000.0])).draws(233)
    assert np.exp(quantiles(draws.location, 0.9)[:, 0]) == pytest.approx(
        2000 / stats.chi2.ppf([0.5, 0.95, 0.05], 4), rel=0.005
    )


def test_a_group_lends_much_when_it_agrees_and_little_when_it_does_not():
    grid = np.linspace(-2.3, 3.7, 256)

    def range_for_newcomer(*shapes):
        curves = [-(((grid - np.log(shape)) / 0.1) ** 2) / 2 for shape in shapes]
        return [ends[0] for ends in pooled_shape_ranges(grid, np.array([0 * grid, *curves]))]

    low, high = range_for_newcomer(3, 3.1, 2.9, 3, 3.2, 2.8)
    assert 2.2 < low < 3 < high < 4
    low, high = range_for_newcomer(0.7, 5, 1, 3, 0.8, 4)
    assert low < 0.7 and high > 4
