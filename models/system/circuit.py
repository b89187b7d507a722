"""The modules' decision diagrams as one list of nodes, which a single pass evaluates."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Values
from models.system import kernels
from models.system.building import Module

_MOST_CELLS = 4_000_000


class Availability(NamedTuple):
    """Probabilities of being down and up. Both are kept, so that a small one keeps its digits."""

    down: Array
    up: Array


class Circuit:
    """Rows 0 and 1 are the constants, the inputs follow, and then each module's nodes."""

    def __init__(self, inputs: Sequence[str], modules: Sequence[Module]) -> None:
        self.first = 2 + len(inputs)
        self.row = {name: 2 + number for number, name in enumerate(inputs)}
        parts, size = [np.zeros((self.first, 3), np.int32)], self.first
        for module in modules:
            part = module.nodes[2:].copy()
            part[:, 0] = np.array([self.row[name] for name in module.variables], np.int32)[part[:, 0]]
            part[:, 1:][part[:, 1:] > 1] += size - 2
            self.row |= {name: root + size - 2 if root > 1 else root for name, root in module.roots.items()}
            parts.append(part)
            size += len(part)
        self.nodes = np.concatenate(parts)

    def padded(self, at_zero: float, at_one: float, inputs: Array) -> Array:
        """A value for each row, with those of the modules' nodes still to be filled in."""
        values = np.zeros((len(self.nodes), *inputs.shape[1:]))
        values[0], values[1], values[2 : self.first] = at_zero, at_one, inputs
        return values

    def _sweep(self, kernel: Callable[..., None], *values: Array) -> None:
        if values[0].ndim == 1:
            kernels.sweep(kernel, self.nodes, self.first, *values)
        else:
            kernel(self.nodes.data, self.first, *values)

    def _every_row(self, down: Array, up: Array) -> Availability:
        rows = Availability(self.padded(0, 1, down), self.padded(1, 0, up))
        self._sweep(kernels.spread_chances, *rows)
        return rows

    def _batches(self, cases: int) -> Sequence[int | slice]:
        """A small circuit is swept on whole rows of cases; a large one is compiled, and swept for each."""
        if len(self.nodes) > kernels.MOST_PLAIN_ROWS or cases <= 4:
            return range(cases)
        width = _MOST_CELLS // len(self.nodes)
        return [slice(start, start + width) for start in range(0, cases, width)]

    def chances(self, inputs: Availability, names: Sequence[str]) -> Availability:
        """A row for each name. The inputs have a row each, and a column for each case."""
        rows, cases = [self.row[name] for name in names], inputs.down.shape[1]
        found = Availability(np.empty((len(rows), cases)), np.empty((len(rows), cases)))
        for batch in self._batches(cases):
            down, up = self._every_row(inputs.down[:, batch], inputs.up[:, batch])
            found.down[:, batch], found.up[:, batch] = down[rows], up[rows]
        # Rounding can carry a sum a digit past 1.
        return Availability(np.minimum(found.down, 1), np.minimum(found.up, 1))

    def slopes(self, inputs: Availability, weights: Mapping[str, Values]) -> Array:
        """The derivative of Σ weight × P(name is down) by each input's probability of being down.

        The inputs are one case, or have a column for each.
        """
        down, up = (each if each.ndim > 1 else each[:, None] for each in inputs)
        found = np.empty(down.shape)
        for batch in self._batches(down.shape[1]):
            rows = self._every_row(down[:, batch], up[:, batch])
            slope = np.zeros(rows.down.shape)
            for name, weight in weights.items():
                slope[self.row[name]] += np.broadcast_to(weight, down.shape[1])[batch]
            self._sweep(kernels.gather_slopes, *rows, slope)
            found[:, batch] = slope[2 : self.first]
        return found.reshape(inputs.down.shape)


# As released.
from models.system.circuit import Availability as Chances  # noqa: E402, F401
