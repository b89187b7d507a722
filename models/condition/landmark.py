"""Remaining life from readings, learnt from failures and survivors by landmark regression.

Each visit is a row, with only what was known then. Rows of one unit are not independent, so every
judgement is made on units that the model has not seen, and each life counts about once.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, Values, floats
from models.condition.features import Scaling, describe_visits
from models.condition.health import HealthIndex, fit_health
from models.condition.paths import Paths, pick_evenly
from models.condition.regression import Covariates, LifeRegression, fit_regression
from models.condition.remaining import LEVELS, RemainingLife
from models.condition.validation import Gain, assign_folds, measure_gain
from models.life.distribution import Life

FEWEST_FAILURES = 5
_MOST_LIVES, _LANDMARKS_PER_LIFE = 250, 40
# Shares of a typical life. Wear seldom shows earlier than the first before the failure.
_HORIZON, _SHIFT = 0.65, 0.1
# About this many of the regression's parameters bear on any one forecast.
_LOCAL_PARAMETERS = 4
# A forecast that reaches past the oldest part seen has up to this much more spread.
_UNSEEN_DOUBT = 1.0
_LEAST_GAIN, _MOST_DIFFERENCE, _FAINT_SIGN = 0.03, 2.0, 2.0


def _covariates(health: Array, age: Array) -> Covariates:
    health, age, ones = np.clip(health, -0.1, 1.1), np.log(age + 0.5), np.ones(len(age))
    bends = [np.maximum(health - knot, 0) for knot in (0.4, 0.85)]
    return Covariates(
        np.column_stack([ones, health, *bends, age * health]), np.column_stack([ones, health, bends[0]])
    )


def _age_covariates(age: Array) -> Covariates:
    age, ones = np.log(age + 0.5), np.ones(len(age))
    return Covariates(np.column_stack([ones, age, age**2]), np.column_stack([ones, age]))


@dataclass(frozen=True)
class LandmarkModel:
    """Its forecasts have Student's tails, for it is known from no more than `failures` lives."""

    scaling: Scaling
    typical_life: float
    index: HealthIndex
    regression: LifeRegression
    failures: int
    oldest_age: float

    def health_at(self, paths: Paths, visits: Indices) -> Array:
        features = describe_visits(paths, self.scaling, self.typical_life, visits)
        return self.index.of(features, paths.age[visits] / self.typical_life)

    def remaining_life(self, health: Array, age: Array, elapsed: Values = 0.0) -> RemainingLife:
        """From `elapsed` after the visits, given that the parts have lasted so long."""
        location, spread = self.regression.parameters(_covariates(health, age / self.typical_life))
        spread = spread * np.sqrt(1 + _LOCAL_PARAMETERS / self.failures)
        seen = np.log(np.maximum(self.oldest_age - age, 0) + self.regression.shift)
        spread = spread * (
            1 + _UNSEEN_DOUBT * special.ndtr((location - seen) / spread) * np.clip(health, 0, 1)
        )
        start, degrees = np.zeros(len(age)) + elapsed + self.regression.shift, min(self.failures - 1, 50)
        scores = np.sinh(np.linspace(-7, 7, 561))
        tails = np.log(special.stdtr(degrees, -scores))
        survived = np.interp((np.log(start) - location) / spread, scores, tails)
        z = np.interp(-(survived[:, None] + np.log1p(-LEVELS)), -tails, scores)
        hours = np.exp(np.minimum(location[:, None] + spread[:, None] * z, 27)) - start[:, None]
        return RemainingLife(np.maximum(hours, 0))


@dataclass(frozen=True)
class LandmarkFit:
    """`health` is at each visit of `paths`, from a model that never saw that unit.

    `ends` are the lives' ages at failure: for those that did not fail, the forecast at their last reading.
    """

    model: LandmarkModel
    paths: Paths
    health: Array
    ends: Array


@dataclass(frozen=True)
class LandmarkTrial:
    """`signs` are each quantity's own link to remaining life beyond age, in standard errors."""

    signs: Array
    gain: Gain | None = None
    fit: LandmarkFit | None = None


def try_landmarks(paths: Paths, by_age: Life | None) -> LandmarkTrial:
    """There is a `fit` only where the readings beat age, both in this regression and in `by_age`."""
    read = paths.visits > 0
    kinds = (pick_evenly(np.flatnonzero(read & each), _MOST_LIVES) for each in (paths.failed, ~paths.failed))
    paths = paths.of_lives(np.sort(np.concatenate(list(kinds))))
    rows = _Landmarks.of(paths)
    signs = rows.measure_signs()
    if not (signs > _FAINT_SIGN).any():
        return LandmarkTrial(signs)
    health = rows.cross_validate_health(paths.end, paths.failed)
    gain = rows.measure_gain_on_age(health[rows.visits], by_age)
    if not (gain.is_clear and gain.mean > _LEAST_GAIN):
        return LandmarkTrial(signs, gain)
    # A planned replacement may have been prompted by the readings, and then it is no ordinary survival.
    ends = rows.forecast_ends(rows.fit_model(health, paths.end, paths.failed), health)
    is_ended = paths.failed | paths.is_replaced
    known = np.where(is_ended, ends, paths.end)
    health = rows.cross_validate_health(known, is_ended)
    return LandmarkTrial(
        signs, gain, LandmarkFit(rows.fit_model(health, known, is_ended), paths, health, ends)
    )


