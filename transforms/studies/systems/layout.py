"""A system with every name resolved: its logic, and what stands behind each unit."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from models.system.common_cause import CommonCauseGroup
from models.system.proof_test import MissionTimes, ProofTest
from models.system.solved import System
from models.system.structure import Gate, Kind, Structure, StructureError
from transforms.common.settings import HOURS_PER_YEAR, suggestion
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.studies.systems.common_causes import check_groups, stated_group
from transforms.studies.systems.open_psa.documents import Files as Files
from transforms.studies.systems.open_psa.expressions import Law
from transforms.studies.systems.open_psa.phases import Phase
from transforms.studies.systems.open_psa.tree import FaultTree, read_open_psa
from transforms.studies.systems.settings import BlockSettings, SystemSettings


@dataclass(frozen=True)
class SystemLayout:
    """Each unit is in `components` or, if a fault tree gives its probability, in `laws`.

    `structure` is the logic as written, to which `BasicEvents` adds the groups and phases.
    """

    settings: SystemSettings
    structure: Structure
    kinds: dict[str, str]
    components: dict[str, str]
    laws: dict[str, Law] = field(default_factory=dict)
    groups: list[CommonCauseGroup] = field(default_factory=list)
    phases: list[Phase] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    @cached_property
    def mission_hours(self) -> float:
        """By default a year, or the longest interval between proof tests."""
        intervals = (test.interval_hours for tests in self.proof_tests.values() for test in tests)
        return self.settings.mission or max([HOURS_PER_YEAR, *intervals])

    @property
    def is_timed(self) -> bool:
        return bool(self.components) or any(law.is_timed for law in self.laws.values())

    @cached_property
    def unit_tests(self) -> dict[str, ProofTest]:
        """The proof tests that the settings give."""
        return {
            unit: ProofTest(entry.proof_test, entry.first_test or 0.0)
            for name, entry in self.settings.units.items()
            for unit in entry.unit_names(name)
            if entry.proof_test and unit in self.components
        }

    @cached_property
    def proof_tests(self) -> dict[str, list[ProofTest]]:
        """The proof tests of the settings and of the fault tree."""
        of_laws = {unit: law.proof_tests for unit, law in self.laws.items() if law.proof_tests}
        return of_laws | {unit: [test] for unit, test in self.unit_tests.items()}

    @cached_property
    def times(self) -> MissionTimes:
        try:
            return MissionTimes(self.mission_hours, [t for tests in self.proof_tests.values() for t in tests])
        except StructureError as error:
            raise StudyError(f"The system cannot be solved: {error}") from None

    def fixed_probability(self, unit: str) -> float:
        """A law as one number: its average in a proof-tested system, else its value at the mission's end."""
        times, weights = self.times.quadrature() if self.proof_tests else ([self.mission_hours], [1.0])
        return float(self.laws[unit].at(np.array(times)) @ np.array(weights))

    @property
    def assets(self) -> dict[str, str]:
        entries = self.settings.units.items()
        return {
            u: a
            for name, entry in entries
            for u, a in zip(entry.unit_names(name), entry.assets, strict=False)
        }

    def build_system(self, structure: Structure | None = None) -> System:
        try:
            return System(structure or self.structure, self.settings.max_nodes)
        except StructureError as error:
            raise StudyError(f"The system cannot be solved: {error}") from None

    def profiles(self, profiles: Profiles, scenario: str) -> dict[str, Profile]:
        """The profile of each unit that has a component."""
        if scenario not in profiles.scenarios():
            raise StudyError(
                f"There is no scenario '{scenario}'. {suggestion(scenario, profiles.scenarios())}"
            )
        found = {unit: profiles.get(component, scenario) for unit, component in self.components.items()}
        if lifeless := [self.components[unit] for unit, each in found.items() if not (each and each.life)]:
            raise StudyError(
                f"There is no life model for {listing(lifeless)}. Give one in the components sheet, such as "
                "an mttf_hours."
            )
        return {unit: profile for unit, profile in found.items() if profile}

    def units_named(self, name: str, where: str) -> list[str]:
        """The units that a plan or program means by a block, an entry of `units`, a unit or a component."""
        if name in self.structure.reached:
            named = self.structure.under(name).units
        elif name in self.settings.units:
            named = self.settings.units[name].unit_names(name)
        elif name in self.components:
            named = [name]
        else:
            named = [unit for unit, component in self.components.items() if component == name]
        if units := [unit for unit in named if unit in self.components]:
            return units
        known = {*self.components, *self.components.values(), *self.kinds} - {name}
        raise StudyError(
            f"'{name}' in {where} is no maintained unit of the system. {suggestion(name, known)}"
        )

    def require_coherent(self) -> None:
        if not self.structure.is_coherent:
            raise StudyError(
                "Maintenance cannot be planned on a tree with NOT or XOR, where a failure may help."
            )


