"""Which locations one part has in one class of assets, and which of them each order may mean."""

from collections import Counter
from collections.abc import Callable, Mapping

from transforms.inputs.text.clauses import EVERY

# A location that is named this much less often than the average is taken for a slip.
_LEAST_SHARE_OF_MEAN = 0.1


def possible_locations(
    stops: Mapping[str | None, int], places_of: Callable[[str], dict[str, str]]
) -> dict[str | None, list[str]]:
    """For each location as read, the part's locations that agree with it. A single part has none.

    An axis, such as left and right, tells parts apart if at least half of the stops state it. The part's
    locations are the values that stops state on all such axes. Were a vaguer order given a position of its
    own, every asset would gain a survivor that does not exist.
    """
    places = {name: {} if name in (None, EVERY[1]) else places_of(name or "") for name in stops}
    voters = {name: count for name, count in stops.items() if name != EVERY[1]}
    stating: Counter[str] = Counter()
    for name, count in voters.items():
        stating.update(dict.fromkeys(places[name], count))
    axes = {axis for axis, count in stating.items() if count and 2 * count >= sum(voters.values())}
    stated = {name: {axis: value for axis, value in places[name].items() if axis in axes} for name in stops}
    counts: Counter[tuple[tuple[str, str], ...]] = Counter()
    for name, count in voters.items():
        if count and axes and len(stated[name]) == len(axes):
            counts[tuple(stated[name].items())] += count
    least = _LEAST_SHARE_OF_MEAN * counts.total() / max(len(counts), 1)
    known = {" ".join(dict(each).values()): set(each) for each in sorted(counts) if counts[each] >= least}
    return {
        name: [each for each, values in known.items() if set(stated[name].items()) <= values] or list(known)
        for name in stops
    }
