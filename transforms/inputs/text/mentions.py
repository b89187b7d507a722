"""The parts that a clause names."""

from dataclasses import dataclass, replace
from itertools import pairwise

from transforms.inputs.text.clauses import Clause, NounGroup
from transforms.inputs.text.vocabulary import MACHINE_FAMILY, Place, Term

# How sure each way of finding a part is. These rank the readings, and are not measured chances.
SURE, _ONE_OF_SEVERAL, _IMPLIED, UNLISTED = 0.9, 0.75, 0.6, 0.4
_FAMILIES_WITH_OIL = (MACHINE_FAMILY, "drive")
_MOST_QUALIFIERS = 2


@dataclass(slots=True)
class Mention:
    """`fault` is a failure mode, or "" for a fault of no stated kind."""

    name: str | None
    head: Term | None
    confidence: float
    places: list[Place]
    work: str | None = None
    fault: str | None = None
    is_sound: bool = False

    @property
    def is_machine(self) -> bool:
        return self.head is not None and self.head.family == MACHINE_FAMILY


def _head_index(nouns: list[Term], clause: Clause) -> int | None:
    """The index of a compound's head noun.

    An English compound ends in its head: a "cooler fan" is a fan. "engine oil leak" is the engine's.
    """
    last = len(nouns) - 1
    if nouns[last].noun == "substance" and not clause.faults and {"replace", "service"} & set(clause.work):
        return last
    for at in range(last, -1, -1):
        if nouns[at].noun == "part":
            # To replace a "pump doohickey" is not to replace the pump.
            may_go_on = at == last - 1 and (nouns[at].family == MACHINE_FAMILY or clause.faults)
            return last if may_go_on and _may_be_part(nouns[last]) else at
    return None


def _may_be_part(term: Term) -> bool:
    return term.noun == "unknown" and len(term.name) > 4 and not term.name.endswith(("ed", "ing", "ly"))


def _share_head(groups: list[NounGroup]) -> None:
    """Completes "engine and gearbox oil" and "oil and fuel filters"."""
    for later, earlier in pairwise(reversed(groups)):
        if not later.is_conjoined or earlier.nouns[1:]:
            continue
        own, peer, head = earlier.nouns[0], later.nouns[0], later.nouns[-1]
        if own.noun == "substance" and head.family == "filter" and head.is_plural and " " in head.name:
            earlier.nouns.append(replace(head, name=head.name.split()[-1]))
        elif len(later.nouns) == 2:
            is_consumable = head.noun == "substance" or head.family == "filter"
            are_holders = own.family in _FAMILIES_WITH_OIL and peer.noun == "part" and is_consumable
            if are_holders or (own.noun == peer.noun != "part" and own.name != peer.name):
                earlier.nouns.append(head)


def _compound_name(nouns: list[Term], head: int) -> str:
    own = nouns[head].name
    if not head:
        return own
    names = [noun.name for noun in nouns[:head] if noun.noun not in (None, "unknown") and noun.name != own]
    return " ".join([*dict.fromkeys(names[-_MOST_QUALIFIERS:]), own])


def _mention(nouns: list[Term], head: int, places: list[Place], has_rival: bool) -> Mention:
    is_sure = not has_rival and head == len(nouns) - 1
    confidence = UNLISTED if nouns[head].noun == "unknown" else SURE if is_sure else _ONE_OF_SEVERAL
    return Mention(_compound_name(nouns, head), nouns[head], confidence, places)


def parts_of(clause: Clause) -> list[Mention]:
    """The first group of nouns with a part, and those joined to it by "and"."""
    if len(clause.groups) > 1:
        _share_head(clause.groups)
    chosen: list[tuple[NounGroup, int]] = []
    rival: tuple[NounGroup, int] | None = None
    for group in clause.groups:
        if (head := _head_index(group.nouns, clause)) is None:
            continue
        if chosen and not (group.is_conjoined and group.is_object == chosen[0][0].is_object):
            rival = group, head
            break
        chosen.append((group, head))
    if len(chosen) != 1:
        return [
            _mention(group.nouns, head, group.places or chosen[0][0].places, bool(rival))
            for group, head in chosen
        ]
    [(group, head)] = chosen
    places = group.places if group.places and rival else clause.places
    mention = _mention(group.nouns, head, places, bool(rival))
    if rival and not rival[0].is_object and " " not in (mention.name or ""):
        # "bearing on motor" is the "motor bearing".
        mention.name = _compound_name([rival[0].nouns[rival[1]], group.nouns[head]], 1)
    return [mention]


def guessed_part(clauses: list[Clause], has_work_or_fault: bool) -> Mention:
    """With no listed part: an unlisted word that is worked on or has a fault, else a system."""
    groups = [group for clause in clauses for group in clause.groups]
    places = [place for clause in clauses for place in clause.places]
    unlisted = [group.nouns for group in groups if group.is_object and group.nouns[-1].noun == "unknown"]
    system = next((noun.system for group in groups for noun in group.nouns if noun.system), None)
    if unlisted and has_work_or_fault and (unlisted[0][0].noun != "unknown" or not system):
        return Mention(_compound_name(unlisted[0], len(unlisted[0]) - 1), None, UNLISTED, places)
    return Mention(system, None, _IMPLIED, places if system else [])
