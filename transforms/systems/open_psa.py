"""Fault trees in the Open-PSA Model Exchange Format."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from models.system.structure import CycleError, Gate, Kind, Structure, bottom_up, helper_name
from transforms.errors import StudyError
from transforms.settings import suggestion
from transforms.systems.expressions import Law, contents, law_of, truth
from transforms.xml import parse_xml

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
# Reading past these would give a wrong probability.
_REFUSED = {
    "define-CCF-group": "Write the common cause as a basic event that the members share.",
    "define-substitution": "Write its effect into the gates.",
    "include": "List every file in open_psa instead.",
}
_ARITY = {"not": 1, "imply": 2, "iff": 2}

Scope = tuple[str, ...]


class Definition(NamedTuple):
    name: str
    scope: Scope
    element: Element

    @property
    def body(self) -> Element | None:
        found = contents(self.element)
        if len(found) > 1:
            raise StudyError(f"'{self.name}' has {len(found)} formulas. Join them in one, such as <or>.")
        return found[0] if found else None


class Namespace:
    """A public name is known everywhere; a private one in its container, and elsewhere by its dotted path."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._by_path: dict[str, str] = {}

    def add(self, file: str, element: Element, scope: Scope, is_private: bool) -> None:
        if not (name := element.get("name")):
            raise StudyError(f"{file}: a <{element.tag}> has no name.")
        path = ".".join((*scope, name))
        name = self._by_path[path] = path if is_private else name
        if name in self.definitions:
            raise StudyError(f"{file}: '{name}' is defined twice. Remove or rename one.")
        self.definitions[name] = Definition(name, scope, element)

    def resolve(self, mention: Element, scope: Scope) -> str:
        name = mention.get("name", "")
        paths = (".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1))
        return next((self._by_path[path] for path in paths if path in self._by_path), name)


def read_open_psa(
    files: Mapping[str, bytes | str], top: str | None
) -> tuple[Structure, dict[str, str], dict[str, Law]]:
    """The tree, each named gate's kind, and the law of each basic event that has one."""
    events, parameters = Namespace(), Namespace()
    for file, data in files.items():
        for element, scope, is_private in _definitions(file, data):
            (events if element.tag in _EVENTS else parameters).add(file, element, scope, is_private)
    gates: dict[str, Gate] = {}
    kinds = {}
    for each in events.definitions.values():
        if each.element.tag == "define-house-event":
            gates[each.name] = _constant(each.body is not None and truth(each.body, each.name))
        elif each.element.tag == "define-gate":
            kinds[each.name] = _Formula(each, events, gates).read()
    try:
        list(bottom_up(gates, lambda name: gates[name].inputs if name in gates else ()))
    except CycleError as error:
        raise StudyError(f"In {', '.join(files)} {error}") from None
    structure = Structure(_top(top, list(kinds), gates), gates)
    kinds = {name: kinds[name] for name in structure.reached if name in kinds}
    return structure, kinds, _laws(structure.units, events, parameters)


def _definitions(file: str, data: bytes | str) -> Iterator[tuple[Element, Scope, bool]]:
    if isinstance(data, str):
        raise StudyError(f"{file} cannot be read: {data}. Give open_psa a path from the project folder.")
    root = parse_xml(file, data)
    if root.tag not in ("opsa-mef", "open-psa"):
        raise StudyError(f"{file} is not an Open-PSA model: it begins with <{root.tag}>, not <opsa-mef>.")
    pending: list[tuple[Element, Scope, str]] = [(root, (), "public")]
    while pending:
        container, scope, inherited = pending.pop()
        for element in container:
            role = element.get("role", inherited)
            if element.tag in _REFUSED:
                raise StudyError(f"{file}: <{element.tag}> is not supported. {_REFUSED[element.tag]}")
            if element.tag in _CONTAINERS:
                name = element.get("name")
                pending.append((element, (*scope, name) if name else scope, role))
            elif element.tag in (*_EVENTS, "define-parameter"):
                yield element, scope, role == "private"


def _top(wanted: str | None, named: list[str], gates: dict[str, Gate]) -> str:
    if wanted is not None:
        if wanted not in named:
            raise StudyError(f"top '{wanted}' is not a gate of the tree. {suggestion(wanted, named)}")
        return wanted
    used = {name for gate in gates.values() for name in gate.inputs}
    roots = [name for name in named if name not in used]
    if len(roots) != 1:
        raise StudyError(f"The tree has {len(roots)} top gates. Name one with top. {suggestion('', roots)}")
    return roots[0]


def _laws(units: list[str], events: Namespace, parameters: Namespace) -> dict[str, Law]:
    basic = [events.definitions[unit] for unit in units if unit in events.definitions]
    targets = {}
    for owner in (*basic, *parameters.definitions.values()):
        for mention in owner.element.iter("parameter"):
            parameter = parameters.definitions.get(parameters.resolve(mention, owner.scope))
            if parameter and parameter.body is not None:
                targets[mention] = parameter.body
    known = list(parameters.definitions)
    return {
        each.name: law_of(each.name, each.body, targets, known) for each in basic if each.body is not None
    }


def _constant(is_true: bool) -> Gate:
    return Gate.at_least(0 if is_true else 1, ())


class _Formula:
    """Turns one gate's formula, however deeply nested, into entries of `gates`."""

    def __init__(self, owner: Definition, events: Namespace, gates: dict[str, Gate]) -> None:
        self._owner, self._events, self._gates = owner, events, gates

    def read(self) -> str:
        body = self._owner.body
        if body is None:
            raise StudyError(f"The gate '{self._owner.name}' has no formula.")
        names: dict[Element, str] = {}
        for element in bottom_up([body], contents):
            if element.tag in _REFERENCES:
                names[element] = self._mentioned(element)
                gate = Gate.any_of([names[element]])
            else:
                gate = self._gate(element, [names[each] for each in contents(element)])
                if element is not body:
                    names[element] = self._helper(gate)
        self._gates[self._owner.name] = gate
        return "or" if body.tag in _REFERENCES else body.tag

    def _mentioned(self, element: Element) -> str:
        name, kind = self._events.resolve(element, self._owner.scope), element.get("type", element.tag)
        if name not in self._events.definitions and (kind in ("gate", "house-event") or not name):
            raise StudyError(
                f"The gate '{self._owner.name}' uses the undefined {kind} '{name}'. "
                f"{suggestion(name, self._events.definitions)}"
            )
        return name

    def _helper(self, gate: Gate) -> str:
        name = helper_name(self._owner.name, len(self._gates))
        self._gates[name] = gate
        return name

    def _negated(self, gate: Gate) -> Gate:
        return Gate(Kind.NOT, (self._helper(gate),))

    def _gate(self, element: Element, inputs: list[str]) -> Gate:
        tag, where = element.tag, f"In the gate '{self._owner.name}', <{element.tag}>"
        if tag == "constant":
            return _constant(truth(element, self._owner.name))
        if not inputs or len(inputs) != _ARITY.get(tag, len(inputs)):
            raise StudyError(
                f"{where} has {len(inputs)} arguments, and takes {_ARITY.get(tag, 'one or more')}."
            )

        def bound(attribute: str) -> int:
            written = element.get(attribute, "").strip()
            if not written.isdecimal() or len(written) > 9 or int(written) > len(inputs):
                raise StudyError(f"{where} needs a {attribute} from 0 to {len(inputs)}, not '{written}'.")
            return int(written)

        match tag:
            case "or" | "null" | "nor":
                gate = Gate.any_of(inputs)
            case "and" | "nand":
                gate = Gate.all_of(inputs)
            case "atleast":
                gate = Gate.at_least(bound("min"), inputs)
            case "not":
                gate = Gate(Kind.NOT, tuple(inputs))
            case "xor" | "iff":
                gate = Gate(Kind.XOR, tuple(inputs))
            case "imply":
                gate = Gate.any_of([self._helper(Gate(Kind.NOT, (inputs[0],))), inputs[1]])
            case "cardinality":
                not_too_many = self._negated(Gate.at_least(bound("max") + 1, inputs))
                gate = Gate.all_of(map(self._helper, (Gate.at_least(bound("min"), inputs), not_too_many)))
            case _:
                raise StudyError(f"{where} is not a formula. Use and, or, atleast, not or xor.")
        return self._negated(gate) if tag in ("nor", "nand", "iff") else gate
