"""Reading PNML: the ISO grammar, PIPE's labels for stochastic nets, and Meantime's own."""

import json
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from models.petri.errors import NetError
from models.petri.expression import quoted, rewritten
from transforms.common.xml import Understood, list_unknown_markup
from transforms.studies.nets.foreign import (
    Definition,
    NetFile,
    add_arc,
    add_guard,
    constant,
    exponential,
    whole,
)

TOOL = "meantime"

_ARC_KINDS = {"normal": ("inputs",), "inhibitor": ("inhibitors",), "read": ("inputs", "outputs")}
_ARC_KINDS |= {"inhibition": _ARC_KINDS["inhibitor"], "test": _ARC_KINDS["read"]}

_OBJECTS = "page place transition arc referencePlace referenceTransition toolspecific"
_TIMING = ("timed", "rate", "priority", "infiniteServer")
_LABELS = ("initialMarking", "capacity", "inscription", "type", "arctype", *_TIMING)
_GRAMMAR = {
    "pnml": Understood("*chemaLocation", "net"),
    "net": Understood("id type", _OBJECTS),
    "page": Understood("id", _OBJECTS),
    "place": Understood("id", "initialMarking capacity toolspecific"),
    "transition": Understood("id", " ".join((*_TIMING, "toolspecific"))),
    "arc": Understood("id source target type", "inscription type arctype toolspecific"),
    **dict.fromkeys(("referencePlace", "referenceTransition"), Understood("id ref")),
    **dict.fromkeys(_LABELS, Understood("value", "text value")),
}
# PIPE's token classes matter only through the markings, which are refused if they use several.
_COSMETIC = ("name", "graphics", "orientation", "arcpath", "tagged", "labels", "token", "tokenclass")


def read_pnml(root: Element, unit_hours: float) -> NetFile:
    nets = list(root.iter("net"))
    if len(nets) != 1:
        raise NetError(f"it holds {len(nets)} nets. Save one net to a file of its own.")
    objects = list(_objects(nets[0]))
    if any(
        each.find(label) is not None for each in objects for label in ("hlinitialMarking", "hlinscription")
    ):
        raise NetError("it is a coloured net. Unfold it to a place/transition net in the tool that made it.")
    places, transitions = (_by_name(objects, tag) for tag in ("place", "transition"))
    names = {node.get("id", ""): name for nodes in (places, transitions) for name, node in nodes.items()}
    if len(names) < len(places) + len(transitions):
        raise NetError("two of its nodes have one id. Give each its own.")
    definitions = {name: _read_own_settings(element) for name, element in transitions.items()}
    place_ids = {element.get("id", "") for element in places.values()}
    references = {each.get("id", ""): each.get("ref", "") for each in objects if each.get("ref")}
    for arc in (each for each in objects if each.tag == "arc"):
        _connect(arc, names, place_ids, references, definitions)
    meanings = {identifier: quoted(names[identifier]) for identifier in place_ids}
    for name, element in transitions.items():
        definitions[name] |= _read_timing(name, element, definitions[name], meanings, unit_hours)
    for name, element in places.items():
        _limit(name, whole(_label(element, "capacity") or "0", f"The capacity of '{name}'"), definitions)
    marking = {
        name: _count(element, "initialMarking", 0, f"The marking of '{name}'")
        for name, element in places.items()
    }
    definition = _read_own_settings(nets[0]) | {"places": marking, "transitions": definitions}
    return NetFile(definition, list(dict.fromkeys(_unsupported_features(root, transitions))))


def _unsupported_features(root: Element, transitions: dict[str, Element]) -> Iterator[str]:
    yield from list_unknown_markup(root, _GRAMMAR, _COSMETIC) if root.tag in _GRAMMAR else [f"<{root.tag}>"]
    for owner in root.iter():
        for tool in (each.get("tool") for each in owner.findall("toolspecific")):
            if tool != TOOL or owner.tag not in ("net", "transition"):
                yield f'<toolspecific tool="{tool}"> of a <{owner.tag}>'
    for name, element in transitions.items():
        if not _label(element, "timed"):
            yield from (
                f"<{tag}> in '{name}', which has no <timed>" for tag in _TIMING if _label(element, tag)
            )


