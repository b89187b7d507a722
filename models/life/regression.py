"""Accelerated failure time regression, ln(life) = x · coefficients + spread × Z, for a whole batch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.batch import Batch
from models.life.distribution import Family, Life
from models.life.likelihood import derivative_terms, log_likelihood_terms

_MOST_STEPS = 40
_LAST_STEP = 1e-7
_ROUNDING = 1e-11
_SMALLEST_EIGENVALUE = 1e-9


@dataclass(frozen=True)
class Design:
    """Covariates `x` for each subject, a run of `lives` rows. Sample i has the next subjects[i] of them.

    The first covariate is 1, and the others should be of about that size.
    """

    x: Array
    lives: Indices
    subjects: Indices

    @cached_property
    def owner(self) -> Indices:
        """Each subject's sample."""
        return np.repeat(np.arange(len(self.subjects)), self.subjects)

    def by_subject(self, per_row: Array) -> Array:
        return floats(np.add.reduceat(per_row, np.cumsum(self.lives) - self.lives, axis=-1))

    def by_sample(self, per_subject: Array) -> Array:
        return floats(np.add.reduceat(per_subject, np.cumsum(self.subjects) - self.subjects))

    def only(self, is_kept: Flags) -> "Design":
        return Design(self.x[is_kept[self.owner]], self.lives[is_kept[self.owner]], self.subjects[is_kept])

    def gram(self, weights: Array) -> Array:
        """Σ weight × x xᵀ for each sample."""
        return np.stack([self.by_sample(self.x * (weights * column)[:, None]) for column in self.x.T], axis=1)


@dataclass(frozen=True)
class Regression:
    """One entry a sample. `information` is in the coefficients and then ln spread."""

    family: Family
    coefficients: Array
    spread: Array
    log_likelihood: Array
    information: Array
    is_found: Flags

    def only(self, is_kept: Flags) -> "Regression":
        return replace(
            self, **{name: values[is_kept] for name, values in vars(self).items() if name != "family"}
        )


def regress(start: Life, batch: Batch, design: Design) -> Regression:
    """Maximum likelihood by Newton-Raphson with step halving, from each sample's life in `start`."""
    size, width = len(batch), design.x.shape[1] + 1
    best, step = np.zeros((size, width)), np.zeros((size, width))
    best[:, 0], best[:, -1] = start.location, np.log(start.spread)
    value, information = np.full(size, -np.inf), np.zeros((size, width, width))
    is_found, active = np.zeros(size, bool), np.arange(size)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            trial = best[active] + step[active]
            lives = _lives(start.family, trial[:, :-1], np.exp(trial[:, -1]), design)
            reached = batch.total(log_likelihood_terms(lives, batch.rows))
            score, curvature = _score_and_information(
                design.by_subject(derivative_terms(lives, batch.rows)), design
            )
            is_better = reached >= value[active] - _ROUNDING * np.abs(reached)
            is_better &= np.isfinite(reached) & np.isfinite(curvature).all(axis=(1, 2))
            moved = active[is_better]
            best[moved], value[moved], information[moved] = (
                trial[is_better],
                reached[is_better],
                curvature[is_better],
            )
            step[active] /= 2
            step[moved], is_found[moved] = _newton_steps(score[is_better], curvature[is_better])
            goes_on = np.abs(step[active]).max(axis=1) > _LAST_STEP
            is_found[active] &= is_better & ~goes_on
            if not goes_on.any():
                break
            active, batch, design = active[goes_on], batch.only(goes_on), design.only(goes_on)
    best += np.where(is_found[:, None], step, 0)
    return Regression(start.family, best[:, :-1], np.exp(best[:, -1]), value, information, is_found)


def subject_derivatives(fit: Regression, batch: Batch, design: Design) -> Array:
    """The five `derivative_terms` at the estimate, summed over each subject's lives."""
    return design.by_subject(
        derivative_terms(_lives(fit.family, fit.coefficients, fit.spread, design), batch.rows)
    )


def _lives(family: Family, coefficients: Array, spread: Array, design: Design) -> Life:
    location = np.einsum("ij,ij->i", design.x, coefficients[design.owner])
    return Life(family, np.repeat(location, design.lives), np.repeat(spread[design.owner], design.lives))


def _score_and_information(derivatives: Array, design: Design) -> tuple[Array, Array]:
    of_location, of_spread, first, cross, second = derivatives
    score = design.by_sample(np.column_stack([design.x * of_location[:, None], of_spread]))
    edge = design.by_sample(np.column_stack([design.x * cross[:, None], second]))
    upper = np.concatenate([design.gram(first), edge[:, :-1, None]], axis=2)
    return score, np.concatenate([upper, edge[:, None]], axis=1)


def _newton_steps(score: Array, information: Array) -> tuple[Array, Flags]:
    """Ascent steps no longer than 1, and whether each Hessian is negative definite."""
    size = np.sqrt(np.maximum(np.abs(np.einsum("ijj->ij", information)), 1e-150))
    eigenvalues, axes = np.linalg.eigh(information / size[:, :, None] / size[:, None, :])
    along = np.einsum("ijk,ij->ik", axes, score / size) / np.maximum(
        np.abs(eigenvalues), _SMALLEST_EIGENVALUE
    )
    step = np.einsum("ijk,ik->ij", axes, along) / size
    return step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True)), eigenvalues[
        :, 0
    ] > _SMALLEST_EIGENVALUE
