"""The impact method of Hoseini Rahdar, Nasiri and Lee (2019)."""

from collections import deque
from typing import NamedTuple

import numpy as np

from models.arrays import Array, floats
from models.plans.problem import Choice, Problem, is_within

_BATCH = 256


class ImpactPlan(NamedTuple):
    """`ranked` lists the jobs that have a choice, highest impact first. Other jobs' impacts are NaN."""

    choice: Choice
    impacts: Array
    ranked: list[int]


def papers_share(jobs: int) -> int:
    """The paper shortens 6 of its 31."""
    return max(1, jobs * 6 // 31)


def impacts(problem: Problem, choice: Choice) -> Array:
    """Eq. 3: the availability lost by one step longer. At the longest option, the step that led there."""
    shorter = np.clip(choice, 0, np.maximum(problem.option_counts - 2, 0))
    longer = np.minimum(shorter + 1, problem.option_counts - 1)

    def unavailability(options: Choice) -> Array:
        found = []
        for jobs in np.array_split(np.arange(len(choice)), 1 + len(choice) // _BATCH):
            plans = np.tile(choice, (len(jobs), 1))
            plans[np.arange(len(jobs)), jobs] = options[jobs]
            found.append(-np.expm1(-problem.losses(plans)))
        return np.concatenate(found)

    return floats(np.where(longer > shorter, unavailability(longer) - unavailability(shorter), np.nan))


def impact_plan(problem: Problem, start: Choice, ceiling: float, shortened: int | None = None) -> ImpactPlan:
    """Shorten the highest impacts by a step, one at a time. After each, spend the gain on the others.

    More are shortened if the plan is still below the floor. It may stay there: the caller checks.
    """
    impact, choice = impacts(problem, start), start.copy()
    ranked = [job for job in np.argsort(-impact, kind="stable").tolist() if not np.isnan(impact[job])]
    count = papers_share(len(ranked)) if shortened is None else shortened
    others, loss = deque(reversed(ranked[count:])), problem.loss(choice)
    for place, job in enumerate(ranked):
        if place >= count and is_within(loss, ceiling):
            break
        if place >= count:
            others.remove(job)
        trial = choice.copy()
        trial[job] = max(0, choice[job] - 1)
        # With planned downtime, or without wear-out, a shorter interval may gain nothing.
        if (trial_loss := problem.loss(trial)) < loss * (1 - 1e-12):
            choice, loss = trial, trial_loss
        if place < count:
            choice, loss = _lengthened(problem, choice, loss, others, ceiling)
    if count == 0:
        choice, _ = _lengthened(problem, choice, loss, others, ceiling)
    return ImpactPlan(choice, impact, ranked)


def _lengthened(
    problem: Problem, choice: Choice, loss: float, turns: deque[int], ceiling: float
) -> tuple[Choice, float]:
    """Lengthen jobs in turn until one would break the floor. Next time, it is the first to be tried."""
    while turns:
        plans = [choice]
        for job in list(turns)[:_BATCH]:
            plans.append(plans[-1].copy())
            plans[-1][job] = min(choice[job] + 1, problem.option_counts[job] - 1)
        losses = problem.losses(np.array(plans[1:]))
        for plan, new_loss in zip(plans[1:], losses.tolist(), strict=True):
            if not is_within(new_loss, ceiling):
                return choice, loss
            choice, loss, job = plan, new_loss, turns.popleft()
            if choice[job] < problem.option_counts[job] - 1:
                turns.append(job)
    return choice, loss
