"""Maintenance programs compared, with a calendar of each one's stops."""

import math
from collections.abc import Iterator

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Cell,
    GridColumn,
    Heading,
    Note,
    Timeline,
    Tone,
    grid,
    number,
    words,
)
from flows.presentation.report.reader import Excerpt, Reader, Row
from models.programs.rules import HIGH_RISK, MEDIUM_RISK
from transforms.common.findings import sentences
from transforms.common.wording import about, counted, hours, listing, period, uptime, whole
from transforms.studies.programs.settings import NO_STOPS
from warehouse.tables.audit import FINDINGS
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.programs import PROGRAM_COMPONENTS, PROGRAMS

_MOST_COMPARISONS, _MOST_PROGRAMS, _MOST_CALENDARS, _MOST_UNITS, _MOST_STOPS = 3, 12, 6, 10, 40
_RISK_TONES: dict[str, Tone] = {"low": "good", "medium": "doubt", "high": "bad"}


def _rank_programs(reader: Reader, comparison: str) -> tuple[Excerpt, Row]:
    """Its programs, best first, and the one with no stops. Exact renewal is preferred to Jiang's."""
    key = {
        "comparison": comparison,
        "renewal": reader.one(PROGRAMS, "renewal", comparison=comparison)["renewal"],
    }
    order = f"is_within_limits is false, availability desc nulls last, stops, program <> '{NO_STOPS}'"
    return reader.top(PROGRAMS, _MOST_PROGRAMS, order, "true", **key), reader.one(
        PROGRAMS, program=NO_STOPS, **key
    )


def _has_own_repair_time(program: Row, idle: Row) -> bool:
    own, usual = program["no_stops_availability"], idle.get("availability")
    return own is not None and usual is not None and not math.isclose(own, usual)


def cards(reader: Reader) -> Iterator[Card]:
    for place, comparison in enumerate(reader.names(PROGRAMS, "comparison", _MOST_COMPARISONS).rows):
        ranked, idle = _rank_programs(reader, comparison["name"])
        yield Card(
            f"Program: {comparison['name']}", *_verdict(reader, ranked.rows, idle), anchor=f"programs-{place}"
        )


def _verdict(reader: Reader, ranked: list[Row], idle: Row) -> tuple[str, str | None, str | None]:
    """Words for the best program among those with the usual repair time.

    Another may win merely by assuming a shorter one.
    """
    top = ranked[0]
    usual = (row for row in ranked if not _has_own_repair_time(row, idle) and row["availability"] is not None)
    best = next(usual, idle)
    if best["is_within_limits"] is False:
        return "No program keeps within the limits", None, best["reason"]
    if best["availability"] is None:
        return "No program could be scored", None, best["reason"]
    allowed = " within the limits" if any(row["is_within_limits"] is False for row in ranked) else ""
    is_idle = best["program"] == NO_STOPS
    detail = (
        f"The most available{allowed}: {uptime(best['availability'])} over {period(best['horizon_hours'])}"
    )
    if not is_idle and idle.get("availability") is not None:
        detail += f", against {uptime(idle['availability'])} with no stops"
    if gap := None not in (best["cost"], idle.get("cost")) and best["cost"] - idle["cost"]:
        detail += f", for {reader.money(abs(gap))} {'more' if gap > 0 else 'less'}"
    doubt = reader.one(FINDINGS, code="program_on_doubtful_model", subject=best["comparison"])
    caution = sentences(
        doubt.get("message"),
        f"“{top['program']}” reaches {uptime(top['availability'])}, but assumes its own repair time."
        if top is not best
        else None,
        None if best["scenario"] == BASE_SCENARIO else f"For the scenario {best['scenario']}.",
    )
    headline = "Plan no stops" if is_idle else f"Follow “{best['program']}”: {counted(best['stops'], 'stop')}"
    return headline, f"{detail}.", caution


def _program_cell(program: Row) -> Cell:
    caution = "passes a limit" if program["is_within_limits"] is False else None
    return Cell(program["program"], sentences(program["reason"], program["departure"]), caution=caution)


