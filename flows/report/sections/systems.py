"""Each system's structure, how available it is, and the units on which that depends."""

from collections.abc import Iterator

from flows.report.blocks import Bar, Bars, Beside, Block, Card, Heading, Note, grid, number, words
from flows.report.reader import Found, Reader, Row
from flows.report.structure import structure
from flows.report.wording import counted, hours, period, rounded, share, uptime, whole
from transforms.findings import sentences
from transforms.settings import HOURS_PER_YEAR
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.systems import CUT_SETS, IMPORTANCE, SYSTEMS

_MOST_SYSTEMS, _MOST_BARS, _MOST_SCENARIOS = 6, 8, 8
_WEAK_SHARE = 0.1


def blocks(reader: Reader) -> Iterator[Block]:
    systems = reader.top(SYSTEMS, _MOST_SYSTEMS, "unavailability desc nulls last", scenario=BASE_SCENARIO)
    yield Note(systems.cut("systems, the least available first"))
    for system in systems.rows:
        key = {"system": system["system"], "scenario": BASE_SCENARIO}
        important = reader.top(IMPORTANCE, _MOST_BARS, "criticality desc", "criticality > 0", **key)
        weak = {row["unit"] for row in important.rows if row["criticality"] >= _WEAK_SHARE}
        yield Heading(system["system"])
        yield Beside(list(_tiles(system)), "tiles")
        yield Note(system["reason"])
        yield from structure(reader, system, weak)
        if weak:
            yield Note(
                f"Orange units each account for {share(_WEAK_SHARE)} or more of the chance of being down."
            )
        yield Beside([*_importance(system, important), *_cut_sets(reader, system)])
        yield from _scenarios(reader, system)


def _tiles(system: Row) -> Iterator[Card]:
    if (down := system["unavailability"]) is not None:
        detail = (
            f"Chance of being down: {rounded(down)}, or {hours(down * HOURS_PER_YEAR)} in 8,760 h of running."
        )
        yield Card("Availability", uptime(system["availability"]), detail)
    if system["reliability"] is not None and system["mission_hours"]:
        label = f"Chance of no outage in {period(system['mission_hours'])} of running"
        yield Card(label, uptime(system["reliability"]), "From new, with today's renewals and no repairs.")
    ways = system["cut_sets"]
    yield Card(
        "Units", whole(system["units"]), None if ways is None else f"{counted(ways, 'minimal cut set')}."
    )


def _importance(system: Row, important: Found) -> Iterator[Bars]:
    if not (rows := important.rows):
        return
    bars = [
        Bar(row["unit"], share(row["criticality"]), row["criticality"] / rows[0]["criticality"])
        for row in rows
    ]
    meaning = f"The share of the system's {system['importance_basis']} that a perfect unit would remove."
    yield Bars("Units that matter most", bars, sentences(meaning, important.cut()))


def _cut_sets(reader: Reader, system: Row) -> Iterator[Bars]:
    found = reader.top(
        CUT_SETS, _MOST_BARS, where="probability > 0", system=system["system"], scenario=BASE_SCENARIO
    )
    # In a series system each cut set is one unit, and this would repeat the importances.
    if not any(row["size"] > 1 for row in found.rows):
        return
    likeliest = found.rows[0]["probability"]
    bars = [
        Bar(row["units"], rounded(row["probability"], 2), row["probability"] / likeliest)
        for row in found.rows
    ]
    total = system["cut_sets"] or found.total
    cut = f"Showing {len(bars)} of {whole(total)}." if total > len(bars) else None
    yield Bars("Likeliest ways to go down", bars, sentences("The chance that these are all down.", cut))


def _scenarios(reader: Reader, system: Row) -> Iterator[Block]:
    scenarios = reader.top(SYSTEMS, _MOST_SCENARIOS, "scenario <> 'base'", system=system["system"])
    if scenarios.total > 1:
        yield from grid(
            "Scenarios",
            scenarios,
            words("Scenario", "scenario"),
            number("Availability", "availability", uptime),
            number("Chance of no outage", "reliability", uptime),
        )
