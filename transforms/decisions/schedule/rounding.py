"""The cycle to write on a line, for an exact interval: a plain one, if that costs little."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from transforms.decisions.schedule.cycles import PmCycle, cycle_within, ever_finer_cycles, shared_cycles

# Nobody plans by 228 days or 4,020 hours.
_MOST_STEPS = 100


class Visit(NamedTuple):
    """Another line of the same asset. One that is yet to be added has no number."""

    cycle: PmCycle
    pm_id: str | None


def choose_cycle(
    size: float,
    longest: float,
    like: PmCycle,
    visits: Sequence[Visit],
    price: Callable[[PmCycle], float],
    allowance: float,
) -> tuple[PmCycle, Visit | None]:
    """The first kind of cycle that costs at most `allowance` more than `size` does, and is not too long.

    First come those that share the asset's other visits, the rarest first, and then ever finer ones. If
    none is cheap enough, it is the cheapest.
    """
    others = sorted((each for each in visits if each.cycle.counts_like(like)), key=lambda x: -x.cycle.size)
    offers: list[tuple[list[PmCycle], Visit | None]] = [(shared_cycles(size, x.cycle), x) for x in others]
    offers += [(cycles, None) for cycles in ever_finer_cycles(size, like, _MOST_STEPS)]
    most = price(PmCycle.of_size(size, like.unit)) + allowance
    offers = [([x for x in cycles if x.size <= longest * (1 + 1e-9)], visit) for cycles, visit in offers]
    cheapest = [(min(cycles, key=price), visit) for cycles, visit in offers if cycles]
    fallback = min(cheapest, key=lambda each: price(each[0]), default=(cycle_within(size, like), None))
    return next((each for each in cheapest if price(each[0]) <= most), fallback)
