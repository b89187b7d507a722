"""Any net as PNML or Graphviz DOT. Names are only ever labels; ids are made up."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from models.petri.net import NOT_TEXT, Net, Transition
from transforms.studies.nets.delays import delay_settings
from transforms.studies.nets.pnml import TOOL

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_SETTINGS = ("guard", "priority", "speed", "memory", "stream", "weight", "queue")
_PLAIN = Transition("")


def _arcs(net: Net) -> Iterator[tuple[str, str, int, bool]]:
    """Source, target, weight and whether it inhibits."""
    ids = {place: f"p{index}" for index, place in enumerate(net.places)}
    for index, transition in enumerate(net.transitions):
        yield from ((ids[place], f"t{index}", weight, False) for place, weight in transition.inputs.items())
        yield from ((f"t{index}", ids[place], weight, False) for place, weight in transition.outputs.items())
        yield from (
            (ids[place], f"t{index}", weight, True) for place, weight in transition.inhibitors.items()
        )


def _settings(transition: Transition) -> dict[str, Any]:
    changed = {key: value for key in _SETTINGS if (value := getattr(transition, key)) != getattr(_PLAIN, key)}
    return ({"delay": delay_settings(transition.delay)} if transition.delay else {}) | changed


def as_pnml(name: str, net: Net) -> str:
    """An ISO place/transition net. What that cannot say is in `toolspecific`, as the TOML keys in JSON."""
    root = Element("pnml", xmlns=f"{_GRAMMAR}/pnml")
    body = _node(root, "net", "net", NOT_TEXT.sub(" ", name))
    body.set("type", f"{_GRAMMAR}/ptnet")
    rewards = {title: asdict(reward) for title, reward in net.rewards.items()}
    _add_settings(body, {"rewards": rewards, "conditions": dict(net.conditions)})
    page = SubElement(body, "page", id="page")
    for index, (place, tokens) in enumerate(net.places.items()):
        _add_label(_node(page, "place", f"p{index}", place), "initialMarking", tokens)
    for index, transition in enumerate(net.transitions):
        _add_settings(_node(page, "transition", f"t{index}", transition.name), _settings(transition))
    for index, (source, target, weight, inhibits) in enumerate(_arcs(net)):
        arc = SubElement(page, "arc", id=f"a{index}", source=source, target=target)
        _add_label(arc, "inscription", weight)
        if inhibits:
            SubElement(arc, "type", value="inhibitor")
    indent(root)
    # In ASCII, so that no terminal's encoding can spoil it.
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + f"{tostring(root, 'us-ascii').decode()}\n"


def _node(parent: Element, tag: str, identifier: str, name: str) -> Element:
    node = SubElement(parent, tag, id=identifier)
    _add_label(node, "name", name)
    return node


def _add_label(parent: Element, tag: str, text: object) -> None:
    SubElement(SubElement(parent, tag), "text").text = str(text)


def _add_settings(parent: Element, settings: dict[str, Any]) -> None:
    SubElement(SubElement(parent, "toolspecific", tool=TOOL, version="1"), "settings").text = json.dumps(
        settings
    )


def as_dot(name: str, net: Net) -> str:
    lines = [f"label={_label(name)}", "rankdir=LR"]
    for index, (place, tokens) in enumerate(net.places.items()):
        lines.append(f"p{index} [shape=ellipse, label={_label(place, *[str(tokens)] * bool(tokens))}]")
    for index, transition in enumerate(net.transitions):
        settings = _settings(transition)
        notes = [_note(key, value) for key, value in (settings.pop("delay", {}) | settings).items()]
        style = "" if transition.delay else ", style=filled, fillcolor=black, fontcolor=white"
        lines.append(f"t{index} [shape=box, label={_label(transition.name, *notes)}{style}]")
    for source, target, weight, inhibits in _arcs(net):
        marks = [f"label={weight}"] * (weight > 1) + ["arrowhead=odot"] * inhibits
        lines.append(f"{source} -> {target}" + (f" [{', '.join(marks)}]" if marks else ""))
    return "digraph net {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _note(key: str, value: object) -> str:
    if key == "distribution":
        return str(value)
    return f"{key}: {value:.6g}" if isinstance(value, float) else f"{key}: {value}"


def _label(*lines: str) -> str:
    """Graphviz reads backslashes and HTML entities even inside quotes."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    text = "\\n".join(NOT_TEXT.sub(" ", line).translate(escapes) for line in lines)
    return '"' + text.encode("ascii", "xmlcharrefreplace").decode() + '"'
