"""One system's result tables, for each scenario that changes any of its components."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from models.arrays import Array
from models.system.circuit import Availability
from models.system.solved import System
from models.system.structure import StructureError, bottom_up, is_helper
from transforms.common.findings import Finding, findings_table, sentences
from transforms.common.frames import Row, Tables, finish_table, frame_of, merged
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profile, Profiles
from transforms.studies.systems import caveats
from transforms.studies.systems.availability import without_repair_time
from transforms.studies.systems.events import BasicEvents, Cases
from transforms.studies.systems.layout import Files, SystemLayout, lay_out
from transforms.studies.systems.on_demand import failure_on_demand
from transforms.studies.systems.paces import part_time_shares
from transforms.studies.systems.settings import SystemSettings
from transforms.studies.systems.weak_points import WeakPoints
from warehouse.tables.systems import (
    BLOCK_MEMBERS,
    BLOCKS,
    CUT_SETS,
    IMPORTANCE,
    PFD_CURVES,
    PHASES,
    RELIABILITY_CURVES,
    SYSTEMS,
)

_CURVE_STEPS = 40
# Standby adds lives by numerical convolution, which needs a finer grid than a chart does.
_STANDBY_REFINEMENT = 200


def analyse_system(name: str, settings: SystemSettings, files: Files, profiles: Profiles) -> Tables:
    layout = lay_out(settings, files, profiles)
    scenarios = profiles.scenarios(list(layout.components.values()))
    units = {scenario: layout.profiles(profiles, scenario) for scenario in scenarios}
    try:
        analysis = _SystemAnalysis(layout)
        outputs = [
            {
                table: finish_table(table, frame.with_columns(system=pl.lit(name), scenario=pl.lit(scenario)))
                for table, frame in analysis.tables(units[scenario]).items()
                if frame.height
            }
            for scenario in scenarios
        ]
    except StructureError as error:
        raise StudyError(f"The system cannot be solved: {error}") from None
    findings = list(caveats.findings_about(name, layout))
    if lacking := analysis.why_no_availability(units[scenarios[0]]):
        findings.append(Finding("warning", "system_without_repair_time", name, lacking))
    if trouble := analysis.weak_points.trouble:
        findings.append(Finding("warning", "cut_sets_too_large", name, trouble))
    members = frame_of(BLOCK_MEMBERS, (row | {"system": name} for row in _members(layout)))
    empty = {
        table: frame_of(table) for table in (RELIABILITY_CURVES, PFD_CURVES, PHASES, IMPORTANCE, CUT_SETS)
    }
    return merged(*outputs, empty, {BLOCK_MEMBERS: members}, findings_table(findings))


class _SystemAnalysis:
    """Holds the decision diagrams, which all scenarios share."""

    def __init__(self, layout: SystemLayout) -> None:
        self._layout, self._events = layout, BasicEvents(layout)
        self._end: tuple[Array, Array] = np.array([layout.mission_hours]), np.ones(1)
        self._times, self._weights = layout.times.quadrature() if layout.proof_tests else self._end
        self._system: System = layout.build_system(self._events.structure)
        self.weak_points = WeakPoints(self._events, self._system, layout.settings.max_cut_sets)
        top = layout.structure.top
        self._names = [top, *(name for name in layout.kinds if name != top)]

    def why_no_availability(self, profiles: dict[str, Profile]) -> str | None:
        return without_repair_time(
            {u: each for u, each in profiles.items() if u not in self._layout.unit_tests}
        )

    def tables(self, profiles: dict[str, Profile]) -> Tables:
        layout, events, system = self._layout, self._events, self._system
        lacking, no_reliability = self.why_no_availability(profiles), caveats.why_no_reliability(layout)
        events.part_time = part_time_shares(layout, profiles, system)
        units = events.unavailability(profiles, self._times)
        cases = basis = events.cases(units, self._weights)
        if lacking:
            basis = events.cases(events.unreliability(profiles, self._end[0], is_renewed=True), self._end[1])
        curves = frame_of(RELIABILITY_CURVES) if no_reliability else self._curves(profiles)
        blocks = self._blocks(cases, curves).with_columns(
            reason=pl.when(pl.col("availability").is_nan())
            .then(pl.lit(sentences(lacking, no_reliability), pl.String))
            .otherwise(pl.lit(no_reliability, pl.String))
        )
        cut_sets = self.weak_points.cut_sets(basis)
        summary: dict[str, object] = {
            "top": layout.structure.top,
            "mission_hours": None if no_reliability and not layout.is_timed else layout.mission_hours,
            "units": len(layout.structure.units),
            "is_coherent": layout.structure.is_coherent,
            "cut_sets_listed": cut_sets.height,
            "unavailability_basis": _basis(layout),
            "importance_basis": "unreliability" if lacking else "unavailability",
            "diagram_nodes": len(system.circuit.nodes) - system.circuit.first,
            "reason": sentences(
                lacking, no_reliability, *caveats.assumptions(layout, profiles), *self.weak_points.notes()
            ),
            **self.weak_points.summary,
        }
        if layout.groups:
            alone = events.cases(units, self._weights, is_independent=True)
            summary["independent_unavailability"] = float(self._mean_availability(alone).down[0])
        pfd_curve = frame_of(PFD_CURVES)
        if not lacking and _basis(layout) in ("mission_average", "mission_end"):
            figures, pfd_curve = failure_on_demand(
                events, system, profiles, layout.times, bool(layout.proof_tests)
            )
            summary |= figures
        return {
            SYSTEMS: blocks.filter(pl.col("block") == layout.structure.top).with_columns(
                **{name: pl.lit(value) for name, value in summary.items()}
            ),
            BLOCKS: blocks,
            RELIABILITY_CURVES: curves,
            PFD_CURVES: pfd_curve,
            PHASES: self._phases(cases),
            IMPORTANCE: self.weak_points.importance(basis),
            CUT_SETS: cut_sets,
        }

    def _mean_availability(self, cases: Cases, names: list[str] | None = None) -> Availability:
        return Availability(
            *(np.minimum(each @ cases.weights, 1) for each in self._system.long_run(cases.events, names))
        )

    def _blocks(self, cases: Cases, curves: pl.DataFrame) -> pl.DataFrame:
        down, up = self._mean_availability(cases, self._names)
        return (
            pl.DataFrame(
                [_describe_block(self._layout, name) for name in self._names], infer_schema_length=None
            )
            .with_columns(availability=up, unavailability=down)
            .join(curves.filter(pl.col("time_hours") == pl.col("time_hours").max()), on="block", how="left")
        )

    def _phases(self, cases: Cases) -> pl.DataFrame:
        if not (phases := self._layout.phases):
            return frame_of(PHASES)
        down = self._system.long_run(cases.events).down.reshape(len(phases), -1) @ self._weights
        rows = (
            {"phase": phase.name, "time_fraction": phase.time_fraction, "unavailability": each}
            for phase, each in zip(phases, np.minimum(down, 1).tolist(), strict=True)
        )
        return frame_of(PHASES, rows)

    def _curves(self, profiles: dict[str, Profile]) -> pl.DataFrame:
        every, names = _STANDBY_REFINEMENT if self._system.has_standby else 1, self._names
        times: Array = np.linspace(0, self._layout.mission_hours, _CURVE_STEPS * every + 1)

        def through_mission(is_renewed: bool) -> Availability:
            units = self._events.unreliability(profiles, times, is_renewed=is_renewed)
            return self._system.mission(self._events.cases(units, np.ones(len(times))).events, names, every)

        renewed = through_mission(True)
        has_renewals = any(np.isfinite(profile.todays_interval_hours) for profile in profiles.values())
        return pl.DataFrame(
            {
                "block": pl.Series(names).gather(np.repeat(np.arange(len(names)), _CURVE_STEPS + 1)),
                "time_hours": np.tile(times[::every], len(names)),
                "reliability": renewed.up.ravel(),
                "unreliability": renewed.down.ravel(),
                "unmaintained_reliability": (through_mission(False) if has_renewals else renewed).up.ravel(),
            }
        )


def _basis(layout: SystemLayout) -> str:
    if layout.proof_tests:
        return "mission_average"
    if any(law.is_timed for law in layout.laws.values()):
        return "mission_end"
    return "long_run" if layout.components else "constant"


def _describe_block(layout: SystemLayout, name: str) -> Row:
    kind, block = layout.kinds.get(name, "unit"), layout.settings.blocks.get(name)
    least = block and (block.at_least or block.at_least_failed)
    return {
        "block": name,
        "kind": kind,
        "at_least": layout.structure.gates[name].least if kind == "atleast" else least,
    }


def _members(layout: SystemLayout) -> Iterator[dict[str, object]]:
    inputs = layout.structure.inputs
    for block in layout.kinds:
        walk = bottom_up(inputs(block), lambda name: inputs(name) if is_helper(name) else ())
        for position, member in enumerate((name for name in walk if not is_helper(name)), 1):
            yield {"block": block, "position": position, "member": member, "is_block": member in layout.kinds}
