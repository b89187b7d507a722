"""A gate's Boolean formula, as gates of a structure."""

from xml.etree.ElementTree import Element

from models.system.structure import Gate, Kind, bottom_up, helper_name
from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.names import Definition, Namespace, contents, truth
from transforms.studies.systems.settings import SYSTEM_LIMIT

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_ARITY = {"not": 1, "imply": 2, "iff": 2}


def constant_gate(is_true: bool) -> Gate:
    return Gate.at_least(0 if is_true else 1, ())


class Formula:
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
                names[element] = self._resolve_reference(element)
                gate = Gate.any_of([names[element]])
            else:
                gate = self._gate(element, [names[each] for each in contents(element)])
                if element is not body:
                    names[element] = self._add_helper_gate(gate)
        self._gates[self._owner.name] = gate
        return "or" if body.tag in _REFERENCES else body.tag

    def _resolve_reference(self, element: Element) -> str:
        name, kind = self._events.resolve(element, self._owner.scope), element.get("type", element.tag)
        if name not in self._events.definitions and (kind in ("gate", "house-event") or not name):
            raise StudyError(
                f"The gate '{self._owner.name}' uses the undefined {kind} '{name}'. "
                f"{suggestion(name, self._events.definitions)}"
            )
        return name

    def _add_helper_gate(self, gate: Gate) -> str:
        name = helper_name(self._owner.name, len(self._gates))
        self._gates[name] = gate
        return name

    def _negate_gate(self, gate: Gate) -> Gate:
        return Gate(Kind.NOT, (self._add_helper_gate(gate),))

    def _gate(self, element: Element, inputs: list[str]) -> Gate:
        tag, where = element.tag, f"In the gate '{self._owner.name}', <{element.tag}>"
        if tag == "constant":
            return constant_gate(truth(element, self._owner.name))
        if not inputs or len(inputs) != _ARITY.get(tag, len(inputs)):
            raise StudyError(
                f"{where} has {len(inputs)} arguments, and takes {_ARITY.get(tag, 'one or more')}."
            )

        def bound(attribute: str) -> int:
            written = element.get(attribute, "").strip()
            if not written.isdecimal() or len(written) > 9 or int(written) > len(inputs):
                raise StudyError(f"{where} needs a {attribute} from 0 to {len(inputs)}, not '{written}'.")
            if fault := SYSTEM_LIMIT.vote_fault(int(written), len(inputs)):
                raise StudyError(f"{where} {fault}.")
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
                gate = Gate.any_of([self._add_helper_gate(Gate(Kind.NOT, (inputs[0],))), inputs[1]])
            case "cardinality":
                not_too_many = self._negate_gate(Gate.at_least(bound("max") + 1, inputs))
                gate = Gate.all_of(
                    map(self._add_helper_gate, (Gate.at_least(bound("min"), inputs), not_too_many))
                )
            case _:
                raise StudyError(f"{where} is not a formula. Use and, or, atleast, not or xor.")
        return self._negate_gate(gate) if tag in ("nor", "nand", "iff") else gate
