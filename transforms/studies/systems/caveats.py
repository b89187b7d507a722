"""What a system's figures assume, and what in its description deserves a second look."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from transforms.common.findings import Finding
from transforms.common.wording import listing
from transforms.common.xml import not_read
from transforms.reliability.components.profiles import Profile
from transforms.studies.systems.layout import SystemLayout

# Below this, the mission's average understates the long run's by more than rounding would excuse.
_LEAST_EXPOSURE = 0.9


def findings_about(system: str, layout: SystemLayout) -> Iterator[Finding]:
    settings, reached = layout.settings, set(layout.structure.names)
    units = (unit for name, entry in settings.units.items() for unit in entry.unit_names(name))
    if unused := [name for name in (*settings.blocks, *units) if name not in reached]:
        message = f"The top does not reach {listing(unused)}, so they are left out. Add them to a block."
        yield Finding("warning", "unused_in_system", system, message)
    for block in settings.blocks:
        if twice := [name for name, count in Counter(settings.members_of(block)).items() if count > 1]:
            message = (
                f"Block '{block}' lists {listing(twice)} more than once, which means the same physical unit. "
                'For several like units, write units.NAME = { component = "...", count = 2 }.'
            )
            yield Finding("warning", "repeated_member", system, message)
    if layout.unread:
        yield not_read(system, layout.unread)
    if doubtful := [law.event for law in layout.laws.values() if law.conversion.is_doubtful]:
        message = (
            f"The probability of {listing(doubtful)} mixes years with numbers that have no unit, which are "
            "taken to be in hours. If they are in years, make them parameters with that unit."
        )
        yield Finding("warning", "unit_not_stated", system, message)
    tests = layout.proof_tests
    if short := [
        u for u in tests if min(t.exposure_ratio(layout.mission_hours) for t in tests[u]) < _LEAST_EXPOSURE
    ]:
        message = (
            f"The mission of {layout.mission_hours:,.0f} h starts from new and covers too little of the test "
            f"cycle of {listing(short)}, so the average is better than in the long run. Set mission to "
            "several whole test intervals, such as the system's service life."
        )
        yield Finding("warning", "mission_too_short", system, message)


def left_out_of_planning(study: str, layout: SystemLayout) -> list[Finding]:
    """Plans and programs treat units as independent, with failures that are seen at once."""
    parts = {
        "common causes": layout.groups,
        "phases": layout.phases,
        "proof tests": layout.unit_tests,
    }
    if not (names := [name for name, present in parts.items() if present]):
        return []
    message = (
        f"This study leaves out the system's {' and '.join(names)}, so use its availabilities only to "
        "compare its options. results.systems has the system's own figure."
    )
    return [Finding("warning", "system_simplified", study, message)]


def why_no_reliability(layout: SystemLayout) -> str | None:
    if not layout.structure.is_coherent:
        return "With NOT or XOR the top event can pass again, so its probability gives no reliability."
    if repaired := [unit for unit, law in layout.laws.items() if law.is_repaired]:
        return f"The laws of {listing(repaired, 3)} include repair, so they give no reliability."
    if layout.phases:
        return "Phases have shares of the time but no order, so they give no reliability."
    if not layout.is_timed and layout.settings.mission is None:
        return "The tree's probabilities are constant and no mission is set, so there is no reliability."
    return None


def doubted_models(profiles: Iterable[Profile]) -> dict[str, list[str]]:
    """The components whose model a trend or a poor fit rejects, by the objection."""
    doubted: dict[str, list[str]] = {}
    for each in profiles:
        if each.model and each.model.verdicts.is_rejected:
            doubted.setdefault(each.model.verdicts.objection or "", []).append(each.component)
    return doubted


def assumptions(layout: SystemLayout, profiles: dict[str, Profile]) -> Iterator[str]:
    if layout.settings.mission is None and layout.is_timed:
        yield f"No mission is set, so it is taken as {layout.mission_hours:,.0f} h."
    if "standby" in layout.kinds.values():
        yield "Spares in standby do not age, and the changeover never fails."
    if not layout.structure.is_coherent:
        yield "A cut set brings the top event about when every other unit works."
    if layout.unit_tests:
        yield "A proof test finds every failure, and tested units fail at their mean rate."
    if names := [profiles[unit].component for unit in layout.unit_tests if profiles[unit].mttr_hours is None]:
        yield f"No mttr_hours is known for {listing(names, 3)}, so repairs after a test take no time."
    if names := [law.event for law in layout.laws.values() if law.is_uncertain]:
        yield f"The random deviates of {listing(names, 3)} are taken at their means."
    planned = [each for each in profiles.values() if math.isfinite(each.todays_interval_hours)]
    if names := [each.component for each in planned if each.pm_hours is None]:
        yield f"No pm_hours is known for {listing(names, 3)}, so their planned downtime is not counted."
    if names := [
        each.component
        for each in profiles.values()
        if each.current_policy == "observed" and not each.practice.is_irregular
    ]:
        yield f"Today's interval for {listing(names)} is implied by the planned replacements in the orders."
    for objection, names in doubted_models(profiles.values()).items():
        yield f"The figures are doubtful for {listing(names, 3)}: {objection}."
