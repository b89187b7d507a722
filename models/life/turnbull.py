"""Turnbull's nonparametric estimate of reliability, for failures known only to lie between two ages."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices, floats
from models.life.sample import Sample

_MOST_ITERATIONS = 3000
_TOLERANCE = 1e-9
_NEGLIGIBLE_FAILURES = 1e-3
_LARGEST_HAZARD = 1 - 1e-12


class TurnbullSteps(NamedTuple):
    """`at_risk` and `failures` are expected counts, and need not be whole."""

    age: Array
    from_age: Array
    at_risk: Array
    failures: Array
    reliability: Array


def turnbull(sample: Sample) -> TurnbullSteps:
    """The self-consistent curve, by expectation-maximisation, with each step at the end of its interval.

    Each interval's failures are shared among the steps within it in proportion to their probabilities, and
    the product-limit estimate of those counts gives the next probabilities. Late entry needs nothing more.
    """
    ages = _step_ages(sample)
    size = len(ages)

    def step_after(times: Array) -> Indices:
        return np.searchsorted(ages, times, "right")

    def running_total(steps: Indices, counts: Array) -> Array:
        return floats(np.cumsum(np.bincount(steps, counts, size + 1))[:size])

    failures, survivors = sample[sample.failed], sample[~sample.failed]
    end = step_after(failures.age)
    first = np.where(failures.is_interval, step_after(failures.last_good), end - 1)
    (first, end), kind = np.unique([first, end], axis=1, return_inverse=True)
    count = np.bincount(kind.ravel(), failures.count)
    present = running_total(step_after(sample.entry), sample.count) - running_total(
        step_after(survivors.age), survivors.count
    )
    reliability = 1 - np.arange(size + 1) / (size + 1)
    for _ in range(_MOST_ITERATIONS):
        weight = count / np.maximum(reliability[first] - reliability[end], np.finfo(float).tiny)
        expected = np.maximum(
            -np.diff(reliability) * (running_total(first, weight) - running_total(end, weight)), 0
        )
        at_risk = np.maximum(present - (np.cumsum(expected) - expected), _TOLERANCE)
        before, reliability = (
            reliability,
            np.cumprod(np.append(1.0, 1 - np.minimum(expected / at_risk, _LARGEST_HAZARD))),
        )
        if np.abs(reliability - before).max() < _TOLERANCE:
            break
    steps = (ages, np.full(size, sample.entry.min()), at_risk, expected, reliability[1:].round(10))
    return TurnbullSteps(*(values[expected > _NEGLIGIBLE_FAILURES] for values in steps))


def _step_ages(sample: Sample) -> Array:
    """The ends of the innermost intervals: ages of failure with a unit seen working since the one before."""
    ends = np.unique(sample.age[sample.failed])
    just_before = np.where(sample.failed, np.nextafter(sample.age, 0), sample.age)
    seen_working = np.append(np.where(sample.is_interval, sample.last_good, just_before), sample.entry)
    following = np.unique(np.searchsorted(ends, seen_working, "right"))
    return floats(ends[following[following < len(ends)]])
