"""Failures and planned replacements to come, for parts of known age that are renewed by either.

A part is replaced at the age `interval`, or at once if it is past it. Arguments broadcast against the life.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, floats
from models.belief.draws import Draws
from models.failure.process import FailureProcess
from models.life.distribution import Life

_STEPS = 12
# The present part's fate is followed closely at first, for a short life may end within the first step.
_FATE_SHARES = np.linspace(0, 1, 11) ** 2


def failure_chance(life: Life, age: Array, ahead: Array) -> Array:
    """The chance of failing within `ahead` hours if left in place: 1 − R(age + ahead) / R(age)."""
    return floats(-np.expm1(-FailureProcess(life).hazard_between(0.0, age, age + ahead)))


def failure_chance_if_replaced(life: Life, age: Array, ahead: Array, interval: Array) -> Array:
    """The chance of any failure within `ahead` hours, of this part or its planned successors."""
    left = np.clip(interval - age, 0, ahead)
    whole_lives, rest = np.divmod(ahead - left, interval)
    of_successors = whole_lives * np.minimum(life.cumulative_hazard(interval), 1e3) + life.cumulative_hazard(
        rest
    )
    return floats(-np.expm1(-FailureProcess(life).hazard_between(0.0, age, age + left) - of_successors))


def _from_new(life: Life, times: Array, interval: Array) -> Array:
    """Mean failures, their variance and mean planned replacements by each of the evenly spaced `times`.

    The renewal equation is solved for a curve that is straight between the times. Its weights keep the mean
    life, so the long-run rate is exact even for a life far shorter than a step.
    """
    reached = np.minimum(times, interval)
    mean_survival = np.diff(life.mean_uptime(reached), axis=-1) / times[..., 1:2]
    lag_chance = -np.diff(mean_survival, axis=-1)
    planned = life.reliability(reached) * (times >= interval)
    means = np.stack([life.unreliability(reached), planned])
    pairs = np.zeros_like(means[0])
    for step in range(1, times.shape[-1]):
        carried = (lag_chance[..., : step - 1] * means[..., step - 1 : 0 : -1]).sum(axis=-1)
        means[..., step] = (means[..., step] + carried) / np.maximum(mean_survival[..., 0], 1e-30)
        so_far = means[0, ..., : step + 1]
        later = (so_far[..., :0:-1] + so_far[..., -2::-1]) / 2
        pairs[..., step] = 2 * (np.diff(so_far, axis=-1) * later).sum(axis=-1)
    return np.stack([means[0], np.maximum(means[0] + pairs - means[0] ** 2, 0), means[1]])


@dataclass(frozen=True)
class Cohorts:
    """Positions of like age, sorted by `component`. The present part goes at `first_interval`."""

    component: Indices
    positions: Array
    age: Array
    ahead: Array
    first_interval: Array


@dataclass(frozen=True)
class Outlook:
    """The variance holds both chance and the doubt about the life."""

    failures: Array
    variance: Array
    replacements: Array

    @classmethod
    def over_draws(cls, failures: Array, variance: Array, replacements: Array) -> "Outlook":
        failures = np.minimum(failures, 1e100)  # So that an absurd life's square does not overflow.
        return cls(
            failures.mean(axis=1), variance.mean(axis=1) + failures.var(axis=1), replacements.mean(axis=1)
        )


def renewal_outlook(draws: Draws, cohorts: Cohorts, interval: Array) -> Outlook:
    """Totals for each component, all of which have a cohort."""
    starts = np.unique(cohorts.component, return_index=True)[1]
    span = np.maximum(np.maximum.reduceat(cohorts.ahead, starts), 1e-6)
    curves = np.empty((3, *draws.location.shape, _STEPS + 1))
    for is_own, life in draws.by_family(1):
        rows = np.nonzero(is_own)[0][:, None]
        curves[:, is_own] = _from_new(life, span[rows] * np.linspace(0, 1, _STEPS + 1), interval[rows])

    age, ahead = cohorts.age[:, None], cohorts.ahead[:, None]
    left = np.clip(cohorts.first_interval[:, None] - age, 0, ahead)
    times = left * _FATE_SHARES
    failed_by = draws[cohorts.component].each(failure_chance, age, times)
    # The fates are failure in each stretch and, last, lasting until the replacement or the horizon.
    chance = np.diff(failed_by, axis=-1, append=1.0)
    remaining = ahead - np.column_stack([(times[:, 1:] + times[:, :-1]) / 2, left])
    is_failure = np.arange(remaining.shape[1]) < remaining.shape[1] - 1

    position = remaining / span[cohorts.component, None] * _STEPS
    step = np.minimum(position.astype(int), _STEPS - 1)
    by_step = np.ascontiguousarray(curves.swapaxes(2, 3))
    before, after = (by_step[:, cohorts.component[:, None], step + shift] for shift in (0, 1))
    failures, variance, planned = (before + (after - before) * (position - step)[..., None]).swapaxes(2, 3)
    failures = failures + is_failure

    mean = (chance * failures).sum(axis=-1)
    scatter = (chance * (variance + (failures - mean[..., None]) ** 2)).sum(axis=-1)
    replacements = (chance * planned).sum(axis=-1) + chance[..., -1] * (left < ahead)
    totals = (
        np.add.reduceat(cohorts.positions[:, None] * part, starts) for part in (mean, scatter, replacements)
    )
    return Outlook.over_draws(*totals)


def long_run_outlook(draws: Draws, ahead: Array, interval: Array) -> Outlook:
    """For one position of no particular age, whose failures are taken to come at random."""
    cycles = ahead[:, None] / draws.each(Life.mean_uptime, interval)
    failures = cycles * draws.each(Life.unreliability, interval)
    return Outlook.over_draws(failures, failures, cycles * draws.each(Life.reliability, interval))
