"""Accelerated failure time regression, ln(life) = x · coefficients + spread × Z, for a whole batch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.batch import Batch
from models.life.distribution import Family, Life
from models.life.likelihood import derivative_terms, log_likelihood_terms
from models.life.newton import maximise

_MOST_STEPS = 40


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
    """Maximum likelihood, from each sample's life in `start`."""

    def objective(parameters: Array, is_active: Flags) -> tuple[Array, Array, Array]:
        samples, own, at = batch.only(is_active), design.only(is_active), parameters.T[is_active]
        lives = _lives(start.family, at[:, :-1], np.exp(at[:, -1]), own)
        of_location, of_spread, first, cross, second = own.by_subject(derivative_terms(lives, samples.rows))
        score = own.by_sample(np.column_stack([own.x * of_location[:, None], of_spread]))
        edge = own.by_sample(np.column_stack([own.x * cross[:, None], second]))
        upper = np.concatenate([own.gram(first), edge[:, :-1, None]], axis=2)
        information = np.concatenate([upper, edge[:, None]], axis=1)
        return samples.total(log_likelihood_terms(lives, samples.rows)), score.T, information.T

    guess = np.zeros((design.x.shape[1] + 1, len(batch)))
    guess[0], guess[-1] = start.location, np.log(start.spread)
    best, value, information, is_found = maximise(objective, guess, _MOST_STEPS)
    return Regression(start.family, best[:-1].T, np.exp(best[-1]), value, information.T, is_found)


def subject_derivatives(fit: Regression, batch: Batch, design: Design) -> Array:
    """The five `derivative_terms` at the estimate, summed over each subject's lives."""
    return design.by_subject(
        derivative_terms(_lives(fit.family, fit.coefficients, fit.spread, design), batch.rows)
    )


def _lives(family: Family, coefficients: Array, spread: Array, design: Design) -> Life:
    location = np.einsum("ij,ij->i", design.x, coefficients[design.owner])
    return Life(family, np.repeat(location, design.lives), np.repeat(spread[design.owner], design.lives))
