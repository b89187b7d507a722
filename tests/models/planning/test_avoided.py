import numpy as np
import pytest

from models.planning.avoided import failures_avoided
from models.planning.change import ChangeHistory, change_effect
from models.planning.timelines import Timelines

ASSETS, CHANGED, END = 20, 6.0, 10.0


def covers_the_truth(seed, ratio):
    """Each asset fails once a year, and at `ratio` of that from the change on."""
    generator = np.random.default_rng(seed)
    times = generator.exponential(size=(ASSETS, 40)).cumsum(axis=1)
    comes = (times < CHANGED) | ((times < END) & (generator.random(times.shape) < ratio))
    ones, time = np.ones(ASSETS), times[comes]
    lines = Timelines(
        np.zeros(ASSETS, int),
        start=0 * ones,
        end=END * ones,
        exposure=END * 8760 * ones,
        position=comes.nonzero()[0],
        time=time,
        failed=time > 0,
    )
    effect = change_effect(ChangeHistory.of(lines, CHANGED, ones > 0, 0 * ones), 0.9)
    _, lower, upper = failures_avoided(effect, (time < CHANGED).sum(), (time >= CHANGED).sum(), 0.9)
    return lower < ASSETS * (END - CHANGED) * (1 - ratio) < upper


@pytest.mark.slow
def test_the_bounds_cover_what_a_change_that_works_well_has_avoided():
    assert np.mean([covers_the_truth(seed, 0.1) for seed in range(30)]) >= 0.85
