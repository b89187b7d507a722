"""What the readers of other tools' files share. They give a net in the shape that TOML would."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from models.petri.errors import NetError
from models.petri.expression import parse, quoted

Definition = dict[str, Any]


@dataclass(frozen=True)
class NetFile:
    """`templates` holds the values that the file gave its parameters. For `disputed`, it has others too."""

    definition: Definition
    unread: Sequence[str] = ()
    templates: Mapping[str, str] = field(default_factory=dict)
    disputed: Sequence[str] = ()


def constant(text: str, what: str) -> float:
    expression = parse(text)
    if expression.terms:
        raise NetError(f"{what} is '{text}', which depends on the marking or on a parameter. Give a number.")
    return expression.constant


def whole(text: str, what: str) -> int:
    if (value := constant(text, what)) % 1:
        raise NetError(f"{what} is '{text}'. Give a whole number.")
    return int(value)


def add_arc(transition: Definition, kind: str, place: str, weight: int) -> None:
    """Parallel arcs add up, and of two inhibitors the stricter holds."""
    arcs = transition.setdefault(kind, {})
    arcs[place] = (
        min(arcs.get(place, weight), weight) if kind == "inhibitors" else arcs.get(place, 0) + weight
    )


def add_guard(transition: Definition, guard: str) -> None:
    transition["guard"] = f"({transition['guard']}) and {guard}" if "guard" in transition else guard


def exponential(rate: str, servers: int | None, inputs: Mapping[str, int], unit_hours: float) -> Definition:
    """`rate` may depend on the marking. It is multiplied by the servers at work; None is any number."""
    is_fixed_rate = not parse(rate).terms
    factors = [] if is_fixed_rate else [f"({rate})"]
    if servers != 1 and inputs:
        degrees = [
            quoted(place) if need == 1 else f"floor({quoted(place)} / {need})"
            for place, need in inputs.items()
        ]
        degrees += [str(servers)] if servers else []
        factors.append(f"min({', '.join(degrees)})" if degrees[1:] else degrees[0])
    elif servers and servers > 1:
        factors.append(str(servers))
    per_hour = (parse(rate).constant if is_fixed_rate else 1) / unit_hours
    delay = {"distribution": "exponential", "rate_per_hour": per_hour}
    return {"delay": delay} | ({"speed": " * ".join(factors)} if factors else {})
