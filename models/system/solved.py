"""A structure compiled to decision diagrams, which give its availability for any of its units'."""

from collections.abc import Callable, Sequence

import numpy as np

from models.arrays import Array
from models.failure.process import FailureProcess
from models.life.distribution import Life
from models.system import standby
from models.system.building import build_modules
from models.system.circuit import Availability, Circuit
from models.system.diagram import MAX_NODES
from models.system.modules import bundled
from models.system.structure import Gate, Kind, Structure, helper_name


class System:
    """Inputs have a row for each of `units`, which fail independently. NaN, for unknown, carries upward."""

    def __init__(self, structure: Structure, max_nodes: int = MAX_NODES) -> None:
        if structure.top not in structure.gates:
            alone = helper_name(structure.top, "top")
            structure = Structure(alone, {alone: Gate.any_of([structure.top])})
        self.units, self.top, self.max_nodes = structure.units, structure.top, max_nodes
        self.structure = bundled(structure)
        self.modules = build_modules(self.structure, max_nodes)
        self._stages = _standby_stages(self.structure)
        # A standby block is no Boolean function of independent members, so it enters as an input.
        self._blocks = [name for stage in self._stages for name in stage]
        boolean = [module for module in self.modules if module.name not in self._blocks]
        self.circuit = Circuit([*self.units, *self._blocks], boolean)

    @property
    def has_standby(self) -> bool:
        return bool(self._blocks)

    def _inputs(
        self, units: Availability, of_standby: Callable[[Availability], Availability]
    ) -> Availability:
        blank = np.zeros((len(self._blocks), units.down.shape[1]))
        inputs = Availability(np.vstack([units.down, blank]), np.vstack([units.up, blank]))
        for stage in self._stages:
            for name, members in zip(stage, self._members(stage, inputs), strict=True):
                row = self.circuit.row[name] - 2
                inputs.down[row], inputs.up[row] = of_standby(members)
        return inputs

    def _members(self, stage: list[str], inputs: Availability) -> list[Availability]:
        members = [self.structure.inputs(name) for name in stage]
        down, up = self.circuit.chances(inputs, [name for each in members for name in each])
        ends = np.cumsum([len(each) for each in members])[:-1]
        return list(map(Availability, np.split(down, ends), np.split(up, ends)))

    def long_run(self, units: Availability, names: Sequence[str] | None = None) -> Availability:
        """Unavailability and availability of each name (by default the top), with a column for each case."""
        return self.circuit.chances(self._inputs(units, standby.long_run), names or [self.top])

    def mission(self, units: Availability, names: Sequence[str], every: int = 1) -> Availability:
        """Unreliability and reliability without repair, at every so many of evenly spaced times from 0."""
        down, up = self._inputs(units, standby.mission)
        return self.circuit.chances(Availability(down[:, ::every], up[:, ::every]), names)

    def birnbaum(self, units: Availability) -> Array:
        """The derivative of the top's unavailability by each unit's, for one case or a column for each."""
        cases = Availability(*(each if each.ndim > 1 else each[:, None] for each in units))
        inputs = self._inputs(cases, standby.long_run)
        slopes = self.circuit.slopes(inputs, {self.top: 1.0})
        for stage in reversed(self._stages):
            weights: dict[str, Array] = {}
            for name, members in zip(stage, self._members(stage, inputs), strict=True):
                inner = slopes[self.circuit.row[name] - 2] * standby.long_run_slopes(members)
                weights |= zip(self.structure.inputs(name), inner, strict=True)
            slopes = slopes + self.circuit.slopes(inputs, weights)
        return slopes[: len(self.units)].reshape(units.down.shape)


def _standby_stages(structure: Structure) -> list[list[str]]:
    """The standby blocks, grouped by how deeply others nest inside them."""
    depth = dict.fromkeys(structure.units, 0)
    stages: dict[int, list[str]] = {}
    for name, gate in structure.reached.items():
        depth[name] = max((depth[each] for each in gate.inputs), default=0) + (gate.kind is Kind.STANDBY)
        if gate.kind is Kind.STANDBY:
            stages.setdefault(depth[name], []).append(name)
    return [stages[level] for level in sorted(stages)]


def from_downtime(hours_down_per_hour_up: Array) -> Availability:
    return Availability(
        hours_down_per_hour_up / (1 + hours_down_per_hour_up), 1 / (1 + hours_down_per_hour_up)
    )


def survival(life: Life | FailureProcess, interval_hours: float, times: Array) -> Availability:
    """R(T)^k R(t - kT), for a unit renewed at each multiple of T (Hoseini Rahdar et al., eq. 2)."""
    renewals, age = np.divmod(times, interval_hours)
    earlier = renewals * np.where(renewals > 0, life.cumulative_hazard(interval_hours), 0)
    hazard = earlier + life.cumulative_hazard(age)
    return Availability(-np.expm1(-hazard), np.exp(-hazard))
