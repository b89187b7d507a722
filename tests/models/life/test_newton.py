import numpy as np
import pytest

from models.life.batch import Batch
from models.life.batch_estimate import estimate_batch
from models.life.bounds import covariance
from models.life.distribution import Family
from models.life.estimate import NoEstimateError, estimate
from models.life.newton import maximise
from models.life.sample import Sample

FAMILIES = [Family.WEIBULL, Family.LOGNORMAL, Family.LOGLOGISTIC]


def test_a_quadratic_takes_one_step_and_a_saddle_is_no_maximum():
    chance = np.random.default_rng(0)
    root, pull = chance.normal(size=(6, 4, 9)), chance.normal(size=(4, 6))
    information = root @ root.transpose(0, 2, 1)
    information[0] = np.diag([1, -1, 1, 1])
    pull[1, 0] = 0

    def objective(at, is_active):
        score = pull - np.einsum("nij,jn->in", information, at)
        return tuple(
            each[..., is_active] for each in (((pull + score) * at).sum(0) / 2, score, information.T)
        )

    found = maximise(objective, np.zeros((4, 6)), most_steps=2, longest_step=np.inf)
    assert found.is_found.tolist() == [False] + [True] * 5
    np.testing.assert_allclose(found.parameters.T, np.linalg.solve(information, pull.T[..., None])[..., 0])


def test_it_climbs_from_where_the_function_is_convex():
    def cauchy(at, is_active):
        x = at[0, is_active] - 3
        return (
            -np.log1p(x**2),
            np.array([-2 * x / (1 + x**2)]),
            np.array([[2 * (1 - x**2) / (1 + x**2) ** 2]]),
        )

    found = maximise(cauchy, np.array([[-20.0, 2.01, 4.5, 90]]), most_steps=40, longest_step=np.inf)
    assert found.is_found.all()
    np.testing.assert_allclose(found.parameters, 3, rtol=1e-12)


@pytest.mark.parametrize("family", FAMILIES)
def test_lifelines_and_the_batch_give_the_same_numbers(family):
    chance, samples = np.random.default_rng(3), []
    for size, shape, scale, inspected in ((6, 0.5, 1e-3, 0), (60, 5, 1e6, 0), (25, 2, 1e3, 0.5)):
        entry = chance.uniform(0, 0.8, size) * (chance.random(size) < 0.4)
        life = (entry**shape + chance.exponential(size=size)) ** (1 / shape)
        age = np.minimum(life, entry + 1.1)
        last_good = np.where(chance.random(size) < inspected, 0.7 * age, np.nan)
        samples.append(Sample.of(age * scale, age == life, entry * scale, last_good=last_good * scale))
    batched = estimate_batch(Batch.of(samples), [family])[family]
    assert batched.is_found.all()
    for index, sample in enumerate(samples):
        life, engine = estimate(family, sample)
        assert engine == "lifelines"
        assert life.location == pytest.approx(batched.location[index], abs=1e-8)
        assert life.spread == pytest.approx(batched.spread[index], rel=1e-8)
        np.testing.assert_allclose(covariance(life, sample), batched.covariance[..., index], rtol=1e-7)


def test_a_plateau_is_no_estimate():
    # The likelihood rises for ever as the scale falls, towards that of a Pareto life.
    sample = Sample.of([110, 130, 190, 400, 9000], entry=100, last_good=[105, 120, 180, 390, 8900])
    assert not estimate_batch(Batch.of([sample]), [Family.LOGLOGISTIC])[Family.LOGLOGISTIC].is_found.any()
    with pytest.raises(NoEstimateError, match="too flat"):
        estimate(Family.LOGLOGISTIC, sample)
