"""The renewals that save most under a cap on each year's spending, with a bound on what any plan could save.

HiGHS solves the linear relaxation, which gives the bound and leaves at most one position a year in doubt.
It then settles those, and the positions that came closest to another choice, in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices

NEVER = -1
_OPEN_POSITIONS, _MOST_NODES = 60, 100


class CappedChoice(NamedTuple):
    """`year` counts from 0, and is `NEVER` for a position that waits. No plan saves more than `bound`."""

    year: Indices
    saving: float
    bound: float


def choose_years(savings: Array, prices: Array, caps: Array) -> CappedChoice:
    """`savings` are (position, year), on waiting. A renewal takes its whole price from its year's cap."""
    from scipy import optimize, sparse

    chosen = np.full(len(prices), NEVER)
    position, year = np.nonzero((savings > 0) & (prices[:, None] <= caps))
    if not len(position):
        return CappedChoice(chosen, 0.0, 0.0)
    gain, option, unit = savings[position, year], np.arange(len(position)), prices[position].max()
    entries = np.append(prices[position] / unit, np.ones(len(option)))
    places = np.append(year, len(caps) + position), np.tile(option, 2)
    uses = sparse.csc_array((entries, places), (len(caps) + len(prices), len(option)))
    room, loss = np.append(caps / unit, np.ones(len(prices))), -gain / gain.max()
    relaxed = optimize.linprog(loss, uses, room, method="highs-ipm")
    if not relaxed.success:
        raise ArithmeticError(f"HiGHS found no plan: {relaxed.message}")
    is_taken, margin = relaxed.x > 1 - 1e-9, np.full(len(prices), np.inf)
    np.minimum.at(margin, position[~is_taken], (relaxed.lower.marginals - relaxed.x)[~is_taken])
    is_open = np.isin(position, np.argsort(margin, kind="stable")[:_OPEN_POSITIONS])
    if is_open.any():
        left = np.maximum(room - uses @ (is_taken & ~is_open).astype(float), 0)
        # A limit on nodes, unlike one on time, gives the same plan on any machine.
        whole = optimize.milp(
            loss[is_open],
            constraints=(uses[:, np.flatnonzero(is_open)], -np.inf, left),
            integrality=np.ones(is_open.sum()),
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-3},
        )
        if whole.x is not None and loss[is_open] @ whole.x < loss[is_open] @ is_taken[is_open]:
            is_taken[is_open] = whole.x > 0.5
    chosen[position[is_taken]] = year[is_taken]
    return CappedChoice(chosen, float(gain[is_taken].sum()), float(gain @ relaxed.x))
