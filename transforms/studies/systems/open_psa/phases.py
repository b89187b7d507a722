"""`define-alignment`: the phases, such as an overhaul, among which a plant shares its time."""

import math
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.names import Definition, Namespace, contents, truth


class Phase(NamedTuple):
    """`houses` gives the state of every house event that any phase of the alignment sets."""

    name: str
    time_fraction: float
    houses: dict[str, bool]


def read_phases(
    alignments: Namespace, wanted: str | None, events: Namespace, houses: Mapping[str, bool]
) -> list[Phase]:
    """`houses` holds each house event's state where a phase does not set it."""
    known = alignments.definitions
    if wanted is not None and wanted not in known:
        raise StudyError(f"The tree has no alignment '{wanted}'. {suggestion(wanted, known)}")
    if wanted is None and len(known) > 1:
        raise StudyError(
            f"The tree has {len(known)} alignments. Name one with alignment. {suggestion('', known)}"
        )
    if not known:
        return []
    alignment = known[wanted or next(iter(known))]
    phases = [_phase(each, alignment, events, houses) for each in alignment.element.findall("define-phase")]
    if len({phase.name for phase in phases}) < len(phases):
        raise StudyError(f"Two phases of '{alignment.name}' have one name. Rename one.")
    if not math.isclose(total := sum(phase.time_fraction for phase in phases), 1, abs_tol=1e-4):
        raise StudyError(
            f"The time fractions of '{alignment.name}' add up to {total:g}, and must add up to 1."
        )
    unchanged = {name: houses[name] for phase in phases for name in phase.houses}
    return [Phase(name, fraction / total, unchanged | own) for name, fraction, own in phases]


def _phase(element: Element, alignment: Definition, events: Namespace, houses: Mapping[str, bool]) -> Phase:
    name, written = element.get("name", ""), element.get("time-fraction", "")
    try:
        fraction = float(written)
    except ValueError:
        fraction = math.nan
    if not 0 <= fraction <= 1:
        raise StudyError(f"The phase '{name}' needs a time-fraction from 0 to 1, not '{written}'.")
    states = {}
    for instruction in contents(element):
        if instruction.tag != "set-house-event":
            raise StudyError(
                f"In the phase '{name}', <{instruction.tag}> is not supported. Set a house event."
            )
        if (house := events.resolve(instruction, alignment.scope)) not in houses:
            raise StudyError(
                f"The phase '{name}' sets '{house}', which is no house event. {suggestion(house, houses)}"
            )
        if len(values := contents(instruction)) != 1:
            raise StudyError(f"In the phase '{name}', <set-house-event> needs one <constant>.")
        states[house] = truth(values[0], name)
    return Phase(name, fraction, states)
