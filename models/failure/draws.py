"""Equally likely failure processes for each component, packed so that any kinds can share one array."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.failure.laws import LAWS, LifeLaw
from models.failure.process import FailureProcess, Repair
from models.life.distribution import Family, Life

_FAMILIES = tuple(Family)
_LAW_SLOTS = ("first_of_law", "second_of_law")
_RELEASED_NAMES = {"early_mean": "early_life_hours"}
# After the code of the law and the family, in this order. A parameter that a process lacks is NaN.
_PARAMETERS = (
    "location",
    "spread",
    *_LAW_SLOTS,
    "renewal_share",
    "horizon",
    "virtual_age_factor",
    "later_location",
    "later_spread",
    "frailty_variance",
    "life_scatter",
    "old_life_ratio",
    "weight",
)
_OPTIONAL = ("renewal_share", "virtual_age_factor", "later_location", "frailty_variance", "life_scatter")


@dataclass(frozen=True)
class ProcessDraws:
    """`packed` has a row for each component and a column for each draw. A point estimate is one draw."""

    packed: Array

    @classmethod
    def of(cls, process: FailureProcess) -> "ProcessDraws":
        """From parameters that broadcast to (components, draws)."""
        law, repair = process.law, process.repair
        later = repair and repair.later_life
        is_minimal = not repair or (
            np.ndim(repair.virtual_age_factor) == 0 and repair.virtual_age_factor == 1
        )
        values = (
            2 * (len(_FAMILIES) * _number_of(law) + _FAMILIES.index(process.life.family))
            + process.is_patched,
            process.life.location,
            process.life.spread,
            *(*(law.values if law else ()), *[None] * len(_LAW_SLOTS))[: len(_LAW_SLOTS)],
            *(_unless_renewing(repair) if repair else (None, None)),
            None if is_minimal or not repair else repair.virtual_age_factor,
            *((later.location, later.spread) if later else (None, None)),
            process.frailty_variance,
            process.life_scatter,
            np.exp(process.old_life.location - process.life.location) if process.old_life else None,
            1.0,
        )
        filled = (np.atleast_2d(np.nan if each is None else floats(each)) for each in values)
        return cls(np.stack(np.broadcast_arrays(*filled), axis=-1))

    @classmethod
    def stacked(cls, parts: Sequence["ProcessDraws"]) -> "ProcessDraws":
        return cls(np.concatenate([each.packed for each in parts]))

    def __getitem__(self, rows: Indices | Flags | slice) -> "ProcessDraws":
        return ProcessDraws(self.packed[rows])

    @property
    def shape(self) -> tuple[int, int]:
        return self.packed.shape[0], self.packed.shape[1]

    @property
    def weights(self) -> Array:
        """Alike, but for the few draws that are about to pass from one kind of model to another.

        Those fade out and in, so a figure that uses the weights never jumps. Any other may ignore them.
        """
        weight = self.parameter("weight")
        return floats(weight / weight.sum(axis=1, keepdims=True))

    def parameter(self, name: str) -> Array:
        """One of the process's own, or a law's by the name of its column. It is NaN where a draw lacks it."""
        if name in _PARAMETERS:
            return self.packed[..., 1 + _PARAMETERS.index(name)]
        is_own, slot = self._place_of(name)
        return np.where(is_own, self.packed[..., slot], np.nan)

    def _place_of(self, name: str) -> tuple[Flags, int]:
        """Which draws have this parameter of a law, and where."""
        for number, law in enumerate(LAWS, 1):
            for slot, each in zip(_LAW_SLOTS, law.parameters, strict=False):
                if each.column == _RELEASED_NAMES.get(name, name):
                    return self.packed[..., 0] // (2 * len(_FAMILIES)) == number, 1 + _PARAMETERS.index(slot)
        raise ValueError(f"No failure process has a parameter '{name}'.")

    def with_parameter(self, name: str, values: Array) -> "ProcessDraws":
        packed = self.packed.copy()
        is_own, slot = (True, 1 + _PARAMETERS.index(name)) if name in _PARAMETERS else self._place_of(name)
        packed[..., slot] = np.where(is_own, values, packed[..., slot])
        return ProcessDraws(packed)

    def thinned(self, count: int) -> "ProcessDraws":
        return ProcessDraws(self.packed[:, ((np.arange(count) + 0.5) * self.shape[1] / count).astype(int)])

    @cached_property
    def kinds(self) -> list[tuple[Flags, FailureProcess]]:
        """Which draws are of each kind, and those draws as one process whose parameters are columns."""
        code = 2 * self.packed[..., 0].astype(int) + (self.parameter("renewal_share") == 0)
        for name in _OPTIONAL:
            code = 2 * code + np.isnan(self.parameter(name))
        masks = (code == each for each in np.flatnonzero(np.bincount(code.ravel())))
        return [(is_own, _unpacked(self.packed[is_own])) for is_own in masks]

    def by_kind(self) -> Iterator[tuple[Flags, Indices, FailureProcess]]:
        """The same, with the component of each of those draws."""
        for is_own, process in self.kinds:
            yield is_own, np.nonzero(is_own)[0], process

    def each(self, figure: Callable[[FailureProcess], Array]) -> Array:
        """One figure of every draw."""
        result = np.empty(self.shape)
        for is_own, process in self.kinds:
            result[is_own] = figure(process)[:, 0]
        return result

    def process(self, component: int = 0, draw: int = 0) -> FailureProcess:
        """One draw, with plain numbers for parameters."""
        return _unpacked(self.packed[component, draw][None]).map(lambda values: values[0, 0])


def _number_of(law: LifeLaw | None) -> int:
    if law is None:
        return 0
    if type(law) not in LAWS or len(law.values) > len(_LAW_SLOTS):
        raise ValueError(f"To be drawn, {law.name} must be in LAWS, and have a slot for each parameter.")
    return 1 + LAWS.index(type(law))


def _unless_renewing(repair: Repair) -> list[Array]:
    """Where every failure renews there are no repairs, whichever components share the batch."""
    is_idle = (floats(repair.renewal_share) == 1) & (not repair.is_usual)
    return [np.where(is_idle, np.nan, each) for each in (repair.renewal_share, repair.horizon)]


def _unpacked(rows: Array) -> FailureProcess:
    law, family, is_patched = np.unravel_index(int(rows[0, 0]), (len(LAWS) + 1, len(_FAMILIES), 2))
    own = {
        name: np.ascontiguousarray(rows[:, [index]])
        for index, name in enumerate(_PARAMETERS, 1)
        if not np.isnan(rows[0, index])
    }
    repair = None
    if "renewal_share" in own:
        later = None
        if "later_location" in own:
            later = Life(Family.WEIBULL, own["later_location"], own["later_spread"])
        factor = own.get("virtual_age_factor", 1.0)
        repair = Repair(own["renewal_share"], own["horizon"], factor, later, bool(is_patched))
    return FailureProcess(
        Life(_FAMILIES[family], own["location"], own["spread"]),
        None,
        repair,
        own.get("frailty_variance"),
        own.get("life_scatter"),
    ).with_law(LAWS[law - 1](*(own[slot] for slot in _LAW_SLOTS if slot in own)) if law else None)
