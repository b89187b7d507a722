"""Minimal cut sets, held as zero-suppressed diagrams so that they can be counted and ranked unlisted.

A cut set is a set of units whose failure, with all others working, brings the top down.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.arrays import Array
from models.system import kernels
from models.system.building import Module
from models.system.circuit import Circuit
from models.system.diagram import Diagram, TooLargeError, pruned
from models.system.solved import System

# Stands for ln 0, so that sets which cannot happen still rank above "no set at all".
_LOG_OF_NEVER = -1e4

Chain = tuple[int, Any] | None


class CutSets:
    def __init__(self, system: System) -> None:
        self._units = system.units
        self.families = [_family(module, system) for module in system.modules]
        if sum(len(family.nodes) for family in self.families) > system.max_nodes:
            raise TooLargeError(system.max_nodes)
        self._circuit = Circuit(system.units, self.families)
        self._root = self._circuit.row[system.top]

    def count(self) -> float:
        total = self._circuit.padded(0, 1, np.ones(len(self._units)))
        kernels.sweep(kernels.sum_sets, self._circuit.nodes, self._circuit.first, total)
        return float(total[self._root])

    def likeliest(self, down: Array, most: int) -> list[tuple[float, list[str]]]:
        """Up to `most` sets, each with the product of its units' chances, the greatest first."""
        with np.errstate(divide="ignore"):
            best = self._circuit.padded(-math.inf, 0, np.maximum(np.log(down), _LOG_OF_NEVER))
        kernels.sweep(kernels.best_sets, self._circuit.nodes, self._circuit.first, best)
        chances = down.tolist()
        found = [
            (math.prod(sorted(chances[unit] for unit in units)), sorted(self._units[unit] for unit in units))
            for units in self._ranked(best.data, most)
        ]
        return sorted(found, key=lambda each: (-each[0], len(each[1]), each[1]))

    def _ranked(self, best: Any, most: int) -> Iterator[list[int]]:
        """Best-first search: follows the likeliest branch, and queues each other by its likeliest set."""
        nodes: Any = self._circuit.nodes.data
        first, ticket = self._circuit.first, itertools.count()
        queue: list[tuple[float, int, Chain, Chain]] = [(-best[self._root], -1, (self._root, None), None)]
        worst = math.inf
        for _ in range(most):
            if not queue or queue[0][0] == math.inf:
                return
            loss, _, pending, chosen = heapq.heappop(queue)
            while pending:
                node, pending = pending
                if node >= first:
                    variable, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
                    lead = best[variable] + best[high] - best[low]
                    taken, skipped = (variable, (high, pending)), (low, pending)
                    pending, other = (taken, skipped) if lead >= 0 else (skipped, taken)
                    if loss + abs(lead) < worst:
                        heapq.heappush(queue, (loss + abs(lead), next(ticket), other, chosen))
                elif node > 1:
                    chosen = (node - 2, chosen)
            yield list(_links(chosen))
            if len(queue) > 4 * most:
                queue = heapq.nsmallest(most, queue)
                worst = queue[-1][0]


def _links(chain: Chain) -> Iterator[int]:
    while chain:
        value, chain = chain
        yield value


def _family(module: Module, system: System) -> Module:
    function, (root,) = pruned(module.nodes, [module.roots[module.name]])
    diagram = Diagram(len(module.variables), system.max_nodes)
    is_monotone = all(system.structure.gates[name].is_monotone for name in module.roots)
    nodes, (root,) = diagram.extract(
        [diagram.minimal_sets(function, is_monotone=is_monotone) if root > 1 else root]
    )
    return Module(module.name, module.variables, nodes, {module.name: root})
