"""Alarm and error codes as readings: how much likelier a failure is soon after each.

The history is cut into windows. Poisson regression sets the failures in each against those that age alone
expects, by the codes of the window before. Codes that are often seen together get a ratio of their own.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.condition.validation import Gain, measure_gain

MOST_CODES = 30
_AGE_POWERS = (1.0, 0.5, 0.0)
_RIDGE, _PRIOR_FAILURES, _MOST_CHANCE = 0.5, 3.0, 0.97


def _indicators(patterns: Indices) -> Array:
    bits = (patterns[:, None] >> np.arange(MOST_CODES)) & 1
    return floats(np.column_stack([np.ones(len(patterns)), bits]))


@dataclass(frozen=True)
class CodeModel:
    """A pattern has one bit for each code. Those in `patterns` have `adjustments` to their codes' product.

    After a code, age counts to `age_power`: in full at 1, and not at all at 0.
    """

    coefficients: Array
    patterns: Indices
    adjustments: Array
    usual_chance: float
    age_power: float

    def ratios(self, patterns: Indices) -> Array:
        distinct, at = np.unique(patterns, return_inverse=True)
        seen = np.minimum(np.searchsorted(self.patterns, distinct), len(self.patterns) - 1)
        adjustment = np.where(self.patterns[seen] == distinct, self.adjustments[seen], 1.0)
        return floats(np.exp(_indicators(distinct) @ self.coefficients) * adjustment)[at]

    def chances(self, patterns: Indices, by_age: Array) -> Array:
        return floats(
            np.clip(
                _soften(by_age, patterns, self.usual_chance, self.age_power) * self.ratios(patterns),
                1e-9,
                _MOST_CHANCE,
            )
        )


def _soften(by_age: Array, patterns: Indices, usual: float, power: float) -> Array:
    return np.where(patterns > 0, usual * (by_age / usual) ** power, by_age)


def _score(chances: Array, failed: Flags) -> Array:
    return np.log(np.where(failed, chances, 1 - chances))


def fit_codes(patterns: Indices, by_age: Array, failed: Flags) -> CodeModel:
    coded = patterns > 0
    models = [_fit_ratios(patterns, by_age, failed, power) for power in _AGE_POWERS[: 1 + 2 * coded.any()]]
    return max(
        models,
        key=lambda each: float(_score(each.chances(patterns[coded], by_age[coded]), failed[coded]).sum()),
    )


def _fit_ratios(patterns: Indices, by_age: Array, failed: Flags, power: float) -> CodeModel:
    usual = float(by_age.mean())
    by_age = _soften(by_age, patterns, usual, power)
    distinct, at = np.unique(patterns, return_inverse=True)
    design, expected, seen = _indicators(distinct), np.bincount(at, by_age), np.bincount(at, failed)
    ridge, coefficients = np.r_[1e-3, np.full(MOST_CODES, _RIDGE)], np.zeros(MOST_CODES + 1)
    for _ in range(50):
        mean = expected * np.exp(design @ coefficients)
        slope = design.T @ (seen - mean) - ridge * coefficients
        step = np.linalg.solve((design.T * mean) @ design + np.diag(ridge), slope)
        coefficients = coefficients + step / max(np.abs(step).max(), 1.0)
        if np.abs(step).max() < 1e-8:
            break
    mean = expected * np.exp(design @ coefficients)
    return CodeModel(
        coefficients, distinct, (seen + _PRIOR_FAILURES) / (mean + _PRIOR_FAILURES), usual, power
    )


def cross_validate_codes(
    patterns: Indices, by_age: Array, failed: Flags, groups: Indices, folds: Indices
) -> Gain:
    """The gain is for each failure, over age alone put to the same mean."""
    scores = np.zeros(len(patterns))
    for fold in np.unique(folds):
        held, rest = folds == fold, folds != fold
        for sign, own in ((1, patterns), (-1, 0 * patterns)):
            chances = fit_codes(own[rest], by_age[rest], failed[rest]).chances(own[held], by_age[held])
            scores[held] += sign * _score(chances, failed[held])
    gain = measure_gain(scores, np.ones(len(scores)), groups)
    return gain._replace(mean=gain.mean / max(failed.mean(), 1e-12))
