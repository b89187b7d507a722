import numpy as np
import pytest

from models.condition.features import Scaling, describe_visits
from models.condition.landmark import try_landmarks
from models.condition.paths import Paths
from models.condition.regression import Covariates, fit_regression


def fleet(seed, count, *, signal=1.0, stop=np.inf):
    """Paths and true lives. Two faults move the second quantity opposite ways, and the third is noise."""
    generator = np.random.default_rng(seed)
    lives = 200 * generator.lognormal(0, 0.3, count)
    ends = np.minimum(lives, stop(lives) if callable(stop) else stop)
    life, step = np.nonzero((np.arange(1, 200) * 5.0) < ends[:, None])
    age = (step + 1) * 5.0
    wear = signal * 6 * np.exp(-(lives[life] - age) / 45)
    moved = np.column_stack([wear, wear * (-1) ** life, 0 * wear])
    values = moved + generator.normal(size=moved.shape) * 0.6 + generator.normal(size=(count, 3))[life] * 0.4
    return Paths(life, age, values, np.arange(count), ends, ends == lives, np.zeros(count, bool)), lives


def score(model):
    shares = np.random.default_rng(5).uniform(0.2, 0.97, 300)
    paths, lives = fleet(99, 300, stop=lambda lives: lives * shares)
    health = model.health_at(paths, paths.last)
    left = model.remaining_life(health, paths.age[paths.last], paths.remaining[paths.last])
    truth = lives - paths.end
    is_held = (left.quantile(0.05) < truth) & (truth < left.quantile(0.95))
    return is_held.mean(), np.median(np.abs(left.quantile(0.5) - truth)[truth < 40])


@pytest.mark.parametrize(
    ("count", "stop"), [(60, np.inf), (10, np.inf), (100, 160)], ids=["many", "ten", "censored"]
)
def test_the_bounds_hold_and_the_end_is_seen_coming(count, stop):
    fits = [
        try_landmarks(fleet(seed, count, stop=stop)[0], None).fit for seed in range(3 if count == 10 else 1)
    ]
    coverage, error = np.mean([score(each.model) for each in fits if each], axis=0)
    assert coverage >= 0.8
    assert error < 8


def test_noise_is_never_believed_and_the_telling_quantities_are_named():
    assert not any(try_landmarks(fleet(seed, 30, signal=0)[0], None).fit for seed in range(10))
    assert (try_landmarks(fleet(0, 40)[0], None).signs > 3).tolist() == [True, True, False]


def test_a_visit_s_features_ignore_what_came_later():
    paths, _ = fleet(3, 4)
    scaling, is_early = Scaling.of(paths.values), paths.age <= 25
    early = paths.at_visits(is_early)
    whole = describe_visits(paths, scaling, 200.0, np.flatnonzero(is_early))
    assert describe_visits(early, scaling, 200.0, np.arange(len(early.age))) == pytest.approx(whole, abs=1e-8)


def test_the_regression_equals_lifelines_lognormal():
    import pandas as pd
    from lifelines import LogNormalAFTFitter

    generator = np.random.default_rng(4)
    x = generator.normal(size=800)
    lives = np.exp(3 + 0.5 * x + np.exp(-1 + 0.3 * x) * generator.normal(size=800))
    rows = pd.DataFrame({"x": x, "age": np.minimum(lives, 30), "failed": lives < 30})
    theirs = LogNormalAFTFitter().fit(rows, "age", "failed", ancillary=True).params_
    design = np.column_stack([np.ones(800), x])
    ours = fit_regression(Covariates(design, design), rows["age"].to_numpy(), lives < 30, np.ones(800), 1e-9)
    expected = [theirs[name, term] for name in ("mu_", "sigma_") for term in ("Intercept", "x")]
    assert [*ours.location, *ours.spread] == pytest.approx(expected, abs=2e-3)
