import numpy as np
import pytest
from scipy import integrate, stats

from models.life.distribution import Life
from models.life.handbook import cut_off_weibull

PEERS = [
    (Life.weibull(1000.0, 0.4), stats.weibull_min(0.4, scale=1000)),
    (Life.weibull(1000.0, 6.0), stats.weibull_min(6, scale=1000)),
    (Life.lognormal(7.0, 0.8), stats.lognorm(0.8, scale=np.exp(7))),
    (Life.exponential(500.0), stats.expon(scale=500)),
]


@pytest.mark.parametrize(("life", "peer"), PEERS)
def test_matches_scipy_in_both_tails(life, peer):
    shares = np.array([1e-15, 1e-3, 0.5, 0.999])
    ages = np.append(peer.ppf(shares), peer.isf(1e-30))
    np.testing.assert_allclose(life.quantile(shares), ages[:-1], rtol=1e-9)
    np.testing.assert_allclose(life.reliability(ages), peer.sf(ages), rtol=1e-9)
    np.testing.assert_allclose(life.unreliability(ages), peer.cdf(ages), rtol=1e-9)
    np.testing.assert_allclose(life.hazard(ages), peer.pdf(ages) / peer.sf(ages), rtol=1e-9)
    assert life.mean == pytest.approx(peer.mean())
    assert stats.kstest(life.draw(np.random.default_rng(1), 2000), peer.cdf).pvalue > 0.01


@pytest.mark.parametrize(("life", "peer"), PEERS)
def test_mean_uptime_matches_quadrature_and_its_limits(life, peer):
    assert life.mean_uptime(800.0) == pytest.approx(integrate.quad(peer.sf, 0, 800)[0], rel=1e-8)
    ends = life.mean_uptime(np.array([0, 1e-80, 1e80, np.inf]))
    np.testing.assert_allclose(ends, [0, 1e-80, peer.mean(), peer.mean()], rtol=1e-12)


def test_parameters_broadcast_against_ages():
    lives = Life.weibull(np.array([[10.0], [20.0]]), np.array([[1.0], [2.0]]))
    np.testing.assert_allclose(lives.cumulative_hazard(np.array([10.0, 40.0])), [[1, 4], [0.25, 4]])


@pytest.mark.parametrize(("rate", "scale", "shape"), [(10, 85305, 1.1239), (1.2, 145140, 1.5186)])
def test_cut_off_matches_hoseini_rahdar_table_1(rate, scale, shape):
    life = cut_off_weibull(1e6 / rate, 280_000)
    assert (life.scale_hours, life.shape) == pytest.approx((scale, shape), rel=4e-3)


def test_cut_off_tends_to_the_uniform_fit_and_to_the_exponential():
    assert cut_off_weibull(1e12, 1.0).shape == pytest.approx((1 + np.sqrt(5)) / 2)
    unchanged = cut_off_weibull(100.0, 1e9)
    assert unchanged.scale_hours == pytest.approx(100)
    assert not unchanged.can_wear_out
