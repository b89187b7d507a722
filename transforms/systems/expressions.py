"""Open-PSA's expressions for the chance of a basic event, as functions of time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from xml.etree.ElementTree import Element

import numpy as np

from models.life.standard import Array, Values, floats
from models.system.structure import CycleError, bottom_up
from transforms.errors import StudyError
from transforms.settings import suggestion

_TIME = "system-mission-time"
_REPAIRED = ("GLM", "periodic-test")


def _glm(at_start: Array, rate: Array, repair_rate: Array, time: Array) -> Array:
    both = rate + repair_rate
    return floats(at_start * np.exp(-both * time) - np.expm1(-both * time) * rate / np.where(both, both, 1))


def _periodic_test(rate: Array, period: Array, first_test: Array, time: Array) -> Array:
    untested = np.where(time <= first_test, time, period - (first_test - time) % period)
    return floats(-np.expm1(-rate * untested))


# Each operator's least and greatest number of arguments, and its value. A random deviate gives its mean.
_OPERATORS: dict[str, tuple[int, float, Callable[..., Values]]] = {
    "exponential": (2, 2, lambda rate, time: -np.expm1(-rate * time)),
    "Weibull": (4, 4, lambda scale, shape, t0, t: -np.expm1(-((np.maximum(t - t0, 0) / scale) ** shape))),
    "GLM": (4, 4, _glm),
    "periodic-test": (4, 4, _periodic_test),
    "uniform-deviate": (2, 2, lambda low, high: (low + high) / 2),
    "normal-deviate": (2, 2, lambda mean, _: mean),
    "lognormal-deviate": (
        2,
        3,
        lambda first, second, *level: first if level else np.exp(first + second**2 / 2),
    ),
    "gamma-deviate": (2, 2, lambda shape, scale: shape * scale),
    "beta-deviate": (2, 2, lambda alpha, beta: alpha / (alpha + beta)),
    "pi": (0, 0, lambda: np.pi),
    "pow": (2, 2, np.power),
    "mean": (1, np.inf, lambda *terms: sum(terms) / len(terms)),
    **{
        name: (1, 1, function)
        for name, function in {
            "neg": np.negative,
            "abs": np.abs,
            "exp": np.exp,
            "log": np.log,
            "log10": np.log10,
            "sqrt": np.sqrt,
        }.items()
    },
    **{
        name: (1, np.inf, lambda *terms, function=function: reduce(function, terms))
        for name, function in {
            "add": np.add,
            "sub": np.subtract,
            "mul": np.multiply,
            "div": np.divide,
            "min": np.minimum,
            "max": np.maximum,
        }.items()
    },
}


def contents(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def truth(element: Element, owner: str) -> bool:
    written = element.get("value", "").strip()
    if written not in ("true", "false", "1", "0"):
        raise StudyError(f"In '{owner}', <{element.tag}> needs value=\"true\" or \"false\", not '{written}'.")
    return written in ("true", "1")


@dataclass(frozen=True)
class Law:
    """`steps` are the expression's elements, each after its arguments. `targets` holds each parameter's."""

    event: str
    steps: tuple[Element, ...]
    targets: Mapping[Element, Element]

    @property
    def is_timed(self) -> bool:
        return any(step.tag == _TIME for step in self.steps)

    @property
    def is_repaired(self) -> bool:
        return any(step.tag in _REPAIRED for step in self.steps)

    def at(self, times: Array) -> Array:
        value: dict[Element, Array] = {}
        with np.errstate(all="ignore"):
            for step in self.steps:
                known = self.targets.get(step)
                value[step] = floats(self._value(step, value, times) if known is None else value[known])
        chance = value[self.steps[-1]] + np.zeros_like(times)
        if (is_wrong := ~((chance >= 0) & (chance <= 1))).any():
            raise StudyError(
                f"The probability of '{self.event}' comes to {chance[is_wrong][-1]:g}, outside 0 to 1."
            )
        return floats(chance)

    def _value(self, step: Element, value: dict[Element, Array], times: Array) -> Values:
        if step.tag == _TIME:
            return times
        if step.tag == "bool":
            return float(truth(step, self.event))
        if step.tag in ("float", "int"):
            try:
                return float(step.get("value", ""))
            except ValueError:
                raise StudyError(f"In '{self.event}', '{step.get('value', '')}' is not a number.") from None
        if step.tag not in _OPERATORS:
            raise StudyError(
                f"In '{self.event}', <{step.tag}> is not supported. Give its value as a <float>."
            )
        least, most, function = _OPERATORS[step.tag]
        arguments = [value[each] for each in contents(step)]
        if not least <= len(arguments) <= most:
            raise StudyError(
                f"In '{self.event}', <{step.tag}> has {len(arguments)} arguments, and takes {least}."
            )
        return function(*arguments)


def law_of(event: str, expression: Element, targets: Mapping[Element, Element], known: list[str]) -> Law:
    """`targets` leads from each mention of a parameter to its expression, and `known` names them all."""

    def arguments(element: Element) -> Iterator[Element]:
        if element.tag != "parameter":
            yield from contents(element)
        elif element in targets:
            yield targets[element]
        else:
            name = element.get("name", "")
            raise StudyError(f"'{event}' uses the undefined parameter '{name}'. {suggestion(name, known)}")

    try:
        return Law(event, tuple(bottom_up([expression], arguments)), targets)
    except CycleError as error:
        names = " -> ".join(step.get("name", "") for step in error.loop if step.tag == "parameter")
        raise StudyError(f"The parameters of '{event}' form a cycle: {names}. Give one a value.") from None
