"""The histories of many components, as the spans between each position's events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from models.arrays import Array, Flags, Indices, floats

_OF_POSITION = ("component", "copies")
_AGES = ("entry", "age", "last_good", "since_renewal", "since_failure", "asset_age", "planned_age", "end")
_DEFAULTS = {
    "hazard_ratio": 1.0,
    "time_scale": 1.0,
    "start_date": np.nan,
    "end_date": np.nan,
    "quiet_years": 0.0,
    "old_share": 0.0,
}


def _unset() -> Array:
    return np.zeros(0)


@dataclass(frozen=True)
class Spans:
    """Rows are sorted by `position` and time, and positions by `component`, which counts from 0.

    A span runs from the position's last event, and is watched from `entry` until `age` after it. That event
    came `since_renewal` after the last known renewal; `since_failure` is the same where failures of unstated
    action count as renewals. `last_good` is NaN unless a failure is known only to lie between it and `age`.

    A first span of unknown age has an `asset_age`, the asset's age when watching began, and a
    `planned_age`, the age at which parts are then replaced (infinite if never). Both are NaN elsewhere.
    `end` is the position's exposure at the end of the span, and a position stands for `copies` like ones.

    A covariate multiplies a span's hazard by its `hazard_ratio`, which is 1 unless given. To let it change
    during a life, `split` the span. An hour of its ages is `time_scale` real ones.

    It runs from `start_date`, its age 0, to `end_date`, in years since 1970; life data has no dates. Where it
    is still open, its asset has shown no sign of life for `quiet_years`. `old_share` is the chance that its
    part was fitted before a change of part.
    """

    components: int
    component: Indices
    copies: Array
    position: Indices
    entry: Array
    age: Array
    failed: Flags
    replaced: Flags
    last_good: Array
    since_renewal: Array
    since_failure: Array
    asset_age: Array
    planned_age: Array
    end: Array
    hazard_ratio: Array = field(default_factory=_unset)
    time_scale: Array = field(default_factory=_unset)
    start_date: Array = field(default_factory=_unset)
    end_date: Array = field(default_factory=_unset)
    quiet_years: Array = field(default_factory=_unset)
    old_share: Array = field(default_factory=_unset)

    def __post_init__(self) -> None:
        for name, value in _DEFAULTS.items():
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.age), value))

    @classmethod
    def of_events(cls, failure_ages: list[ArrayLike], ends: ArrayLike) -> "Spans":
        """One component whose units were new at age 0, failed at these rising ages and ran until `ends`."""
        edges = [
            np.concatenate([[0], floats(own), [end]])
            for own, end in zip(failure_ages, floats(ends), strict=True)
        ]
        start, end = (np.concatenate([each[side] for each in edges]) for side in (slice(-1), slice(1, None)))
        position = np.repeat(np.arange(len(edges)), [len(each) - 1 for each in edges])
        failed, none, unknown = np.append(np.diff(position) == 0, False), np.zeros(len(end)), end * np.nan
        rows = none, end - start, failed, none > 0, unknown, start, none, unknown, unknown, end
        return cls(1, np.zeros(len(edges), np.intp), np.ones(len(edges)), position, *rows).only(end > start)

    @cached_property
    def owner(self) -> Indices:
        """Each row's component."""
        return self.component[self.position]

    @cached_property
    def count(self) -> Array:
        return self.copies[self.position]

    @cached_property
    def _row_to_component(self) -> sparse.csr_array:
        return _summing(self.owner, self.count, self.components)

    @cached_property
    def _row_to_position(self) -> sparse.csr_array:
        return _summing(self.position, np.ones(len(self.age)), len(self.component))

    @cached_property
    def _position_to_component(self) -> sparse.csr_array:
        return _summing(self.component, self.copies, self.components)

    def total(self, per_row: Array | Flags) -> Array:
        """Sums by component, along the first axis."""
        return floats(self._row_to_component @ floats(per_row))

    def by_position(self, per_row: Array | Flags) -> Array:
        if per_row.ndim == 1:
            return floats(np.bincount(self.position, per_row, len(self.component)))
        return floats(self._row_to_position @ floats(per_row))

    def total_of_positions(self, per_position: Array | Flags) -> Array:
        return floats(self._position_to_component @ floats(per_position))

    def largest(self, per_row: Array) -> Array:
        found = np.zeros(self.components)
        np.maximum.at(found, self.owner, per_row)
        return found

    @cached_property
    def failures(self) -> Array:
        return self.total(self.failed)

    @cached_property
    def earlier_failures(self) -> Array:
        """How many failures each row's position had before it."""
        before: Indices = np.cumsum(self.failed) - self.failed
        is_first = np.diff(self.position, prepend=-1) > 0
        return floats(before - np.maximum.accumulate(before * is_first))

    def only(self, rows: Flags | Indices) -> "Spans":
        """These rows, of the same positions."""
        return replace(self, **{name: getattr(self, name)[rows] for name in _row_fields()})

    def of_components(self, chosen: Indices) -> "Spans":
        """These components, in this order and as often as they are named."""
        if np.array_equal(chosen, np.arange(self.components)):
            return self
        positions, component = _members(self.component, chosen)
        rows, position = _members(self.position, positions)
        own = {name: getattr(self, name)[rows] for name in _row_fields()}
        own["position"] = position
        return Spans(len(chosen), component, self.copies[positions], **own)

    def of_positions(self, is_chosen: Flags) -> "Spans":
        own = self.only(is_chosen[self.position])
        position = (np.cumsum(is_chosen) - 1)[own.position]
        return replace(
            own, component=self.component[is_chosen], copies=self.copies[is_chosen], position=position
        )

    @classmethod
    def stacked(cls, parts: Sequence["Spans"]) -> "Spans":
        """The components of each, in turn."""
        both = {
            each.name: np.concatenate([vars(part)[each.name] for part in parts]) for each in fields(cls)[1:]
        }
        components, positions, rows = np.array(
            [(p.components, len(p.component), len(p.age)) for p in parts]
        ).T
        both["component"] += np.repeat(components.cumsum() - components, positions)
        both["position"] += np.repeat(positions.cumsum() - positions, rows)
        return cls(int(components.sum()), **both)

    def joined(self, other: "Spans") -> tuple["Spans", Flags]:
        """The positions of both, for the same components, and which of them are from this one."""
        if not len(other.component):
            return self, np.ones(len(self.component), bool)
        order = np.argsort(np.concatenate([self.component, other.component]), kind="stable")
        both = {
            each.name: np.concatenate([vars(self)[each.name], vars(other)[each.name]])
            for each in fields(Spans)[1:]
        }
        position = order.argsort()[np.concatenate([self.position, other.position + len(self.component)])]
        both |= {name: both[name][order] for name in _OF_POSITION} | {"position": position}
        return Spans(self.components, **both).only(position.argsort(kind="stable")), order < len(
            self.component
        )

    def scaled(self, life_ratio: Array) -> "Spans":
        """On the time scale of a typical position, where each position lasts `life_ratio` times as long."""
        ratio = life_ratio[self.position]
        ages = {name: getattr(self, name) / ratio for name in _AGES}
        return replace(self, time_scale=self.time_scale * ratio, **ages)

    def with_rows(self, rows: Indices, pieces: "Spans") -> "Spans":
        """With each of these rows replaced by its pieces, whose `rows` are in order."""
        kept = np.flatnonzero(np.bincount(rows, minlength=len(self.age)) == 0)
        source = np.concatenate([kept, rows])
        order = source.argsort(kind="stable")
        both: dict[str, Any] = {
            name: np.concatenate([vars(self)[name][kept], vars(pieces)[name]])[order]
            for name in _row_fields()
        }
        return replace(self, **both | {"position": self.position[source[order]]})

    def split(self, at_age: Array) -> tuple["Spans", Indices]:
        """Each span cut in two at its own age, if that lies within it, and the row that each piece is from.

        A span of unknown age stays whole, and so does the stretch within which a failure is known to lie.
        """
        is_cut = (
            (self.entry < at_age) & (at_age < np.fmin(self.last_good, self.age)) & np.isnan(self.asset_age)
        )
        rows = np.repeat(np.arange(len(self.age)), 1 + is_cut)
        is_head, pieces = np.append(np.diff(rows) == 0, False), self.only(rows)
        return replace(
            pieces,
            entry=np.where(np.roll(is_head, 1), at_age[rows], pieces.entry),
            age=np.where(is_head, at_age[rows], pieces.age),
            end=np.where(is_head, pieces.end - pieces.age + at_age[rows], pieces.end),
            last_good=np.where(is_head, np.nan, pieces.last_good),
            failed=pieces.failed & ~is_head,
            replaced=pieces.replaced & ~is_head,
            quiet_years=pieces.quiet_years * ~is_head,
        ), rows

    def until(self, exposure: Array) -> "Spans":
        """The same rows, as they stood when each position had this exposure."""
        cut = np.maximum(self.end - exposure[self.position], 0)
        is_whole = cut == 0
        return replace(
            self,
            age=np.maximum(self.age - cut, self.entry),
            failed=self.failed & is_whole,
            replaced=self.replaced & is_whole,
        )


@cache
def _row_fields() -> list[str]:
    return [each.name for each in fields(Spans)[1:] if each.name not in _OF_POSITION]


def _summing(group: Indices, weight: Array, groups: int) -> sparse.csr_array:
    starts = np.append(0, np.bincount(group, minlength=groups).cumsum())
    return sparse.csr_array((weight, np.arange(len(group)), starts), shape=(groups, len(group)))


def _members(group: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """The items of the chosen groups, and the place of each one's group among the chosen."""
    starts = np.searchsorted(group, chosen)
    sizes = np.searchsorted(group, chosen, side="right") - starts
    place = np.repeat(np.arange(len(chosen)), sizes)
    return np.arange(len(place)) + (starts - np.cumsum(sizes) + sizes)[place], place
