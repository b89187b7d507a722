"""The independent events that a system is solved for: its units, common causes and phases' house events."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.system.circuit import Availability
from models.system.common_cause import share_of_hazard, share_of_probability, with_common_causes
from models.system.proof_test import ProofTest, hours_untested
from models.system.solved import from_downtime, survival
from models.system.structure import Structure, StructureError
from transforms.reliability.components.profiles import Profile
from transforms.studies.systems.availability import downtime_per_hour, failures_per_hour
from transforms.studies.systems.layout import SystemLayout

_MOST_CELLS = 50_000_000

ByUnit = dict[str, Availability]


class Cases(NamedTuple):
    """A row for each event, and a column for each time within each phase. The weights add up to 1."""

    events: Availability
    weights: Array


class BasicEvents:
    """`ByUnit` holds each unit's total probability, which `cases` splits among its causes."""

    def __init__(self, layout: SystemLayout) -> None:
        self._layout = layout
        # The share of the system's hours for which a unit runs, where that is not all of them.
        self.part_time: dict[str, float] = {}
        self._houses = layout.phases[0].houses if layout.phases else {}
        self.time_fractions = np.array([phase.time_fraction for phase in layout.phases] or [1.0])
        gates = {name: gate for name, gate in layout.structure.gates.items() if name not in self._houses}
        self.structure = with_common_causes(Structure(layout.structure.top, gates), layout.groups)
        self.group_of = {name: group for group in layout.groups for name in (*group.members, *group.events)}

    def component(self, event: str) -> str | None:
        units = self.group_of[event].members if event in self.group_of else (event,)
        return next((self._layout.components[u] for u in units if u in self._layout.components), None)

    def unavailability(self, profiles: dict[str, Profile], times: Array) -> ByUnit:
        """At today's intervals. A unit whose failures are seen at once is at its long-run value."""

        def of(profile: Profile, test: ProofTest | None, share: float) -> Availability:
            interval = profile.todays_interval_hours
            if not test:
                return from_downtime(share * downtime_per_hour(profile, interval) + np.zeros_like(times))
            down, up = from_downtime(downtime_per_hour(profile, interval, unknown_repair=0))
            untested = hours_untested(test.interval_hours, test.first_hours, times)
            hazard = failures_per_hour(profile, interval) * untested
            return Availability(down - up * np.expm1(-hazard), up * np.exp(-hazard))

        return self._by_unit(profiles, times, of)

    def unreliability(self, profiles: dict[str, Profile], times: Array, *, is_renewed: bool) -> ByUnit:
        def of(profile: Profile, _: ProofTest | None, share: float) -> Availability:
            assert profile.model
            return survival(
                profile.model.estimate,
                profile.todays_interval_hours if is_renewed else math.inf,
                share * times,
            )

        return self._by_unit(profiles, times, of)

    def _by_unit(
        self,
        profiles: dict[str, Profile],
        times: Array,
        of: Callable[[Profile, ProofTest | None, float], Availability],
    ) -> ByUnit:
        if len(self.structure.names) * len(times) * len(self.time_fractions) > _MOST_CELLS:
            raise StructureError(
                f"its events and gates, at {len(times):,} times in each phase, pass the limit of "
                f"{_MOST_CELLS:,} values. Shorten the mission, or split the system."
            )
        kinds = {
            unit: (each.component, self._layout.unit_tests.get(unit), self.part_time.get(unit, 1.0))
            for unit, each in profiles.items()
        }
        examples = {kind: profiles[unit] for unit, kind in kinds.items()}
        of_kind = {kind: of(profile, kind[1], kind[2]) for kind, profile in examples.items()}
        found = {unit: of_kind[kind] for unit, kind in kinds.items()}
        for unit, law in self._layout.laws.items():
            down = law.at(times)
            found[unit] = Availability(down, 1 - down)
        return found

    def cases(self, units: ByUnit, weights: Array, *, is_independent: bool = False) -> Cases:
        """`weights` are those of the units' times. With `is_independent`, no failure has a common cause."""
        names = self.structure.units
        down, up = np.empty((2, len(names), len(self.time_fractions), len(weights)))
        for row, name in enumerate(names):
            if name in self._houses:
                down[row] = [[phase.houses[name]] for phase in self._layout.phases]
                up[row] = 1 - down[row]
            elif name in self.group_of:
                down[row], up[row] = self._part(name, units, is_independent)
            else:
                down[row], up[row] = units[name]
        every = np.outer(self.time_fractions, weights).ravel()
        return Cases(Availability(*(each.reshape(len(names), len(every)) for each in (down, up))), every)

    def _part(self, event: str, units: ByUnit, is_independent: bool) -> Availability:
        group = self.group_of[event]
        members = group.events.get(event, (event,))
        # With staggered tests, a common failure lasts until the first test of any of its members.
        down, up = zip(*(units[member] for member in members if member in units), strict=True)
        share = float(len(members) == 1) if is_independent else group.shares[len(members)]
        split = share_of_hazard if self.component(event) else share_of_probability
        return split(Availability(np.min(down, axis=0), np.max(up, axis=0)), share)
