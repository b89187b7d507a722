"""What planned replacement would save on a part that wears out in a usual way."""

from functools import cache

import numpy as np

from models.arrays import Array, floats
from models.failure.model import FailureModel
from models.life.distribution import Life

USUAL_WEAR_OUT_SHAPE = 2.5
_RATIOS = np.geomspace(1, 1000, 31)


@cache
def _shares() -> Array:
    rates = FailureModel.of_life(Life.weibull(1.0, USUAL_WEAR_OUT_SHAPE)).rates(np.geomspace(0.02, 5, 120))
    costs = floats([rates.cost_rate([ratio], 1.0) for ratio in _RATIOS])
    return floats(1 - costs.min(axis=1) / costs[:, -1])


def saving_if_it_wears_out(cost_ratio: Array) -> Array:
    """The share of the cost of running to failure that the best interval saves."""
    return floats(np.interp(np.log(np.maximum(cost_ratio, 1)), np.log(_RATIOS), _shares()))
