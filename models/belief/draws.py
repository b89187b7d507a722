"""Posterior draws of each component's life. They lie on a Fibonacci lattice, so they need no seed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from models.arrays import Array, Flags, Indices, floats
from models.life.distribution import Family, Life
from models.summaries import probability as probability
from models.summaries import quantiles as quantiles


def lattice(count: int) -> tuple[Array, Array]:
    """Points that fill the unit square evenly. `count` is a Fibonacci number."""
    index, stride = np.arange(count), round(count * (np.sqrt(5) - 1) / 2)
    # The shift makes the lattice symmetric about its centre, so that a straight line averages exactly.
    shift = (count - 1) * (1 - stride) // 2 if count % 2 else 0
    return floats((index + 0.5) / count), floats(((index * stride + shift) % count + 0.5) / count)


@dataclass(frozen=True)
class Draws:
    """Each array has a row for each component and a column for each draw."""

    is_lognormal: Flags
    location: Array
    spread: Array

    def __getitem__(self, rows: Indices | Flags) -> "Draws":
        return Draws(self.is_lognormal[rows], self.location[rows], self.spread[rows])

    def by_family(self, spare_axes: int = 0) -> Iterator[tuple[Flags, Life]]:
        """Which draws are of each family, and those draws in one list, with axes to broadcast along."""
        shape = (-1,) + (1,) * spare_axes
        for family, is_own in ((Family.WEIBULL, ~self.is_lognormal), (Family.LOGNORMAL, self.is_lognormal)):
            yield (
                is_own,
                Life(family, self.location[is_own].reshape(shape), self.spread[is_own].reshape(shape)),
            )

    def each(self, figure: Callable[..., Array], *arguments: Array) -> Array:
        """figure(life, *arguments) for every draw. Arguments have a row for each component.

        If they have columns, such as several ages, those become the result's last axis.
        """
        columns = np.broadcast_shapes(*(argument.shape[1:] for argument in arguments))
        result = np.empty(self.location.shape + columns)
        for is_own, life in self.by_family(len(columns)):
            rows = np.nonzero(is_own)[0]
            result[is_own] = figure(life, *(argument[rows] for argument in arguments))
        return result


class Belief(Protocol):
    @property
    def weibull_probability(self) -> Array: ...

    def draws(self, count: int, *, only_weibull: bool = False) -> Draws: ...
