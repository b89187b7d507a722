"""Splitting a problem into independent parts in series, each with the Pareto set of its plans.

A system without NOT is never the worse for a better part, so a part's plan that is both dearer and less
available than another cannot be in the optimum.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from models.arrays import Array, floats
from models.plans.problem import Choice, Problem
from models.system.modules import independent_parts
from models.system.solved import System
from models.system.structure import Structure

MOST_TRIED = 300_000
_LARGEST_SET = 2000
_DEEPEST = 40


@dataclass(frozen=True, eq=False)
class ParetoSet:
    """Plans for `jobs`, a row each, by rising price and falling loss. If complete, every efficient one."""

    jobs: Choice
    choices: Choice
    prices: Array
    losses: Array
    is_complete: bool


def efficient(prices: Array, losses: Array) -> Choice:
    order = np.lexsort((losses, prices))
    least_so_far = np.minimum.accumulate(losses[order])
    return np.compress(np.append(True, least_so_far[1:] < least_so_far[:-1]), order)


def series_pareto_sets(problem: Problem) -> list[ParetoSet]:
    ties = dict(zip(problem.system.units, problem.job_of.tolist(), strict=True))
    parts = independent_parts(problem.system.structure, in_series=True, ties=ties)
    return [_with_loss_priced(_pareto_set(problem, ties, part, 1), problem.loss_price) for part in parts]


def _with_loss_priced(plans: ParetoSet, loss_price: float) -> ParetoSet:
    if not loss_price:
        return plans
    kept = efficient(prices := plans.prices + loss_price * plans.losses, plans.losses)
    return replace(plans, choices=plans.choices[kept], prices=prices[kept], losses=plans.losses[kept])


def _pareto_set(problem: Problem, ties: dict[str, int], part: Structure, depth: int) -> ParetoSet:
    in_series = depth % 2 == 0
    inner = independent_parts(part, in_series=in_series, ties=ties) if depth < _DEEPEST else [part]
    if len(inner) > 1:
        sets = (_pareto_set(problem, ties, each, depth + 1) for each in inner)
        return reduce(lambda first, second: _joined(first, second, in_series), sets)
    own, jobs = problem.restricted(System(part, problem.system.max_nodes))
    every = _every_plan(own)
    choices = np.array(list(_greedy_plans(own))) if every is None else every
    prices, losses = own.price(choices), own.losses(choices)
    kept = efficient(prices, losses)
    return ParetoSet(jobs, choices[kept], prices[kept], losses[kept], every is not None)


def _thinned(plans: ParetoSet) -> ParetoSet:
    if len(plans.prices) <= _LARGEST_SET:
        return plans
    kept = np.linspace(0, len(plans.prices) - 1, _LARGEST_SET).round().astype(np.intp)
    return replace(
        plans,
        choices=plans.choices[kept],
        prices=plans.prices[kept],
        losses=plans.losses[kept],
        is_complete=False,
    )


def _joined(first: ParetoSet, second: ParetoSet, in_series: bool) -> ParetoSet:
    first, second = _thinned(first), _thinned(second)
    prices = np.add.outer(first.prices, second.prices).ravel()
    if in_series:
        losses = np.add.outer(first.losses, second.losses).ravel()
    else:
        with np.errstate(divide="ignore"):
            losses = -np.log1p(-np.outer(np.expm1(-first.losses), np.expm1(-second.losses))).ravel()
    kept = efficient(prices, losses)
    rows, columns = np.divmod(kept, len(second.prices))
    return ParetoSet(
        np.concatenate([first.jobs, second.jobs]),
        np.hstack([first.choices[rows], second.choices[columns]]),
        prices[kept],
        losses[kept],
        first.is_complete and second.is_complete,
    )


def _useful_options(problem: Problem, job: int) -> list[int]:
    """The job's options that no other dominates in price and in every unit's availability."""
    count = problem.option_counts[job]
    figures = np.vstack([problem.prices[job], problem.chances.down[problem.job_of == job]])[:, :count]
    covers = (figures[:, :, None] <= figures[:, None, :]).all(axis=0)
    beats = covers & (~covers.T | np.tri(count, k=-1, dtype=bool))
    return np.flatnonzero(~beats.any(axis=0)).tolist()


def _like_jobs(problem: Problem) -> list[list[int]]:
    """Groups of jobs that can swap plans: like units of the same gates, and in no package."""
    owners: dict[str, list[str]] = {unit: [] for unit in problem.system.units}
    for name, gate in problem.system.structure.reached.items():
        for member in owners.keys() & gate.inputs:
            owners[member] += [name] * gate.inputs.count(member)
    sizes, groups = np.bincount(problem.job_of), dict[object, dict[int, None]]()
    for unit, job, down in zip(owners, problem.job_of.tolist(), problem.chances.down, strict=True):
        traits = (tuple(owners[unit]), down.tobytes(), problem.prices[job].tobytes())
        groups.setdefault(traits if sizes[job] == 1 else job, {})[job] = None
    return [list(group) for group in groups.values()]


def _every_plan(problem: Problem) -> Choice | None:
    groups = [(jobs, _useful_options(problem, jobs[0])) for jobs in _like_jobs(problem)]
    counts = [math.comb(len(jobs) + len(options) - 1, len(jobs)) for jobs, options in groups]
    total = math.prod(counts)
    if total > MOST_TRIED or total * len(problem.system.circuit.nodes) > 400 * MOST_TRIED:
        return None
    choices, remaining = np.zeros((total, len(problem.prices)), np.intp), np.arange(total)
    for (jobs, options), count in zip(groups, counts, strict=True):
        remaining, pick = np.divmod(remaining, count)
        choices[:, jobs] = np.array(list(itertools.combinations_with_replacement(options, len(jobs))))[pick]
    return choices


def _greedy_plans(problem: Problem) -> Iterator[Choice]:
    """Every job at one option; then walks from the cheapest plan to the most available, and back."""
    for option in range(problem.prices.shape[1]):
        yield np.minimum(option, problem.option_counts - 1)
    downtime = np.where(np.isfinite(problem.prices), 0, np.inf)
    np.add.at(downtime, problem.job_of, problem.chances.down)
    yield from _walk(problem, problem.prices.argmin(axis=1), is_buying=True)
    yield from _walk(problem, downtime.argmin(axis=1), is_buying=False)


def _walk(problem: Problem, choice: Choice, *, is_buying: bool) -> Iterator[Choice]:
    """Each step makes the moves that buy availability at the best rate, or that sell it at the best."""
    jobs, sign = np.arange(len(choice)), 1 if is_buying else -1
    while True:
        yield choice
        dearer = problem.prices - problem.prices[jobs, choice][:, None]
        gain = -problem.loss_changes(choice)
        is_open = np.isfinite(dearer) & (sign * dearer > 0) & ((gain > 0) | (not is_buying))
        if not is_open.any():
            return
        rate = floats(np.where(is_open, sign * gain / np.where(is_open, dearer, 1), -np.inf))
        ranked = np.argsort(-rate.max(axis=1), kind="stable")[: 1 + len(jobs) // 40]
        moved = ranked[is_open[ranked].any(axis=1)]
        choice = choice.copy()
        choice[moved] = rate[moved].argmax(axis=1)
