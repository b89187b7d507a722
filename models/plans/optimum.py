"""The cheapest plan within a ceiling on the loss, and the frontier of such plans."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from models.plans.knapsack import cheapest, convex_hull
from models.plans.menus import Menu, efficient, series_menus
from models.plans.problem import Choice, Problem, is_within

_PROVED_GAP = 1e-8
_MOST_POLISHING_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Optimum:
    """No plan within the ceiling is cheaper than `lower_bound`, which is None where nothing is known."""

    choice: Choice
    lower_bound: float | None
    is_proved: bool


class Planner:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._menus = series_menus(problem)
        self.is_exhaustive = all(menu.is_complete for menu in self._menus)

    @property
    def most_available(self) -> Choice:
        return _assembled(self._menus, (-1 for _ in self._menus))

    def optimum(self, ceiling: float, known: Sequence[Choice] = ()) -> Optimum | None:
        """Never dearer than a `known` plan that qualifies. Every answer is checked on the exact structure."""
        problem, answer = self.problem, cheapest(self._menus, ceiling)
        plans = [_assembled(self._menus, answer.picks)] if answer else []
        plans = [
            plan for plan in (*plans, *known, self.most_available) if is_within(problem.loss(plan), ceiling)
        ]
        if not plans:
            return None
        if not self.is_exhaustive or answer is None:
            best = min((_polished(problem, plan, ceiling) for plan in plans), key=self._price)
            is_cheapest_of_all = self._price(best) <= self._price(problem.prices.argmin(axis=1))
            return Optimum(best, self._price(best) if is_cheapest_of_all else None, is_cheapest_of_all)
        best = min(plans, key=self._price)
        price = self._price(best)
        is_proved = price - answer.lower_bound <= _PROVED_GAP * price
        return Optimum(best, price if is_proved else answer.lower_bound, is_proved)

    def _price(self, choice: Choice) -> float:
        return float(self.problem.price(choice))

    def frontier(self, most: int, known: Sequence[Choice] = ()) -> Choice:
        """Efficient plans, a row each, from the cheapest to the most available."""
        hull = convex_hull(self._menus)
        spots = np.linspace(0, len(hull.prices) - 1, most).round().astype(np.intp)
        picks = (hull.picks(moves, len(self._menus)) for moves in np.unique(spots))
        plans = np.array([*(_assembled(self._menus, each) for each in picks), *known])
        return plans[efficient(self.problem.price(plans), self.problem.losses(plans))]


def _assembled(menus: Sequence[Menu], picks: Iterable[int]) -> Choice:
    choice = np.zeros(sum(len(menu.jobs) for menu in menus), np.intp)
    for menu, row in zip(menus, picks, strict=True):
        choice[menu.jobs] = menu.choices[row]
    return choice


def _polished(problem: Problem, choice: Choice, ceiling: float) -> Choice:
    """Solve as if the problem were linear within a step of the plan, and keep what truly qualifies."""
    for _ in range(_MOST_POLISHING_ROUNDS):
        menus, shortfall, better = _linear_menus(problem, choice), 0.0, None
        for _ in range(4):
            answer = cheapest(menus, ceiling - shortfall)
            if answer is None:
                break
            trial = _assembled(menus, answer.picks)
            if is_within(loss := problem.loss(trial), ceiling):
                better = trial
                break
            shortfall = 2 * shortfall + loss - ceiling
        if better is None or problem.price(better) >= problem.price(choice) * (1 - _PROVED_GAP):
            break
        choice = better
    return choice


def _linear_menus(problem: Problem, choice: Choice) -> list[Menu]:
    """The losses of the plan's own options sum to its true loss."""
    losses, menus = problem.loss_changes(choice) + problem.loss(choice) / len(choice), []
    for job, option in enumerate(choice.tolist()):
        near = np.arange(max(0, option - 1), min(option + 2, problem.option_counts[job]))
        kept = near[efficient(problem.prices[job, near], losses[job, near])]
        menus.append(
            Menu(np.array([job]), kept[:, None], problem.prices[job, kept], losses[job, kept], False)
        )
    return menus