def _objects(net: Element) -> Iterator[Element]:
    for page in (net, *net.iter("page")):
        yield from page


def _label(element: Element, name: str) -> str | None:
    label = element.find(name)
    if label is None:
        return None
    return (
        label.findtext("text") or label.findtext("value") or label.get("value") or label.text or ""
    ).strip()


def _by_name(objects: list[Element], tag: str) -> dict[str, Element]:
    """A name that several nodes share is followed by the id."""
    named = [(_label(each, "name") or each.get("id", ""), each) for each in objects if each.tag == tag]
    uses = Counter(name for name, _ in named)
    nodes = {name if uses[name] == 1 else f"{name} ({each.get('id')})": each for name, each in named}
    if len(nodes) < len(named):
        raise NetError(f"two of its {tag}s have one name and id. Give each its own.")
    return nodes


def _read_own_settings(element: Element) -> Definition:
    text = element.findtext(f"toolspecific[@tool='{TOOL}']/settings") or "{}"
    try:
        settings = json.loads(text)
    except (ValueError, RecursionError):
        settings = None
    if not isinstance(settings, dict) or settings.keys() & {"inputs", "outputs", "inhibitors"}:
        raise NetError(f"Meantime's settings for '{element.get('id')}' are damaged. Export the net again.")
    return settings


def _count(element: Element, label: str, default: int, what: str) -> int:
    """PIPE writes a token class before each count, as in "Default,2"."""
    parts = (_label(element, label) or str(default)).split(",")
    if any(whole(text, what) for text in parts[3::2]) or (len(parts) > 1 and len(parts) % 2):
        raise NetError(f"{what} has tokens of several colours. Use one class of token.")
    return whole(parts[:2][-1], what)


def _connect(
    arc: Element, names: dict[str, str], places: set[str], references: dict[str, str], transitions: Definition
) -> None:
    what, ends = f"Arc '{arc.get('id')}'", [arc.get("source", ""), arc.get("target", "")]
    for _ in references:
        ends = [references.get(end, end) for end in ends]
    source, target = ends
    if source not in names or target not in names or (source in places) == (target in places):
        raise NetError(f"{what} runs from '{source}' to '{target}'. It must join a place and a transition.")
    kind = (_label(arc, "type") or _label(arc, "arctype") or arc.get("type") or "normal").lower()
    if kind not in _ARC_KINDS:
        raise NetError(f"{what} is of type '{kind}'. Use normal, inhibitor or read arcs.")
    place, transition = (source, target) if source in places else (target, source)
    weight = _count(arc, "inscription", 1, f"The weight of arc '{arc.get('id')}'")
    for arcs in ("outputs",) if kind == "normal" and place == target else _ARC_KINDS[kind]:
        add_arc(transitions[names[transition]], arcs, names[place], weight)


def _read_timing(
    name: str, element: Element, known: Definition, ids: dict[str, str], unit_hours: float
) -> Definition:
    timed, rate = _read_flag(name, element, "timed"), rewritten(_label(element, "rate") or "1", ids)
    if timed:
        servers = None if _read_flag(name, element, "infiniteServer") else 1
        return exponential(rate, servers, known.get("inputs", {}), unit_hours)
    if timed is not None:
        priority = whole(_label(element, "priority") or "1", f"The priority of '{name}'")
        return {"weight": constant(rate, f"The weight of '{name}'"), "priority": priority}
    return {}


def _read_flag(name: str, element: Element, label: str) -> bool | None:
    written = (_label(element, label) or "").lower()
    if written not in ("", "true", "false", "1", "0"):
        raise NetError(f"<{label}> of '{name}' is '{written}'. Give true or false.")
    return written in ("true", "1") if written else None


def _limit(place: str, capacity: int, transitions: Definition) -> None:
    for transition in transitions.values() if capacity else ():
        gain = transition.get("outputs", {}).get(place, 0) - transition.get("inputs", {}).get(place, 0)
        if gain > 0:
            add_guard(transition, f"{quoted(place)} <= {capacity - gain}")
