"""Each system's structure, how available it is, and the units on which that depends."""

from collections.abc import Iterator

from flows.presentation.report.blocks import (
    Bar,
    Bars,
    Beside,
    Block,
    Card,
    GridColumn,
    Heading,
    Note,
    grid,
    number,
    words,
)
from flows.presentation.report.like_units import group_like_units, units_named
from flows.presentation.report.reader import Excerpt, Reader, Row
from flows.presentation.report.sections import protection
from flows.presentation.report.structure import structure
from transforms.common.findings import sentences
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import hours, period, rounded, share, uptime, whole
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.systems import CUT_SETS, IMPORTANCE, SYSTEMS

_MOST_SYSTEMS, _MOST_BARS, _MOST_SCENARIOS = 6, 8, 8
_MOST_READ = 2000
_WEAK_SHARE = 0.1


def _least_available(reader: Reader) -> Excerpt:
    return reader.top(SYSTEMS, _MOST_SYSTEMS, "unavailability desc", scenario=BASE_SCENARIO)


def cards(reader: Reader) -> Iterator[Card]:
    for place, system in enumerate(_least_available(reader).rows):
        key = {"system": system["system"], "scenario": BASE_SCENARIO}
        if weakest := reader.one(IMPORTANCE, "criticality desc", "criticality > 0", **key):
            gain = f"{share(weakest['criticality'])} of the system's {system['importance_basis']}"
            headline, detail = f"Look first at {weakest['unit']}", f"Were it perfect, {gain} would go."
            if protection.is_proof_tested(system):
                detail = f"{detail} PFDavg is {rounded(system['pfd_avg'])}, {protection.sil_range(system)}."
            yield Card(f"System: {system['system']}", headline, detail, anchor=f"system-{place}")


def blocks(reader: Reader) -> Iterator[Block]:
    systems = _least_available(reader)
    yield Note(systems.omission_note("systems, the least available first"))
    for place, system in enumerate(systems.rows):
        key = {"system": system["system"], "scenario": BASE_SCENARIO}
        important = reader.top(IMPORTANCE, _MOST_READ, "criticality desc", "criticality > 0", **key)
        drawn = reader.query("select member from results.block_members where system = ?", system["system"])
        weak = {row["unit"] for row in important.rows if row["criticality"] >= _WEAK_SHARE}
        weak &= {row["member"] for row in drawn}
        has_events = bool(reader.one(IMPORTANCE, where="component is null", **key))
        yield Heading(system["system"], f"system-{place}")
        yield Beside(list(_tiles(system, has_events=has_events)), "tiles")
        yield Note(system["reason"])
        yield from structure(reader, system, weak)
        if weak:
            yield Note(
                f"Orange units each account for {share(_WEAK_SHARE)} or more of the chance of being down."
            )
        panels = [*protection.pfd_chart(reader, system), *_importance(system, important)]
        yield Beside([*panels, *_cut_sets(reader, system)])
        yield from _worths(reader, system)
        yield from protection.phases(reader, system)
        yield from _scenarios(reader, system)


def _tiles(system: Row, *, has_events: bool) -> Iterator[Card]:
    """A system's headline figures.

    A fault tree's own chances may be per demand, so they are not turned into hours.
    """
    down = system["unavailability"]
    if protection.is_proof_tested(system):
        yield from protection.pfd_tiles(system)
    elif down is not None and has_events:
        yield Card("Chance of the top event", rounded(down))
    elif down is not None:
        detail = f"Down {hours(down * HOURS_PER_YEAR)} in a year of running (unavailability {rounded(down)})."
        yield Card("Availability", uptime(system["availability"]), detail)
    yield from protection.common_cause_tile(system)
    if (
        system["reliability"] is not None
        and system["mission_hours"]
        and not protection.is_proof_tested(system)
    ):
        label = f"Chance of no outage in {period(system['mission_hours'])} of running"
        yield Card(label, uptime(system["reliability"]), "From new, with today's renewals and no repairs.")
    ways = system["cut_sets"]
    yield Card("Units", whole(system["units"]), None if ways is None else f"Minimal cut sets: {whole(ways)}.")


def _importance(system: Row, important: Excerpt) -> Iterator[Bars]:
    groups = group_like_units(important.rows, "unit", lambda row: rounded(row["criticality"], 6))[:_MOST_BARS]
    if not groups:
        return
    greatest = important.rows[0]["criticality"]
    bars = [
        Bar(
            units_named(group),
            share(group[0]["criticality"]) + (" each" if len(group) > 1 else ""),
            group[0]["criticality"] / greatest,
        )
        for group in groups
    ]
    meaning = f"The share of the system's {system['importance_basis']} that one perfect unit would remove."
    cut = Excerpt([row for group in groups for row in group], important.total, IMPORTANCE).omission_note(
        "units"
    )
    yield Bars("Units that matter most", bars, sentences(meaning, cut))


def _cut_sets(reader: Reader, system: Row) -> Iterator[Bars]:
    key = {"system": system["system"], "scenario": BASE_SCENARIO}
    found = reader.top(CUT_SETS, _MOST_READ, where="probability > 0", **key)
    groups = group_like_units(found.rows, "units", lambda row: rounded(row["probability"], 6))[:_MOST_BARS]
    # Cut sets of one unit each would only repeat the importances.
    if not any(first["size"] > 1 for first, *_ in groups):
        return
    bars = [
        Bar(
            first["units"] + (f", and {len(rest):,} like it" if rest else ""),
            f"1 in {rounded(1 / first['probability'], 2)}{' each' if rest else ''}",
            first["probability"] / found.rows[0]["probability"],
        )
        for first, *rest in groups
    ]
    shown, total = sum(map(len, groups)), system["cut_sets"] or found.total
    cut = f"Showing {shown:,} of {whole(total)} cut sets." if total > shown else None
    yield Bars("Likeliest ways to go down", bars, sentences("The chance that these are all down.", cut))


def _worths(reader: Reader, system: Row) -> Iterator[Block]:
    key = {"system": system["system"], "scenario": BASE_SCENARIO}
    found = reader.top(
        IMPORTANCE, _MOST_READ, "criticality desc", "risk_achievement_worth is not null", **key
    )
    groups = group_like_units(found.rows, "unit", lambda row: rounded(row["criticality"], 6))
    rows = [group[0] | {"unit": units_named(group)} for group in groups[:_MOST_BARS]]
    yield from grid(
        "Risk worth",
        Excerpt(rows, found.total - sum(len(group) - 1 for group in groups[:_MOST_BARS]), IMPORTANCE),
        words("Unit", "unit"),
        number("Chance it is down", "probability"),
        number("Achievement worth", "risk_achievement_worth"),
        GridColumn("Reduction worth", _reduction_worth, is_number=True),
        intro=f"The factor by which the system's {system['importance_basis']} rises while one unit is down "
        "(achievement), and by which it would fall if that unit never failed (reduction).",
    )


def _reduction_worth(row: Row) -> str:
    return "unlimited" if row["risk_reduction_worth"] is None else rounded(row["risk_reduction_worth"])


def _scenarios(reader: Reader, system: Row) -> Iterator[Block]:
    scenarios = reader.top(SYSTEMS, _MOST_SCENARIOS, "scenario <> 'base'", system=system["system"])
    if scenarios.total > 1:
        yield from grid(
            "Scenarios",
            scenarios,
            words("Scenario", "scenario"),
            number("PFDavg", "pfd_avg")
            if protection.is_proof_tested(system)
            else number("Availability", "availability", uptime),
            number("Chance of no outage", "reliability", uptime),
        )
