"""The multiple-choice knapsack: a row of each Pareto set, at the least price within a ceiling on the loss.

The linear relaxation gives a bound and reduced prices, which rule most rows out. HiGHS solves the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.plans.pareto import ParetoSet
from models.plans.problem import ROUNDING, Choice, is_within
from models.plans.solver_output import without_highs_output

# Counted in branches, not seconds, so that the answer does not depend on the machine.
_MOST_BRANCHES = 2000
_CORE_ROWS = 40
_PRICE_SCALE = 1e4


class Hull(NamedTuple):
    """The moves along the sets' convex hulls, best value first, and the totals before and after each."""

    menus: Choice
    rows: Choice
    rates: Array
    prices: Array
    losses: Array

    def picks(self, moves: int, count: int) -> Choice:
        picks = np.zeros(count, np.intp)
        np.maximum.at(picks, self.menus[:moves], self.rows[:moves])
        return picks


class KnapsackSolution(NamedTuple):
    picks: Choice
    lower_bound: float


def _corners(part: ParetoSet) -> list[int]:
    prices, losses, corners = part.prices.tolist(), part.losses.tolist(), [0]

    def rate(start: int, end: int) -> float:
        return float((prices[end] - prices[start]) / (losses[start] - losses[end]))

    for row in range(1, len(prices)):
        while len(corners) > 1 and rate(corners[-2], corners[-1]) >= rate(corners[-1], row):
            corners.pop()
        corners.append(row)
    return corners


def convex_hull(menus: Sequence[ParetoSet]) -> Hull:
    """The lower convex hull of total price against total loss, by Lagrangian relaxation.

    Each point minimises price + rate × loss for some rate.
    """
    corners = [_corners(part) for part in menus]
    owners = np.repeat(np.arange(len(menus)), [len(rows) - 1 for rows in corners])
    rows = np.array([row for each in corners for row in each[1:]], np.intp)
    dearer = np.concatenate([np.diff(part.prices[each]) for part, each in zip(menus, corners, strict=True)])
    gain = np.concatenate([-np.diff(part.losses[each]) for part, each in zip(menus, corners, strict=True)])
    order = np.argsort(dearer / gain, kind="stable")
    prices = sum(part.prices[0] for part in menus) + np.append(0, np.cumsum(dearer[order]))
    # Summed from the small end, to keep the digits.
    losses = sum(part.losses[-1] for part in menus) + np.append(np.cumsum(gain[order][::-1])[::-1], 0)
    return Hull(owners[order], rows[order], (dearer / gain)[order], prices, losses)


def _totals(menus: Sequence[ParetoSet], picks: Choice) -> tuple[float, float]:
    price, loss = np.sum(
        [(m.prices[row], m.losses[row]) for m, row in zip(menus, picks, strict=True)], axis=0
    )
    return float(price), float(loss)


def cheapest(menus: Sequence[ParetoSet], ceiling: float) -> KnapsackSolution | None:
    """The choice of least price whose loss is within the ceiling, or None if there is none."""
    hull = convex_hull(menus)
    if not (fits := is_within(hull.losses, ceiling)).any():
        return None
    moves = int(fits.argmax())
    picks, price = hull.picks(moves, len(menus)), float(hull.prices[moves])
    if moves == 0:
        return KnapsackSolution(picks, price)
    rate = hull.rates[moves - 1]
    bound = price - max(0.0, float(rate * (ceiling * (1 + ROUNDING) - hull.losses[moves])))
    # Any plan costs at least the bound plus its rows' reduced prices, so a good plan rules most rows out.
    reduced = [(worth := part.prices + rate * part.losses) - worth.min() for part in menus]

    def among_rows_within(gap: float, start: Choice) -> KnapsackSolution:
        rows = zip(reduced, start, strict=True)
        open_rows = [np.union1d(np.flatnonzero(each <= gap + 1e-9 * price), own) for each, own in rows]
        return _checked_solution(menus, open_rows, start, ceiling)

    core = np.sort(np.concatenate(reduced))[: len(menus) + _CORE_ROWS][-1]
    if core < price - bound:
        picks = among_rows_within(core, picks).picks
    answer = among_rows_within(_totals(menus, picks)[0] - bound, picks)
    return KnapsackSolution(answer.picks, max(bound, answer.lower_bound))


def _checked_solution(
    menus: Sequence[ParetoSet], open_rows: list[Choice], start: Choice, ceiling: float
) -> KnapsackSolution:
    """The integer program's solution, solved again with a margin if tolerance let it pass the ceiling."""
    bound = -np.inf
    for margin in (0, 3e-6, 1e-4, 1e-2):
        if found := _integer_program(menus, open_rows, start, ceiling * (1 + ROUNDING), margin):
            bound = found.lower_bound if margin == 0 else bound
            price, loss = _totals(menus, found.picks)
            if is_within(loss, ceiling):
                return KnapsackSolution(found.picks if price < _totals(menus, start)[0] else start, bound)
    return KnapsackSolution(start, bound)


def _integer_program(
    menus: Sequence[ParetoSet], open_rows: list[Choice], start: Choice, ceiling: float, margin: float
) -> KnapsackSolution | None:
    """Counts how many sets of each kind take each row, so that like units do not multiply the search."""
    from scipy import optimize, sparse

    kinds: dict[bytes, list[int]] = {}
    for index, (part, rows) in enumerate(zip(menus, open_rows, strict=True)):
        if len(rows) > 1:
            traits = (rows, start[index], part.prices[rows], part.losses[rows])
            kinds.setdefault(b"".join(each.tobytes() for each in traits), []).append(index)
    price, loss = _totals(menus, start)
    if not kinds:
        return KnapsackSolution(start, price)
    firsts, sizes = [kind[0] for kind in kinds.values()], [len(kind) for kind in kinds.values()]
    dearer = np.concatenate([menus[i].prices[open_rows[i]] - menus[i].prices[start[i]] for i in firsts])
    worse = np.concatenate([menus[i].losses[open_rows[i]] - menus[i].losses[start[i]] for i in firsts])
    kind_of = np.repeat(np.arange(len(kinds)), [len(open_rows[i]) for i in firsts])
    # Scaled, or the solver's absolute tolerances would be wider than the differences between plans.
    price_unit, loss_unit = np.abs(dearer).max() / _PRICE_SCALE, np.abs(worse).max()
    one_each = sparse.csr_array((np.ones(len(kind_of)), (kind_of, np.arange(len(kind_of)))))
    with without_highs_output():
        result = optimize.milp(
            dearer / price_unit,
            integrality=np.ones(len(kind_of)),
            bounds=optimize.Bounds(0, np.array(sizes)[kind_of]),
            constraints=[
                optimize.LinearConstraint(one_each, sizes, sizes),
                optimize.LinearConstraint(worse / loss_unit, ub=(ceiling - loss) / loss_unit - margin),
            ],
            options={"node_limit": _MOST_BRANCHES, "mip_rel_gap": 0, "presolve": False},
        )
    if result.x is None:
        return None
    picks, counts = start.copy(), result.x.round().astype(np.intp)
    for number, kind in enumerate(kinds.values()):
        picks[kind] = np.repeat(open_rows[kind[0]], counts[kind_of == number])
    return KnapsackSolution(picks, price + result.mip_dual_bound * price_unit)


# As released.
from models.plans.knapsack import KnapsackSolution as Answer  # noqa: E402, F401
