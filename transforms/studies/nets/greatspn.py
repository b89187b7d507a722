"""Reading GreatSPN's project files (PNPRO), which hold the timing that its PNML export leaves out."""

import re
from collections import Counter
from xml.etree.ElementTree import Element

from models.petri.errors import NetError, unknown_name
from transforms.common.xml import Understood, list_unknown_markup
from transforms.studies.nets.foreign import Definition, NetFile, add_arc, constant, exponential, whole
from transforms.studies.nets.settings import NetSettings
from transforms.studies.nets.templates import NamedValues

_ARC_KINDS = {"INPUT": "inputs", "OUTPUT": "outputs", "INHIBITOR": "inhibitors"}

_DRAWING = "x y *-x *-y *-k rotation magnets *-magnet broken alt-name-fn superposition-tags shared"
_GRAMMAR = {
    "project": Understood("name version", "gspn measures"),
    "gspn": Understood("name zoom show-* view-*", "nodes edges"),
    "nodes": Understood("", "place transition constant template"),
    "edges": Understood("", "arc"),
    "place": Understood(f"name marking domain type {_DRAWING}"),
    "transition": Understood(f"name type delay nservers weight priority guard {_DRAWING}"),
    "constant": Understood(f"name value consttype domain {_DRAWING}"),
    "template": Understood(f"name type last-binding {_DRAWING}"),
    "arc": Understood(f"kind head tail mult {_DRAWING}"),
}
_COSMETIC = ("point", "text-box", "resource-list")


def read_pnpro(root: Element, settings: NetSettings) -> NetFile:
    """A marking or a delay that the settings replace need not be readable in the file."""
    nets = root.findall("gspn")
    if len(nets) != 1:
        raise NetError(f"it holds {len(nets)} nets. Save one net to a project of its own.")
    net, values = nets[0], NamedValues(root, nets[0], settings.parameters)
    for tag in ("place", "transition"):
        if twice := [
            name for name, count in Counter(each.get("name") for each in net.iter(tag)).items() if count > 1
        ]:
            raise NetError(f"two of its {tag}s are called '{twice[0]}'. Rename one.")
    places = {}
    for each in net.iter("place"):
        name = each.get("name", "")
        if each.get("domain") or each.get("type", "DISCRETE") != "DISCRETE":
            raise NetError(f"place '{name}' is coloured or fluid. Unfold the net in GreatSPN.")
        marking = "0" if name in settings.places else values.filled_in(each.get("marking") or "0")
        places[name] = whole(marking, f"The marking of '{name}'")
    elements = {each.get("name", ""): each for each in net.iter("transition")}
    transitions: Definition = {name: {} for name in elements}
    for arc in net.iter("arc"):
        kind, head, tail = (arc.get(key, "") for key in ("kind", "head", "tail"))
        place, name = (head, tail) if kind == "OUTPUT" else (tail, head)
        if kind not in _ARC_KINDS:
            raise NetError(
                f"the arc from '{tail}' to '{head}' is of kind '{kind}'. Use {', '.join(_ARC_KINDS)}."
            )
        if name not in transitions:
            raise NetError(unknown_name(f"transition for the {kind} arc at", name, transitions))
        weight = whole(
            values.filled_in(arc.get("mult", "1")), f"The weight of the arc from '{tail}' to '{head}'"
        )
        add_arc(transitions[name], _ARC_KINDS[kind], place, weight)
    for name, element in elements.items():
        is_replaced = name in settings.transitions and settings.transitions[name].delay is not None
        inputs = transitions[name].get("inputs", {})
        transitions[name] |= _read_timing(
            element, inputs, values, settings.time_unit, is_replaced=is_replaced
        )
        if element.get("guard", "True") != "True":
            transitions[name]["guard"] = values.filled_in(element.attrib["guard"])
    measures = [f"the measure '{each.get('expr')}'" for each in root.iterfind("measures//formula[@expr]")]
    unread = [*list_unknown_markup(root, _GRAMMAR, _COSMETIC), *measures]
    return NetFile({"places": places, "transitions": transitions}, unread, values.from_file, values.disputed)


def _read_timing(
    element: Element, inputs: dict[str, int], values: NamedValues, unit_hours: float, *, is_replaced: bool
) -> Definition:
    name, kind, delay = element.get("name"), element.get("type"), element.get("delay", "1")

    def read(attribute: str, default: str) -> str:
        return values.filled_in(element.get(attribute, default))

    if kind == "IMM":
        return {
            "weight": constant(read("weight", "1"), f"The weight of '{name}'"),
            "priority": whole(read("priority", "1"), f"The priority of '{name}'"),
        }
    if kind == "EXP":
        servers = read("nservers", "Infinite")
        count = None if servers == "Infinite" else whole(servers, f"The number of servers of '{name}'")
        if count is not None and count < 1:
            raise NetError(f"transition '{name}' has {count} servers. Give 1 or more, or Infinite.")
        rate = (
            "1"
            if is_replaced and "#" not in delay and values.unbound_template(delay)
            else values.filled_in(delay)
        )
        return exponential(rate, count, inputs, unit_hours)
    if kind != "CONT" and is_replaced:
        return {}
    if kind != "CONT" and (fixed := re.fullmatch(r"I\[(.+)\]", delay.strip())):
        hours = constant(values.filled_in(fixed[1]), f"The delay of '{name}'") * unit_hours
        return {"delay": {"distribution": "fixed", "hours": hours}}
    raise NetError(
        f"transition '{name}' is {kind}, with the delay '{delay}'. Only EXP, IMM and I[...] can be read."
    )
