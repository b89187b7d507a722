"""What a description says was done to each part, from its clauses."""

from itertools import islice, product
from typing import NamedTuple

from transforms.inputs.text.clauses import EVERY, Clause
from transforms.inputs.text.mentions import Mention, guessed_part, parts_of
from transforms.inputs.text.vocabulary import NUMBER_AXIS, Place, Vocabulary

# Where several kinds of work are stated, the first of these counts.
_WORK_BY_RANK = ("replace", "overhaul", "repair", "diagnose", "inspect", "service", "other", "prepare", None)
_RANK = {work: rank for rank, work in enumerate(_WORK_BY_RANK)}
_MENDING = frozenset({"replace", "overhaul", "repair"})
_MOST_ITEMS = 12


class Item(NamedTuple):
    """One part at one location.

    `condition` is "faulty", "sound", or None where the text does not say. `subject` is "asset" where the text
    speaks of the asset as a whole, "nothing" where it has no noun, and else "something".
    """

    part: str | None
    location: str | None
    work: str | None
    failure_mode: str | None
    condition: str | None
    is_tentative: bool
    is_plural: bool
    subject: str
    part_confidence: float | None


def _work_of(clause: Clause) -> str | None:
    if "deferrals" in clause.roles:
        return None
    if "new" in clause.roles and clause.work in ([], ["other"]) and (clause.groups or clause.work):
        return "replace"
    return min(clause.work, key=_RANK.__getitem__) if clause.work else None


def _add_to_mention(mention: Mention, work: str | None, fault: str | None, places: list[Place]) -> None:
    """Adds what else is said of the part. A failure mode is kept over a fault of no stated kind."""
    if _RANK[work] < _RANK[mention.work]:
        mention.work = work
    if fault is not None and not mention.fault:
        mention.fault = fault
    if not mention.places:
        mention.places = places


def _mentions(clauses: list[Clause]) -> list[Mention]:
    """The parts that the clauses name. A clause with none applies to the parts before it, else after it."""
    mentions: list[Mention] = []
    waiting = Mention(None, None, 0, [])
    latest = [waiting]
    for clause in clauses:
        parts, work, roles = parts_of(clause) if clause.groups else [], _work_of(clause), clause.roles
        fault = next(filter(None, clause.faults), "") if clause.faults else None
        if parts and not mentions:
            for part in parts:
                _add_to_mention(part, waiting.work, waiting.fault, part.places or waiting.places)
        elif parts and clause.follows_comma and not (work or clause.faults or roles - {"plain"}):
            # The rest of a list: "replace seal, bearing and shaft".
            is_list = any(group.is_conjoined for each in clauses for group in each.groups)
            work = latest[0].work if is_list else None
        mentions += parts
        latest = parts or latest
        for mention in latest:
            _add_to_mention(mention, work, fault, clause.places)
            if "deferrals" in roles:
                mention.work = None
            if clause.denied_faults or "sound" in roles or "no_fault" in roles:
                mention.is_sound = True
    if mentions:
        return mentions
    guess = guessed_part(clauses, waiting.fault is not None or waiting.work is not None)
    guess.work, guess.fault, guess.is_sound = waiting.work, waiting.fault, waiting.is_sound
    return [guess]


def _most_telling(mentions: list[Mention]) -> list[Mention]:
    """The mentions to keep where nothing was mended: those with a fault, else with work.

    A machine's part is preferred to the machine.
    """
    faulty = [each for each in mentions if each.fault is not None]
    told = faulty or [each for each in mentions if each.work]
    inner = [each for each in told if not each.is_machine] or told
    for mention in inner:
        mention.work = mention.work or min((each.work for each in mentions), key=_RANK.__getitem__)
    return inner or mentions[-1:]


def _without_symptoms(mentions: list[Mention]) -> list[Mention]:
    """Drop parts that only show another's fault, as the pump does in "pump noisy, replaced bearing".

    In "bearing failed, replaced pump" the bearing is the cause, and is kept.
    """
    mended = [each for each in mentions if each.work in _MENDING]
    if not mended:
        return _most_telling(mentions)
    kept = sorted(mended, key=lambda each: _RANK[each.work])
    for other in mentions:
        if other.work in _MENDING:
            continue
        same = [each for each in mended if each.head and other.head and each.head.name == other.head.name]
        is_cause = not same and other.fault is not None and not other.is_machine
        if is_cause and all(each.is_machine and str(other.name) not in str(each.name) for each in mended):
            kept.append(other)
            continue
        for mention in same or ([] if other.is_sound else mended):
            _add_to_mention(mention, None, other.fault, other.places)
        if len(same) == 1 and len(other.name or "") > len(same[0].name or ""):
            same[0].name = other.name
    return kept


def _withdraw_denied_faults(clauses: list[Clause], is_cleared: bool) -> None:
    """Unless something was mended, "no fault found" withdraws every fault, and "no leak" the leak."""
    denied = {mode for clause in clauses for mode in clause.denied_faults}
    if not any(_MENDING.intersection(clause.work) for clause in clauses):
        for clause in clauses:
            clause.faults = (
                [] if is_cleared or "" in denied else [each for each in clause.faults if each not in denied]
            )


def _locations(places: list[Place], vocabulary: Vocabulary) -> list[str | None]:
    """Values on one axis are several locations, and values on different axes one: left and right front."""
    if len(places) < 2:
        return [places[0][1] if places else None]
    by_axis: dict[str, dict[str, None]] = {}
    for axis, value in places:
        by_axis.setdefault(axis, {})[value] = None
    if len(by_axis) > 1:
        by_axis.pop(EVERY[0], None)
        order = [*vocabulary.axes.values(), NUMBER_AXIS]
        by_axis = {axis: by_axis[axis] for axis in (*order, *by_axis) if axis in by_axis}
    return [" ".join(values) for values in islice(product(*by_axis.values()), _MOST_ITEMS)]


def items_of(clauses: list[Clause], vocabulary: Vocabulary) -> list[Item]:
    """A description's items: at least one, and the most telling first."""
    roles: set[str] = set()
    has_nouns = has_denial = False
    for clause in clauses:
        roles |= clause.roles
        has_nouns = has_nouns or bool(clause.groups)
        has_denial = has_denial or bool(clause.denied_faults)
    if has_denial or "no_fault" in roles:
        _withdraw_denied_faults(clauses, "no_fault" in roles)
    subject = "something"
    if not has_nouns:
        is_asset = "asset" in roles or any("overhaul" in clause.work for clause in clauses)
        subject = "asset" if is_asset else "nothing"
    mentions = _mentions(clauses)
    items = []
    for each in _without_symptoms(mentions) if len(mentions) > 1 else mentions:
        is_sound = each.is_sound and each.work not in _MENDING
        condition = "faulty" if each.fault is not None else "sound" if is_sound else None
        is_plural = each.head is not None and each.head.is_plural
        confidence = each.confidence if each.name else None
        said = (
            each.work,
            each.fault or None,
            condition,
            "conditions" in roles,
            is_plural,
            subject,
            confidence,
        )
        for location in _locations(each.places, vocabulary):
            items.append(Item(each.name, location, *said))
    return list(dict.fromkeys(items))[:_MOST_ITEMS] if len(items) > 1 else items
