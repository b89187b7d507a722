"""A health index from many quantities: near 1 with much life left, and 0 at failure.

A ridge regression gives one direction in which the readings move with wear. The main directions of their
changes join it, since faults of different kinds move them differently. Kernel ridge regression on those few
directions then gives the index.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, floats
from models.condition.paths import pick_evenly

_OTHER_DIRECTIONS, _CENTRES = 3, 160
_LINEAR_RIDGE, _KERNEL_RIDGE, _WIDTH = 3.0, 0.005, 2.0


def _solve_ridge(design: Array, target: Array, weights: Array, penalty: Array) -> Array:
    weighted = design * weights[:, None]
    return floats(np.linalg.solve(weighted.T @ design + penalty, weighted.T @ target))


def _project(features: Array, age: Array, directions: Array) -> Array:
    """Levels are taken from the part's own early level, which stays beside them."""
    own = features @ directions
    own[:, 1::2] -= own[:, :1]
    return np.column_stack([own.reshape(len(own), -1), age])


def _kernel(points: Array, centres: Array) -> Array:
    squares = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    return floats(np.exp(-np.maximum(squares, 0) / 2))


@dataclass(frozen=True)
class HealthIndex:
    directions: Array
    scale: Array
    centres: Array
    coefficients: Array
    lowest: Array
    highest: Array

    def of(self, features: Array, age: Array) -> Array:
        """Readings beyond any that were seen count as the most extreme that were."""
        points = np.clip(_project(features, age, self.directions), self.lowest, self.highest) / self.scale
        return floats(_design(points, self.centres) @ self.coefficients)


def _design(points: Array, centres: Array) -> Array:
    return np.column_stack([_kernel(points, centres), points, np.ones(len(points))])


def fit_health(features: Array, age: Array, health: Array, weights: Array) -> HealthIndex:
    """`weights` add up to about one for each life, so that many readings of few parts stay few."""
    change = (features[:, 1] + features[:, 3]) / 2 - features[:, 0]
    directions = np.column_stack([_wear_direction(features, health, weights), _main_directions(change)])
    projected = _project(features, age, directions)
    # All directions keep the readings' own scale, so that one with only noise counts for little.
    scale = np.full(projected.shape[1], _WIDTH * max(projected[:, directions.shape[1]].std(), 0.1))
    scale[-1] = _WIDTH * max(age.std(), 1e-6) * 1.5
    points = projected / scale
    centres = points[pick_evenly(np.arange(len(points)), _CENTRES)]
    count, design = len(centres), _design(points, centres)
    penalty = np.diag(np.r_[np.full(count, 1e-6), np.ones(points.shape[1]), 1e-9])
    penalty[:count, :count] += _kernel(centres, centres)
    coefficients = _solve_ridge(design, health, weights, _KERNEL_RIDGE * penalty)
    return HealthIndex(directions, scale, centres, coefficients, projected.min(axis=0), projected.max(axis=0))


def _wear_direction(features: Array, health: Array, weights: Array) -> Array:
    level = features[:, 1] - features[:, 0] / 2
    level = level - np.average(level, axis=0, weights=weights)
    direction = _solve_ridge(level, health, weights, _LINEAR_RIDGE * np.eye(level.shape[1]))
    return floats(direction / max(float(np.linalg.norm(direction)), 1e-12))


def _main_directions(change: Array) -> Array:
    _, vectors = np.linalg.eigh(change.T @ change)
    return floats(vectors[:, ::-1][:, : min(_OTHER_DIRECTIONS, change.shape[1] - 1)]) / 2
