"""A whole fault tree from its files."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from models.system.common_cause import CommonCauseGroup
from models.system.structure import CycleError, Gate, Structure, bottom_up
from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.documents import ALIGNMENTS, EVENTS, Documents, Files, Placed
from transforms.studies.systems.open_psa.expressions import Law, LawReader
from transforms.studies.systems.open_psa.formulas import Formula, constant_gate
from transforms.studies.systems.open_psa.groups import member_elements, read_group
from transforms.studies.systems.open_psa.names import Namespace, truth
from transforms.studies.systems.open_psa.phases import Phase, read_phases


class FaultTree(NamedTuple):
    """`structure` has the house events in their stated states, and no common causes yet.

    `kinds` holds each named gate's connective, and `laws` the probability of each basic event that has one.
    """

    structure: Structure
    kinds: dict[str, str]
    laws: dict[str, Law]
    groups: list[CommonCauseGroup]
    phases: list[Phase]
    unread: list[str]


def read_open_psa(
    files: Files, listed: Sequence[str], top: str | None = None, alignment: str | None = None
) -> FaultTree:
    """`files` holds the `listed` files and all that they include."""
    documents = Documents(files, listed)
    events, parameters, groups, alignments = Namespace(), Namespace(), Namespace(), Namespace()
    by_tag = dict.fromkeys(EVENTS, events) | dict.fromkeys(ALIGNMENTS, alignments)
    by_tag |= {"define-parameter": parameters, "define-CCF-group": groups}
    named = [(by_tag[each.element.tag].add(*each), each) for each in documents.definitions]
    members = {
        name: _members(name, each, groups, events)
        for name, each in named
        if each.element.tag == "define-CCF-group"
    }
    if twice := [
        n for n, count in Counter(n for each in members.values() for n in each).items() if count > 1
    ]:
        raise StudyError(
            f"'{twice[0]}' is listed twice in common-cause groups. An event can be in one, once."
        )

    houses = {
        each.name: each.body is not None and truth(each.body, each.name)
        for each in events.definitions.values()
        if each.element.tag == "define-house-event"
    }
    gates = {name: constant_gate(is_true) for name, is_true in houses.items()}
    kinds = {
        each.name: Formula(each, events, gates).read()
        for each in events.definitions.values()
        if each.element.tag == "define-gate"
    }
    try:
        list(bottom_up(gates, lambda name: gates[name].inputs if name in gates else ()))
    except CycleError as error:
        raise StudyError(f"In {', '.join(listed)} {error}") from None
    structure = Structure(_choose_top_gate(top, list(kinds), gates), gates)

    reader, units = LawReader(parameters), set(structure.units)
    basic = (events.definitions[unit] for unit in structure.units if unit in events.definitions)
    laws = {
        each.name: reader.read(each.name, each.body, each.scope) for each in basic if each.body is not None
    }
    used = []
    for name, listing in members.items():
        group, law = read_group(groups.definitions[name], listing, reader)
        if reached := [member for member in listing if member in units]:
            used.append(group)
            laws |= dict.fromkeys(reached, law)
    phases = [
        phase._replace(houses={name: on for name, on in phase.houses.items() if name in structure.reached})
        for phase in read_phases(alignments, alignment, events, houses)
    ]
    kinds = {name: kinds[name] for name in structure.reached if name in kinds}
    return FaultTree(structure, kinds, laws, used, [each for each in phases if each.houses], documents.unread)


def _members(name: str, placed: Placed, groups: Namespace, events: Namespace) -> list[str]:
    """The basic events of a common-cause group. The group defines any that are not declared yet."""
    members = []
    for element in member_elements(groups.definitions[name]):
        known = events.definitions.get(events.resolve(element, placed.scope))
        if known and (known.body is not None or known.element.tag in ("define-gate", "define-house-event")):
            raise StudyError(
                f"'{known.name}' takes its probability from the common-cause group '{name}', and has a "
                "definition of its own too. Remove that definition."
            )
        members.append(known.name if known else events.add(*placed._replace(element=element)))
    return members


def _choose_top_gate(wanted: str | None, named: list[str], gates: dict[str, Gate]) -> str:
    if not named:
        raise StudyError("The model has no gate. Meantime solves fault trees, and not event trees.")
    if wanted is not None:
        if wanted not in named:
            raise StudyError(f"top '{wanted}' is not a gate of the tree. {suggestion(wanted, named)}")
        return wanted
    used = {name for gate in gates.values() for name in gate.inputs}
    roots = [name for name in named if name not in used]
    if len(roots) != 1:
        raise StudyError(f"The tree has {len(roots)} top gates. Name one with top. {suggestion('', roots)}")
    return roots[0]
