"""Cross-validation by unit: whether one forecast beats another on units that neither has seen."""

from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices

_FOLDS, _FEWEST_UNITS = 5, 8
# Readings that tell nothing win by luck in fewer than this share of trials.
_LUCK = 0.05


class Gain(NamedTuple):
    """The mean gain in log likelihood, and that in standard errors over so many groups."""

    mean: float
    score: float
    groups: int

    @property
    def is_clear(self) -> bool:
        return self.groups > 2 and bool(special.stdtr(self.groups - 1, -self.score) < _LUCK)


def assign_folds(unit: Indices, failed: Flags) -> tuple[Indices, Indices]:
    """Each life's group and fold. A group is a unit, or one life where few units have failed."""
    has_enough = len(np.unique(unit[failed])) >= _FEWEST_UNITS
    groups = np.unique(unit, return_inverse=True)[1] if has_enough else np.arange(len(unit))
    by_failures = np.argsort(-np.bincount(groups, failed), kind="stable")
    return groups, (np.argsort(by_failures) % _FOLDS)[groups]


def measure_gain(differences: Array, weights: Array, groups: Indices) -> Gain:
    sizes, totals = np.bincount(groups, weights), np.bincount(groups, weights * differences)
    mean, count = totals.sum() / sizes.sum(), int((sizes > 0).sum())
    error = np.sqrt(((totals - mean * sizes) ** 2).sum() * count / max(count - 1, 1)) / sizes.sum()
    return Gain(float(mean), float(mean / max(error, 1e-12)), count)
