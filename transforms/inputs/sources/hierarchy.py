"""What ids show of a plant's structure: whether they spell out a tree, and whether units move in it."""

from collections import Counter

import polars as pl

_SEPARATORS = "-./_:\\>|"
_MOST_IDS = 50_000
_LEAST_SHARE = 0.5
_FEWEST_MOVES = 3


def find_hierarchy_separator(ids: pl.Series) -> str | None:
    """The sign at which most ids split into a parent and a child, or None if they spell out no tree.

    Tags such as P-101 split too, so a parent must be more than a prefix: it is an id itself, or it has a
    parent of its own that holds several such groups. Numbers alone, such as dates, are no evidence of that.
    """
    known = set(ids.drop_nulls().cast(pl.String).unique().sort().head(_MOST_IDS))
    nested = {sign: _count_nested(known, sign) for sign in _SEPARATORS}
    best = max(nested, key=lambda sign: nested[sign])
    return best if nested[best] >= max(3, _LEAST_SHARE * len(known)) else None


def _count_nested(ids: set[str], sign: str) -> int:
    def parent_of(name: str) -> str:
        return name.rpartition(sign)[0].rstrip()

    children = Counter(parent for name in ids if (parent := parent_of(name)))
    groups = {parent for parent, count in children.items() if count > 1}
    siblings = Counter(map(parent_of, children))

    def is_place(parent: str) -> bool:
        is_forked = parent_of(parent) != "" and siblings[parent_of(parent)] > 1
        return parent in ids or (is_forked and parent in groups and any(map(str.isalpha, parent)))

    return sum(count for parent, count in children.items() if is_place(parent))


def units_move(places: pl.Series, units: pl.Series) -> bool:
    """Whether two columns of the orders are places, and units that take turns in them.

    Several units must stand in more than one place, and places must hold more than one unit. A place whose
    units come back in runs of one, far more often than it has units, is an area that holds them all at once.
    That needs the rows in order of time.
    """
    seen = pl.DataFrame({"place": places, "unit": units}).drop_nulls()
    place, unit = pl.col("place"), pl.col("unit")
    moved = seen.group_by(unit).agg(place.n_unique()).filter(place > 1).height
    turns = seen.group_by(place).agg(units=unit.n_unique(), turns=unit.rle_id().max() + 1)
    shared = turns.filter(pl.col("units") > 1)
    return moved >= _FEWEST_MOVES and 0 < shared["turns"].sum() <= 3 * shared["units"].sum()
