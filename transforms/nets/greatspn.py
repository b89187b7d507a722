"""Reading GreatSPN's project files (PNPRO), which hold the timing that its PNML export leaves out."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from models.petri.errors import NetError, unknown_name
from models.petri.expression import rewritten
from transforms.nets.foreign import Definition, add_arc, constant, exponential, whole

_ARC_KINDS = {"INPUT": "inputs", "OUTPUT": "outputs", "INHIBITOR": "inhibitors"}

Reader = Callable[[Element, str, str], str]


def read_pnpro(root: Element, unit_hours: float) -> Definition:
    nets = root.findall("gspn")
    if len(nets) != 1:
        raise NetError(f"it holds {len(nets)} nets. Save one net to a project of its own.")
    constants = {"True": "1", "False": "0"}
    for each in nets[0].iter("constant"):
        constants[each.get("name", "")] = repr(
            constant(rewritten(each.get("value", ""), constants), "A constant")
        )

    def read(element: Element, attribute: str, default: str) -> str:
        return rewritten(element.get(attribute, default), constants)

    places = {}
    for each in nets[0].iter("place"):
        name = each.get("name", "")
        if each.get("domain") or each.get("type", "DISCRETE") != "DISCRETE":
            raise NetError(f"place '{name}' is coloured or fluid. Unfold the net in GreatSPN.")
        places[name] = whole(read(each, "marking", "0") or "0", f"The marking of '{name}'")
    elements = {each.get("name", ""): each for each in nets[0].iter("transition")}
    transitions: Definition = {name: {} for name in elements}
    for arc in nets[0].iter("arc"):
        kind, head, tail = (arc.get(key, "") for key in ("kind", "head", "tail"))
        place, name = (head, tail) if kind == "OUTPUT" else (tail, head)
        if name not in transitions or kind not in _ARC_KINDS:
            raise NetError(unknown_name(f"transition for the {kind} arc at", name, transitions))
        weight = whole(read(arc, "mult", "1"), f"The weight of the arc from '{tail}' to '{head}'")
        add_arc(transitions[name], _ARC_KINDS[kind], place, weight)
    for name, element in elements.items():
        transitions[name] |= _timing(name, element, transitions[name].get("inputs", {}), read, unit_hours)
        if element.get("guard", "True") != "True":
            transitions[name]["guard"] = read(element, "guard", "")
    return {"places": places, "transitions": transitions}


def _timing(
    name: str, element: Element, inputs: dict[str, int], read: Reader, unit_hours: float
) -> Definition:
    kind, delay = element.get("type"), read(element, "delay", "1")
    if kind == "IMM":
        weight = constant(read(element, "weight", "1"), f"The weight of '{name}'")
        return {
            "weight": weight,
            "priority": whole(read(element, "priority", "1"), f"The priority of '{name}'"),
        }
    if kind == "EXP":
        servers = read(element, "nservers", "Infinite")
        count = None if servers == "Infinite" else whole(servers, f"The number of servers of '{name}'")
        return exponential(delay, count, inputs, unit_hours)
    if fixed := re.fullmatch(r"I\[(.+)\]", delay):
        hours = constant(fixed[1], f"The delay of '{name}'") * unit_hours
        return {"delay": {"distribution": "fixed", "hours": hours}}
    raise NetError(f"transition '{name}' has the delay '{delay}'. Only EXP, IMM and I[...] can be read.")
