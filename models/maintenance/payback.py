"""The present value of a change as the years pass, and when it has paid for itself."""

import numpy as np

from models.arrays import Array, floats


def accumulate_present_value(savings: Array, continuous_rate: float) -> Array:
    """`savings[0]` comes at once, and each later one evenly through its year."""
    within = -np.expm1(-continuous_rate) / continuous_rate if continuous_rate else 1.0
    factors = within * np.exp(-continuous_rate * np.arange(len(savings) - 1))
    return floats(np.cumsum(savings * np.append(1.0, factors)))


def find_payback(present_values: Array) -> float | None:
    """The time after which the value stays above 0, so that an early lead that is lost does not count."""
    if not present_values[-1] > 0:
        return None
    behind = np.flatnonzero(present_values < 0)
    if not len(behind):
        return 0.0
    before, after = present_values[behind[-1] :][:2]
    return float(behind[-1] + before / (before - after))
