"""Fussell-Vesely importance: P(a minimal cut set that holds the unit is down) / P(any is down).

Modules are independent, so a unit's share of its module multiplies by the module's share of the next one up.
"""

from collections.abc import Callable

import numpy as np

from models.arrays import Array
from models.system import kernels, standby
from models.system.building import Module
from models.system.circuit import Availability, Circuit
from models.system.cut_sets import CutSets
from models.system.diagram import Diagram, TooLargeError
from models.system.solved import System
from models.system.structure import Kind, helper_name

_MOST_NODES = 2**21

# For each of a module's variables, P(a cut set that holds it is down); and lastly P(any cut set is down).
Shares = Callable[[Availability], Array]


class FussellVesely:
    """`is_exact` is false if some module was too large, so that its cut sets' chances were simply added."""

    def __init__(self, system: System, cut_sets: CutSets) -> None:
        self._system, self.is_exact = system, True
        self._shares = [self._of(*pair) for pair in zip(system.modules, cut_sets.families, strict=True)]

    def _of(self, module: Module, family: Module) -> Shares:
        gate, root = self._system.structure.gates[module.name], family.roots[module.name]
        if root <= 1:
            return lambda inputs: np.vstack([0 * inputs.down, np.full(inputs.down.shape[1], root)])
        if gate.kind is Kind.STANDBY:
            return lambda inputs: np.tile(standby.long_run(inputs).down, (len(module.variables) + 1, 1))
        if gate.kind is Kind.AT_LEAST and sorted(gate.inputs) == sorted(module.variables):
            return lambda inputs: _of_one_gate(module, inputs)
        try:
            return _exactly(family, min(_MOST_NODES, self._system.max_nodes))
        except TooLargeError:
            self.is_exact = False
            return lambda inputs: _at_most(module, family, inputs)

    def at(self, down: Array, weights: Array | None = None) -> Array:
        """For one case, or with both probabilities averaged over a column for each of `weights`.

        NaN where no cut set can be down.
        """
        if weights is None:
            down, weights = down[:, None], np.ones(1)
        system = self._system
        chance = dict(zip(system.units, down, strict=True))
        within = {}
        for module, shares in zip(system.modules, self._shares, strict=True):
            inputs = np.reshape([chance[name] for name in module.variables], (-1, len(weights)))
            found = np.minimum(shares(Availability(inputs, 1 - inputs)), 1)
            chance[module.name] = whole = found[-1]
            within[module.name] = np.minimum(found[:-1] / np.where(whole, whole, 1), 1)
        share = {system.top: chance[system.top] / (chance[system.top] @ weights or np.nan)}
        for module in reversed(system.modules):
            for name, part in zip(module.variables, within[module.name], strict=True):
                share[name] = share[module.name] * part
        return np.minimum([share[unit] @ weights for unit in system.units], 1)


def _of_one_gate(module: Module, inputs: Availability) -> Array:
    """When a plain or voting gate is down, each input that is down belongs to a cut set that is."""
    circuit = Circuit(module.variables, [module])
    whole = circuit.chances(inputs, [module.name]).down
    return np.vstack([inputs.down * (whole + inputs.up * circuit.slopes(inputs, {module.name: 1.0})), whole])


def _exactly(family: Module, max_nodes: int) -> Shares:
    if len(family.nodes) * len(family.variables) > 20 * max_nodes:
        raise TooLargeError(max_nodes)
    diagram = Diagram(len(family.variables), max_nodes)
    nodes, roots = diagram.extract(diagram.any_set_down(family.nodes))
    named = {helper_name("share", number): root for number, root in enumerate(roots)}
    circuit = Circuit(family.variables, [Module(family.name, family.variables, nodes, named)])
    return lambda inputs: circuit.chances(inputs, list(named)).down


def _at_most(module: Module, family: Module, inputs: Availability) -> Array:
    sets = Circuit(family.variables, [family])
    holding = np.empty(inputs.down.shape)
    for case, down in enumerate(inputs.down.T):
        total, slope = sets.padded(0, 1, down), np.zeros(len(sets.nodes))
        slope[sets.row[family.name]] = 1
        kernels.sweep(kernels.sum_sets, sets.nodes, sets.first, total)
        kernels.sweep(kernels.gather_set_slopes, sets.nodes, sets.first, total, slope)
        holding[:, case] = down * slope[2 : sets.first]
    return np.vstack([holding, Circuit(module.variables, [module]).chances(inputs, [module.name]).down])