def blocks(reader: Reader) -> Iterator[Block]:
    comparisons = reader.names(PROGRAMS, "comparison", _MOST_COMPARISONS)
    yield Note(comparisons.omission_note("comparisons"))
    for place, comparison in enumerate(comparisons.rows):
        ranked, idle = _rank_programs(reader, comparison["name"])
        best = ranked.rows[0]
        yield Heading(comparison["name"], f"programs-{place}")
        yield from grid(
            "",
            ranked,
            GridColumn("Program", _program_cell),
            number("Availability", "availability", uptime),
            *(
                [number("Same repair times, no stops", "no_stops_availability", uptime)]
                if any(_has_own_repair_time(row, idle) for row in ranked.rows)
                else []
            ),
            number("Stops", "stops", whole),
            number("Planned downtime", "stop_hours", hours),
            number("Repair downtime", "repair_hours", hours),
            number("Failures", "failures", about),
            number(reader.heading_with_currency("Cost"), "cost"),
            intro=sentences(
                f"For the system “{best['system']}” over {period(best['horizon_hours'])}, from new.",
                "Failures are by Jiang's approximation." if best["renewal"] == "jiang" else None,
            ),
        )
        yield from _risks(reader, ranked.rows)
        stopping = Excerpt.among([row for row in ranked.rows if row["stops"]], _MOST_CALENDARS, PROGRAMS)
        if stopping.rows:
            key = "Each mark is a renewal: solid if the system stops for it, hollow if it keeps running."
            yield Note(sentences(key, stopping.omission_note("calendars")))
            yield Beside([_calendar(reader, program) for program in stopping.rows])


def _risks(reader: Reader, programs: list[Row]) -> Iterator[Block]:
    """Each program with the components that it leaves above the low band."""
    rows = reader.query(
        """
        select program, max(risk_index) as risk_index, arg_max(risk_band, risk_index) as risk_band,
            min(risk_note) as risk_note,
            list(component order by risk_index desc, component) filter (risk_band = 'high') as high,
            list(component order by risk_index desc, component) filter (risk_band = 'medium') as medium
        from results.program_components where comparison = ? and renewal = ? and risk_index is not null
        group by program order by risk_index, program
        """,
        *(programs[0]["comparison"], programs[0]["renewal"]),
    )

    def highest(row: Row) -> Cell:
        return Cell(f"{row['risk_index']:.3f}", row["risk_band"], tone=_RISK_TONES[row["risk_band"]])

    yield from grid(
        "Risk index",
        Excerpt.among(rows, _MOST_PROGRAMS, PROGRAM_COMPONENTS),
        words("Program", "program", note="risk_note"),
        GridColumn("Highest index", highest, is_number=True),
        words(f"High risk: {HIGH_RISK} or more", "high", listing),
        words(f"Medium risk: from {MEDIUM_RISK}", "medium", listing),
        intro="The chance of failing between renewals, times the consequence, over the acceptable risk.",
    )


def _calendar(reader: Reader, program: Row) -> Timeline:
    stops = reader.query(
        f"""
        select unit, ends_at_hours, is_shutdown, count(distinct unit) over () as units
        from results.program_stops where comparison = ? and program = ?
        qualify dense_rank() over (order by unit) <= {_MOST_UNITS}
            and dense_rank() over (order by ends_at_hours) <= {_MOST_STOPS}
        order by unit, ends_at_hours
        """,
        *(program["comparison"], program["program"]),
    )
    is_cut = program["stops"] > _MOST_STOPS and stops
    span = max(stop["ends_at_hours"] for stop in stops) if is_cut else program["horizon_hours"]
    tracks: dict[str, list[tuple[float, bool]]] = {}
    for stop in stops:
        tracks.setdefault(stop["unit"], []).append((stop["ends_at_hours"] / span, stop["is_shutdown"]))
    units = stops[0]["units"] if stops else 0
    note = sentences(
        f"Showing {len(tracks)} of {units:,} units." if len(tracks) < units else None,
        f"Showing {_MOST_STOPS} of {program['stops']:,} stops." if is_cut else None,
    )
    return Timeline(
        program["program"], tracks, ["0", *(period(span * third / 3) for third in (1, 2, 3))], note
    )
