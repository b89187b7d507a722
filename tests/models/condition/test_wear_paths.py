import numpy as np
import pytest
from scipy import stats

from models.condition.corrosion import assess_corrosion
from models.condition.limit import LimitModel, Straightening, fit_limit_model
from models.condition.paths import Paths
from models.condition.remaining import LEVELS, RemainingLife, first_of
from models.condition.wear import GammaWear, WearSteps, WienerWear, fit_gamma, fit_wiener

# Fitted to the GaAs lasers of Meeker and Escobar (1998), which fail at 10.
LASERS = GammaWear(0.028784, 0.070801)
LASERS_TO_LIMIT = LimitModel(Straightening(0, 10), GammaWear(LASERS.shape_per_hour, LASERS.scale / 10))


def paths_of(values, span):
    """From (life, visit) values, with no life ended."""
    lives, visits = values.shape
    life, age, no = (
        np.repeat(np.arange(lives), visits),
        np.tile(np.arange(visits) * span, lives),
        np.zeros(lives, bool),
    )
    return Paths(life, age, values.reshape(-1, 1), np.arange(lives), np.full(lives, age.max()), no, no)


def test_the_lasers_b10_lives():
    new = LASERS_TO_LIMIT.states(paths_of(np.zeros((1, 1)), 1.0), np.arange(1))
    assert LASERS_TO_LIMIT.remaining_life(new).quantile(0.1) == pytest.approx([4399.1], rel=1e-3)
    assert WienerWear(0.00203791, 0.0126597**2).first_passage(10, 4363.5) == pytest.approx(0.1, rel=1e-3)


def test_the_lasers_best_limit_beats_their_best_age():
    rules = LASERS_TO_LIMIT.rehearse_limits(np.arange(0.86, 0.92, 0.002), 250, 0, lives=8000)
    best = min(rules, key=lambda each: each.cost_rate(10, 1))
    assert 10 * best.setting == pytest.approx(8.89, abs=0.05)
    assert best.cost_rate(10, 1) == pytest.approx(2.245e-4, rel=0.005)
    by_age = min(best.by_age_alone(age).cost_rate(10, 1) for age in range(3500, 4400, 20))
    assert by_age == pytest.approx(2.680e-4, rel=0.02)


def test_the_plain_fits_equal_scipy_s():
    rises = np.random.default_rng(1).gamma(7, 0.07, 240)
    steps = WearSteps(np.repeat(np.arange(15), 16), np.full(240, 250.0), rises)
    (gamma, of_gamma), (wiener, of_wiener) = fit_gamma(steps), fit_wiener(steps, is_plain=True)
    shape, _, scale = stats.gamma.fit(rises, floc=0)
    assert (250 * gamma.shape_per_hour, gamma.scale) == pytest.approx((shape, scale), rel=1e-5)
    assert of_gamma == pytest.approx(stats.gamma.logpdf(rises, shape, scale=scale).sum())
    assert (250 * wiener.drift, 250 * wiener.diffusion) == pytest.approx((rises.mean(), rises.var()))
    assert of_wiener == pytest.approx(stats.norm.logpdf(rises, rises.mean(), rises.std()).sum())


@pytest.mark.parametrize(
    ("shape", "limit"),
    [
        (lambda x: 3 + 7 * x, 10),
        (lambda x: 20 - 8 * x, 12),
        (lambda x: 0.9 / (1 - 0.4375 * x), 1.6),
        (lambda x: 2 * 5**x, 10),
    ],
    ids=["rising", "falling", "crack", "exponential"],
)
def test_each_part_s_own_path_gives_its_crossing(shape, limit):
    generator = np.random.default_rng(2)
    lives = 1000 / generator.normal(1, 0.15, 60).clip(0.6, 1.4)
    worn = np.arange(13) * 50 / lives[:, None] + generator.normal(0, 0.008, (60, 13))
    paths = paths_of(shape(worn), 50.0)
    model = fit_limit_model(paths, limit)
    left, truth = model.remaining_life(model.states(paths, np.arange(60))), lives - 600
    assert np.median(left.quantile(0.5) / truth) == pytest.approx(1, abs=0.1)
    assert np.corrcoef(left.quantile(0.5), truth)[0, 1] > 0.95
    assert np.mean((left.quantile(0.05) < truth) & (truth < left.quantile(0.95))) >= 0.8


def test_competing_and_elapsed_lives_follow_the_exponential():
    one, other = (RemainingLife(-mean * np.log1p(-LEVELS)[None]) for mean in (100.0, 300.0))
    for both in (first_of([one, other]), one.with_hazard(1 / 300)):
        assert both.quantile(0.5) == pytest.approx([75 * np.log(2)], rel=0.01)
    assert one.after(np.array([150.0]), has_survived=True).chance_within(100.0) == pytest.approx(
        [0.632], abs=0.01
    )
    assert one.after(np.array([150.0]), has_survived=False).quantile(0.5) == [0]


def test_the_greater_corrosion_rate_governs():
    thickness = np.array([[10, 10, 10, 10], [9.5, 8, 10, 7], [8, 7.9, 10, 5.0]])
    found = assess_corrosion(thickness, np.array([[0.0], [5], [10]]), 6, 10)
    assert found.remaining_years == pytest.approx([2 / 0.3, 1.9 / 0.21, np.inf, 0])
    assert found.inspection_years == pytest.approx([1 / 0.3, 0.95 / 0.21, 10, 0])
