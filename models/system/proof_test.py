"""Units whose failures stay hidden until a periodic proof test, and averages over a mission of such tests."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from models.arrays import Array, Values, floats
from models.system.structure import StructureError

MOST_TESTS = 10_000
_GAUSS_POINTS = 6
# As a share of the mission: far above rounding, and far below any time that matters.
_INSTANT = 1e-11


class ProofTest(NamedTuple):
    """Tests at `first_hours` and every `interval_hours` after it. A repair's mean is `repair_hours`."""

    interval_hours: float
    first_hours: float = 0.0
    repair_hours: float = 0.0

    def times(self, mission_hours: float) -> Array:
        count = (mission_hours - self.first_hours) / self.interval_hours
        _check_count(count)
        return floats(self.first_hours + self.interval_hours * np.arange(math.floor(count) + 1))

    def exposure_ratio(self, mission_hours: float) -> float:
        """The mission's mean time since the last test, over the long run's, which is half an interval."""
        spans = np.diff([0, *self.times(mission_hours), mission_hours])
        return float(spans @ spans) / (mission_hours * self.interval_hours)


def hours_untested(interval: Values, first_test: Values, times: Array) -> Array:
    """The time since the last test, or since the start. At a test's own time, that test is still to come."""
    return floats(np.where(times <= first_test, times, interval - (first_test - times) % interval))


def periodic_test(rate: Array, interval: Array, first_test: Array, times: Array) -> Array:
    """1 - exp(-λs), with s the time since the last test. Tests and repairs take no time."""
    return floats(-np.expm1(-rate * hours_untested(interval, first_test, times)))


def periodic_test_with_repair(
    rate: Array, repair_rate: Array, interval: Array, first_test: Array, times: Array
) -> Array:
    """F(s) + p c(s), where a failure that a test finds is repaired at the rate μ.

    F(s) = 1 - exp(-λs). p is the probability of being down at the last test, and
    c(s) = exp(-λs) - μ (exp(-λs) - exp(-μs)) / (μ - λ) is how much likelier that makes being down s later.
    """

    def failed(span: Array) -> Array:
        return floats(-np.expm1(-rate * span))

    def carried(span: Array) -> Array:
        slower, gap = np.minimum(rate, repair_rate), np.abs(rate - repair_rate)
        return floats(
            np.exp(-rate * span) - repair_rate * span * np.exp(-slower * span) * exprel(-gap * span)
        )

    since = hours_untested(interval, first_test, times)
    cycles, ratio = np.rint(np.maximum(times - since - first_test, 0) / interval), carried(interval)
    geometric_sum = np.where(ratio == 1, cycles, (1 - ratio**cycles) / np.where(ratio == 1, 1, 1 - ratio))
    at_last_test = failed(first_test) * ratio**cycles + failed(interval) * geometric_sum
    return floats(failed(since) + np.where(times <= first_test, 0, at_last_test * carried(since)))


class MissionTimes:
    """Where to evaluate a probability that jumps at each test, in order to average it and to draw it."""

    def __init__(self, mission_hours: float, tests: Collection[ProofTest]) -> None:
        self._end, self._instant = mission_hours, _INSTANT * mission_hours
        schedules = {test: test.times(mission_hours) for test in set(tests)}
        self._tests = self._inside(*schedules.values())
        _check_count(len(self._tests))
        self._repairs = [
            times + test.repair_hours * multiple
            for test, times in schedules.items()
            for multiple in (1, 4, 16)
            if test.repair_hours
        ]

    def _inside(self, *times: Array) -> Array:
        """The distinct times strictly within the mission, in order."""
        ordered = np.sort(np.concatenate([[0.0], *times]))
        is_new = np.diff(ordered) > 4 * self._instant
        return floats(ordered[1:][is_new & (ordered[1:] < self._end - 4 * self._instant)])

    def quadrature(self) -> tuple[Array, Array]:
        """Times, and weights that add up to 1: Gauss-Legendre on each stretch between tests.

        Stretches are shorter where a probability settles fast: at the start, and during repairs.
        """
        start, even = self._end * 0.25 ** np.arange(3, 9), np.linspace(0, self._end, 17)
        edges = np.concatenate([[0], self._inside(self._tests, start, even, *self._repairs), [self._end]])
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        halves = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel() / self._end

    def curve(self) -> tuple[Array, Array]:
        """Times to show, with each test twice; and those to evaluate, just before and after each test."""
        even = np.linspace(0, self._end, min(max(40, 8 * len(self._tests)), 400) + 1)
        nearest = np.searchsorted(self._tests, even - 4 * self._instant)
        even = even[np.append(self._tests, np.inf)[nearest] > even + 4 * self._instant]
        shown = np.concatenate([even, self._tests, self._tests])
        evaluated = np.concatenate([even, self._tests - self._instant, self._tests + self._instant])
        evaluated[len(even) - 1] -= self._instant
        order = np.argsort(evaluated)
        return shown[order], evaluated[order]


def safety_integrity_band(pfd_avg: float) -> int:
    """The low-demand SIL whose range holds the average: 1 below 0.1, up to 4 below 0.0001; else 0."""
    return sum(pfd_avg < 10.0**-level for level in range(1, 5))


def _check_count(tests: float) -> None:
    if tests > MOST_TESTS:
        raise StructureError(
            f"its mission holds more than {MOST_TESTS:,} proof tests, which is the limit. Check the units of "
            "their intervals, or shorten the mission."
        )
