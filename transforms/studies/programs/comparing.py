"""One comparison's result tables. One program's trouble does not stop the others."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from models.programs.calendar import CalendarDowntime, Failures, longest_gaps
from models.programs.renewal import has_jiang, jiang
from transforms.common.findings import Finding, Severity, findings_table, sentences
from transforms.common.frames import Row, Tables, conform, finish_table, frame_of, merged
from transforms.common.wording import listing
from transforms.errors import StudyError
from transforms.reliability.components.profiles import Profiles
from transforms.studies.programs import restraints
from transforms.studies.programs.calendars import Scheduler, StopCalendar
from transforms.studies.programs.costs import program_cost
from transforms.studies.programs.settings import NO_STOPS, ComparisonSettings, ProgramSettings
from transforms.studies.systems.caveats import left_out_of_planning
from transforms.studies.systems.layout import Files, lay_out
from transforms.studies.systems.settings import SystemSettings
from warehouse.tables.programs import PROGRAM_COMPONENTS, PROGRAM_STOPS, PROGRAMS

_JIANG_TOLERANCE = 0.1


def compare_programs(
    name: str, settings: ComparisonSettings, system: SystemSettings, files: Files, profiles: Profiles
) -> Tables:
    layout = lay_out(system, files, profiles)
    layout.require_coherent()
    scheduler = Scheduler(settings, layout, layout.profiles(profiles, settings.scenario))
    outputs = [_Program(name, scheduler, *each).tables() for each in settings.programs.items()]
    if "jiang" in settings.renewal and (unsuited := _why_not_jiang(scheduler)):
        outputs.append(findings_table([Finding("warning", "jiang_not_applicable", name, unsuited)]))
    findings = [*restraints.findings_about(name, scheduler.profiles), *left_out_of_planning(name, layout)]
    return merged(*outputs, findings_table(findings))


def _why_not_jiang(scheduler: Scheduler) -> str | None:
    pairs = zip(scheduler.profiles, scheduler.lives, strict=True)
    if names := [profile.component for profile, life in pairs if not has_jiang(life)]:
        return f"Jiang's approximation needs a Weibull of shape 1 or more, unlike {listing(names)}."
    if names := [
        each.component for each in scheduler.profiles if each.model and not each.model.is_simple_renewal
    ]:
        return f"Jiang's approximation needs like units that every repair renews, unlike {listing(names)}."
    return None


class _Program:
    def __init__(self, comparison: str, scheduler: Scheduler, name: str, program: ProgramSettings) -> None:
        self._comparison, self._scheduler, self._name, self._program = comparison, scheduler, name, program
        self._settings = scheduler.settings
        self._renewals = list(dict.fromkeys(self._settings.renewal))
        self._findings: list[Finding] = []

    def tables(self) -> Tables:
        try:
            frames = self._frames(self._scheduler.calendar(self._program))
        except StudyError as error:
            self._add_finding("error", "program_failed", str(error))
            frames = {
                PROGRAMS: frame_of(
                    PROGRAMS, ({"renewal": each, "reason": str(error)} for each in self._renewals)
                )
            }
        labels = {
            "comparison": self._comparison,
            "program": self._name,
            "system": self._settings.system,
            "scenario": self._settings.scenario,
            "strategy": self._program.strategy or "given",
            "horizon_hours": self._settings.horizon,
        }
        columns = {key: pl.lit(value) for key, value in labels.items()}
        tables = {
            table: finish_table(table, frame.with_columns(**columns)) for table, frame in frames.items()
        }
        return tables | findings_table(self._findings)

    def _add_finding(self, severity: Severity, code: str, message: str) -> None:
        self._findings.append(Finding(severity, code, self._comparison, f"Program '{self._name}': {message}"))

    def _evaluate(self, calendar: StopCalendar, laws: Sequence[Failures]) -> CalendarDowntime:
        """The calendar, and then the same horizon with no stops."""
        renews = np.array([calendar.renews, np.zeros_like(calendar.renews)])
        return self._scheduler.plant.evaluate(
            calendar.times, renews, self._scheduler.durations(self._program), laws
        )

    def _frames(self, calendar: StopCalendar) -> Tables:
        scheduler = self._scheduler
        exact = self._evaluate(calendar, scheduler.exact)
        if exact.is_overlapping[0].any():
            stop = int(exact.is_overlapping[0].argmax())
            raise StudyError(
                f"The stop that ends at {calendar.times[stop]:g} h lasts {exact.stop_lengths[0, stop]:g} h, "
                "so it would begin before the previous one ends, or before time zero. Space the stops out."
            )
        gaps = longest_gaps(calendar.times, calendar.renews)
        breach, departures = restraints.breach(scheduler, gaps), restraints.departures(scheduler, gaps)
        if breach and self._name != NO_STOPS:
            breach += " Shorten step." if self._program.strategy else ""
            self._add_finding("warning", "program_passes_limit", breach)
        said = list(filter(None, departures.values()))
        more = f"results.program_components has {len(said) - 3:,} more." if len(said) > 3 else None
        standing = {"is_within_limits": breach is None, "departure": sentences(*said[:3], more)}
        rows: list[dict[str, object]] = []
        parts, risks = [frame_of(PROGRAM_COMPONENTS)], scheduler.risks(self._program, gaps)
        for renewal in self._renewals:
            if renewal == "jiang" and (unsuited := _why_not_jiang(scheduler)):
                rows.append({"renewal": renewal, "reason": unsuited})
                continue
            outcome, doubt = exact, None
            if renewal == "jiang":
                outcome = self._evaluate(calendar, [partial(jiang, life) for life in scheduler.lives])
                doubt = self._jiang_doubt(outcome, exact)
            rows.append(
                {"renewal": renewal, **self._summary(calendar, outcome, sentences(breach, doubt))} | standing
            )
            parts.append(self._components(calendar, outcome, renewal, departures, risks))
        return {
            PROGRAMS: frame_of(PROGRAMS, rows),
            PROGRAM_COMPONENTS: pl.concat(parts),
            PROGRAM_STOPS: self._stops(calendar, exact),
        }

    def _jiang_doubt(self, approximate: CalendarDowntime, exact: CalendarDowntime) -> str | None:
        error = np.abs(approximate.failures[0] - exact.failures[0]) / np.maximum(exact.failures[0], 1e-9)
        if error.max() <= _JIANG_TOLERANCE:
            return None
        worst = int(error.argmax())
        component = self._scheduler.profiles[worst].component
        doubt = (
            f"Jiang's approximation is used far past the scale of '{component}', and gives "
            f"{approximate.failures[0, worst]:.3g} failures against a true {exact.failures[0, worst]:.3g}. "
            'Use renewal = "exact".'
        )
        self._add_finding("warning", "jiang_out_of_range", doubt)
        return doubt

    def _summary(self, calendar: StopCalendar, outcome: CalendarDowntime, doubt: str | None) -> Row:
        scheduler, failures, tasks = self._scheduler, outcome.failures[0], calendar.renews.sum(axis=0)
        availability, without_stops = (1 - outcome.downtime / self._settings.horizon).tolist()
        may_go_unstopped = (scheduler.limits >= self._settings.horizon).all()
        reason = sentences(
            None
            if availability >= 0
            else "The downtime passes the horizon: repairs are too long for this model.",
            doubt,
            calendar.note,
            "It would do better with no stops at all."
            if without_stops > availability + 1e-12 and may_go_unstopped
            else None,
            *restraints.doubts(scheduler.profiles),
            *restraints.assumptions(scheduler.profiles, scheduler.plant.running_shares.tolist()),
        )
        return {
            "availability": availability if availability >= 0 else None,
            "no_stops_availability": without_stops if without_stops >= 0 else None,
            "stops": int(calendar.renews.any(axis=1).sum()),
            "tasks": int(tasks.sum()),
            "stop_hours": float(outcome.stop_hours[0]),
            "repair_hours": float(outcome.repair_hours[0]),
            "failures": float(failures.sum()),
            "cost": program_cost(scheduler, self._program, calendar, outcome),
            "is_proved_optimal": calendar.is_proved_optimal,
            "reason": reason,
        }

    def _components(
        self,
        calendar: StopCalendar,
        outcome: CalendarDowntime,
        renewal: str,
        departures: dict[str, str | None],
        risks: pl.DataFrame,
    ) -> pl.DataFrame:
        names, owner = np.unique([each.component for each in self._scheduler.profiles], return_inverse=True)
        sums = {
            "component": names.tolist(),
            "units": np.bincount(owner),
            "tasks": np.bincount(owner, calendar.renews.sum(axis=0)),
            "failures": np.bincount(owner, outcome.failures[0]),
            "departure": pl.Series([departures[name] for name in names], dtype=pl.String),
        }
        rated = pl.DataFrame(sums).join(risks, on="component", maintain_order="left")
        return conform(PROGRAM_COMPONENTS, rated.with_columns(renewal=pl.lit(renewal)))

    def _stops(self, calendar: StopCalendar, outcome: CalendarDowntime) -> pl.DataFrame:
        rows = (
            {
                "ends_at_hours": float(calendar.times[stop]),
                "unit": self._scheduler.plant.units[unit],
                "component": self._scheduler.profiles[unit].component,
                "length_hours": float(outcome.stop_lengths[0, stop]),
                "is_shutdown": bool(outcome.is_shutdown[0, stop]),
            }
            for stop, unit in np.argwhere(calendar.renews)
        )
        return frame_of(PROGRAM_STOPS, rows)