@dataclass(frozen=True)
class _Landmarks:
    """`features` and `age` are for every visit, and `weights` for the chosen `visits`."""

    paths: Paths
    scaling: Scaling
    typical_life: float
    features: Array
    age: Array
    visits: Indices
    weights: Array
    groups: Indices
    folds: Indices

    @classmethod
    def of(cls, paths: Paths) -> "_Landmarks":
        typical = float(max(np.median(paths.end[paths.failed]), np.median(paths.end), 1e-6))
        scaling, every = Scaling.of(paths.values), np.arange(len(paths.age))
        step = np.floor(paths.age / typical * _LANDMARKS_PER_LIFE + paths.life * 0.618 % 1)
        visits = every[np.r_[True, (np.diff(step) != 0) | (np.diff(paths.life) != 0)]]
        counts = np.bincount(paths.life[visits], minlength=paths.lives)
        weights = 1 / np.maximum(counts, np.median(counts[paths.failed]))[paths.life[visits]]
        features = describe_visits(paths, scaling, typical, every)
        groups, folds = assign_folds(paths.unit, paths.failed)
        return cls(paths, scaling, typical, features, paths.age / typical, visits, weights, groups, folds)

    @property
    def _life(self) -> Indices:
        return self.paths.life[self.visits]

    def _outcomes(self, ends: Array, is_ended: Flags) -> tuple[Array, Flags]:
        return ends[self._life] - self.paths.age[self.visits], is_ended[self._life]

    def _true_health(self, ends: Array, is_ended: Flags) -> tuple[Array, Array]:
        """The index to be learnt, and its weights. A survivor's is known only if it lasted the horizon."""
        remaining, is_known = self._outcomes(ends, is_ended)
        share = remaining / (_HORIZON * self.typical_life)
        return np.sqrt(np.clip(share, 0, 1)), self.weights * (is_known | (share >= 1))

    def measure_signs(self) -> Array:
        health, weights = self._true_health(self.paths.end, self.paths.failed)
        own, age = self.features[self.visits], _age_covariates(self.age[self.visits]).location
        level, change = own[:, 1], own[:, 1] - own[:, 0]
        columns = np.column_stack([health, level, change, np.abs(change)])
        root = np.sqrt(weights)[:, None]
        beyond_age = (columns - age @ np.linalg.lstsq(age * root, columns * root)[0]) * root
        by_life = np.zeros((self.paths.lives, columns.shape[1] - 1))
        np.add.at(by_life, self._life, beyond_age[:, 1:] * beyond_age[:, :1])
        signs = (by_life.sum(axis=0) / np.sqrt((by_life**2).sum(axis=0) + 1e-12)).reshape(3, -1)
        return floats(np.abs(signs).max(axis=0))

    def _fit_index(self, ends: Array, is_ended: Flags, is_used: Flags | bool = True) -> HealthIndex:
        health, weights = self._true_health(ends, is_ended)
        is_used = is_used & (weights > 0)
        visits = self.visits[is_used]
        return fit_health(self.features[visits], self.age[visits], health[is_used], weights[is_used])

    def cross_validate_health(self, ends: Array, is_ended: Flags) -> Array:
        health, folds = np.empty(len(self.age)), self.folds[self.paths.life]
        for fold in np.unique(folds):
            index, is_held = self._fit_index(ends, is_ended, folds[self.visits] != fold), folds == fold
            health[is_held] = index.of(self.features[is_held], self.age[is_held])
        return health

    def measure_gain_on_age(self, health: Array, by_age: Life | None) -> Gain:
        remaining, failed = self._outcomes(self.paths.end, self.paths.failed)
        age, folds = self.age[self.visits], self.folds[self._life]

        def score(covariates: Covariates) -> Array:
            scores = np.empty(len(age))
            for fold in np.unique(folds):
                held, rest = folds == fold, folds != fold
                given = remaining[rest], failed[rest], self.weights[rest], _SHIFT * self.typical_life
                fitted = fit_regression(covariates.take(rest), *given)
                scores[held] = fitted.log_likelihoods(covariates.take(held), remaining[held], failed[held])
            return scores

        with_readings, rivals = score(_covariates(health, age)), [score(_age_covariates(age))]
        if by_age:
            rivals.append(_score_by_age(by_age, self.paths.age[self.visits], remaining, failed))
        # The forecasts have longer tails than these scores, so no one row may count for too much.
        differences = (np.clip(with_readings - each, -_MOST_DIFFERENCE, _MOST_DIFFERENCE) for each in rivals)
        gains = (measure_gain(each, self.weights, self.groups[self._life]) for each in differences)
        failures = self.weights[failed].sum() / self.weights.sum()
        least = min(gains, key=lambda each: each.score)
        return least._replace(mean=least.mean / failures)

    def fit_model(self, health: Array, ends: Array, is_ended: Flags) -> LandmarkModel:
        covariates = _covariates(health[self.visits], self.age[self.visits])
        outcomes = self._outcomes(ends, is_ended)
        regression = fit_regression(covariates, *outcomes, self.weights, _SHIFT * self.typical_life)
        index, failures = self._fit_index(ends, is_ended), int(self.paths.failed.sum())
        return LandmarkModel(
            self.scaling, self.typical_life, index, regression, failures, self.paths.end.max()
        )

    def forecast_ends(self, model: LandmarkModel, health: Array) -> Array:
        paths, last = self.paths, self.paths.last
        left = model.remaining_life(health[last], paths.age[last], paths.remaining[last])
        shares = 0.02 + 0.96 * ((np.arange(paths.lives) + 1) * 0.618034 % 1)
        return paths.end + ~paths.failed * left.quantile(shares)


def _score_by_age(life: Life, age: Array, remaining: Array, failed: Flags) -> Array:
    end, step = np.maximum(age + remaining, 1e-9), 1e-4
    hazard = (life.cumulative_hazard(end * (1 + step)) - life.cumulative_hazard(end)) / (end * step)
    gained = life.cumulative_hazard(end) - life.cumulative_hazard(np.maximum(age, 1e-9))
    return floats(np.maximum(failed * np.log(np.maximum(hazard, 1e-300)) - gained, -50))
