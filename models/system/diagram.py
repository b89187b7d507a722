"""A store of decision-diagram nodes that grows up to a limit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.system import kernels
from models.system.kernels import AND, DIFFERENCE, OR, STEPS_LEFT, STOPPED, USED, WITHOUT, XOR
from models.system.structure import Gate, Kind, StructureError

Nodes = NDArray[np.int32]

MAX_NODES = 30_000_000
_STEPS_PER_NODE = 6
_MOST_PLAIN_NODES = 2**14


class TooLargeError(StructureError):
    def __init__(self, max_nodes: int) -> None:
        super().__init__(
            f"its decision diagram passes the limit of {max_nodes:,} nodes. Raise max_nodes (a million take "
            "about 50 MB), or split the system."
        )


class Diagram:
    """Variables are numbered from the root down. Work is limited too, in proportion to `max_nodes`."""

    def __init__(self, variables: int, max_nodes: int) -> None:
        self._max_nodes = max_nodes
        self._nodes = np.array([[variables, 0, 0], [variables, 1, 1]], np.int32)
        self._stack = np.zeros((variables + 2, 4), np.int64)
        self._counters = np.array([2, 0], np.int64)
        self._resize(min(256, max_nodes))

    def _resize(self, capacity: int) -> None:
        nodes = np.zeros((capacity, 3), np.int32)
        nodes[: len(self._nodes)] = self._nodes
        # Much work on few nodes also calls for growth, or the remembered results crowd each other out.
        self._counters[STEPS_LEFT] = _STEPS_PER_NODE * capacity
        slots = 1 << (capacity - 1).bit_length()
        self._nodes, self._is_plain = nodes, capacity <= _MOST_PLAIN_NODES
        tables = np.zeros(2 * slots, np.int32), np.zeros((min(2 * slots, 2**23), 4), np.int32)
        arrays: tuple[Any, ...] = (nodes, *tables, self._stack, self._counters)
        self._store = tuple(each.data for each in arrays) if self._is_plain else arrays
        self._run(kernels.index_nodes)

    def _run(self, kernel: Callable[..., int], *arguments: Any) -> int:
        while True:
            if self._is_plain:
                plain = (each.data if isinstance(each, np.ndarray) else each for each in arguments)
                result = kernel(self._store, *plain)
            else:
                result = kernels.compiled(kernel)(self._store, *arguments)
            if result != STOPPED:
                return result
            if len(self._nodes) >= self._max_nodes:
                raise TooLargeError(self._max_nodes)
            self._resize(min(4 * len(self._nodes), self._max_nodes))

    def variable(self, number: int) -> int:
        return self._run(kernels.make, number, 0, 1, False)

    def _combine(self, operation: int, a: int, b: int) -> int:
        return self._run(kernels.combine, operation, a, b)

    def gate(self, gate: Gate, inputs: Sequence[int]) -> int:
        # From the bottom up, each input adds to the top of the result and leaves the rest alone.
        ordered = sorted(inputs, key=lambda node: -int(self._nodes[node, 0]))
        if gate.kind is Kind.AT_LEAST:
            return self._at_least(gate.least, ordered)
        result = int(gate.kind is Kind.NOT)
        for node in ordered:
            result = self._combine(XOR, result, node)
        return result

    def _at_least(self, least: int, inputs: Sequence[int]) -> int:
        reached = [1] + [0] * least
        for seen, node in enumerate(inputs, 1):
            for count in range(min(least, seen), max(0, least - (len(inputs) - seen) - 1), -1):
                reached[count] = self._combine(
                    OR, reached[count], self._combine(AND, node, reached[count - 1])
                )
        return reached[least]

    def minimal_sets(self, function: Nodes, *, is_monotone: bool) -> int:
        """The family of minimal cut sets of the last node of `function`."""
        dropping = DIFFERENCE if is_monotone else WITHOUT
        return self._run(kernels.minimal_sets, function, _unsolved(len(function), 1), dropping)

    def any_set_down(self, family: Nodes) -> list[int]:
        """For each variable, "a set that holds it is wholly down"; and lastly the same for any set."""
        variables, of_all_sets = int(self._nodes[0, 0]), _unsolved(len(family), 1)
        union = self._run(kernels.any_set_down, family, of_all_sets, variables, of_all_sets)
        holding = (
            self._run(kernels.any_set_down, family, _unsolved(len(family), 0), member, of_all_sets)
            for member in range(variables)
        )
        return [*holding, union]

    def extract(self, roots: Sequence[int]) -> tuple[Nodes, list[int]]:
        return pruned(self._nodes[: self._counters[USED]], roots)


def _unsolved(size: int, at_one: int) -> Nodes:
    found = np.full(size, STOPPED, np.int32)
    found[:2] = 0, at_one
    return found


def pruned(nodes: Nodes, roots: Sequence[int]) -> tuple[Nodes, list[int]]:
    """Only the nodes that the roots reach, and the roots' new numbers."""
    is_kept = np.zeros(len(nodes), np.bool_)
    is_kept[[0, 1, *roots]] = True
    kernels.sweep(kernels.mark_descendants, nodes, is_kept)
    number = np.cumsum(is_kept, dtype=np.int32) - 1
    kept = nodes[is_kept]
    kept[:, 1:] = number[kept[:, 1:]]
    return kept, number[list(roots)].tolist()