def lay_out(settings: SystemSettings, files: Files, profiles: Profiles) -> SystemLayout:
    stated = {
        unit: entry.component for name, entry in settings.units.items() for unit in entry.unit_names(name)
    }
    if settings.open_psa:
        tree = read_open_psa(files, settings.open_psa, settings.top, settings.alignment)
        if strays := [unit for unit in stated if unit not in tree.structure.units]:
            nearest = suggestion(strays[0], tree.structure.units)
            raise StudyError(f"'{strays[0]}' in units is no basic event of the tree. {nearest}")
    else:
        gates = {name: _gate(block, settings.members_of(name)) for name, block in settings.blocks.items()}
        structure = Structure(settings.top or settings.roots[0], gates)
        tree = FaultTree(
            structure, {name: settings.blocks[name].kind for name in structure.reached}, {}, [], [], []
        )
    laws = {unit: law for unit, law in tree.laws.items() if unit not in stated}
    components = {unit: stated.get(unit, unit) for unit in tree.structure.units if unit not in laws}
    if unknown := [unit for unit, component in components.items() if not profiles.get(component)]:
        raise StudyError(_unknown_names(unknown, components, settings, profiles))
    layout = SystemLayout(
        settings, tree.structure, tree.kinds, components, laws, [], tree.phases, tree.unread
    )
    if spares := [unit for unit in layout.unit_tests if tree.structure.duty[unit] < 1]:
        raise StudyError(
            f"{listing(spares)} cannot have a proof_test in a standby block, where no spare fails at rest. "
            "Make the block parallel."
        )
    groups = list(tree.groups)
    for name, group in settings.common_cause.items():
        named = (layout.units_named(each, f"common_cause.{name}") for each in group.members or [name])
        groups.append(stated_group(name, group, [unit for units in named for unit in units]))
    check_groups(groups, {unit: components.get(unit) for unit in tree.structure.units})
    return replace(layout, groups=groups)


def _gate(block: BlockSettings, members: list[str]) -> Gate:
    if block.standby:
        return Gate(Kind.STANDBY, tuple(members))
    if block.at_least:
        return Gate.at_least(len(members) - block.at_least + 1, members)
    if block.at_least_failed:
        return Gate.at_least(block.at_least_failed, members)
    return Gate.any_of(members) if block.series or block.any_failed else Gate.all_of(members)


def _unknown_names(
    units: list[str], components: dict[str, str], settings: SystemSettings, profiles: Profiles
) -> str:
    unit, name, known = units[0], components[units[0]], profiles.components
    if name != unit:
        fault = f"Unit '{unit}' names the unknown component '{name}'."
    elif settings.open_psa:
        fault = f"The event '{name}' has no probability in the tree, and is no gate or component."
    else:
        fault, known = (
            f"'{name}' is not a block, a unit or a component.",
            [*known, *settings.blocks, *settings.units],
        )
    others = [components[each] for each in units if components[each] != name]
    return f"{fault} {suggestion(name, known)}" + (f" Also unknown: {listing(others)}." if others else "")
