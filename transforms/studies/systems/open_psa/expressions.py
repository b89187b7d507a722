"""Open-PSA's expressions for the probability of a basic event, as functions of time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from xml.etree.ElementTree import Element

import numpy as np

from models.arrays import Array, Values, floats
from models.system.proof_test import ProofTest, periodic_test, periodic_test_with_repair
from models.system.structure import CycleError, bottom_up
from transforms.common.settings import suggestion
from transforms.errors import StudyError
from transforms.studies.systems.open_psa.names import Definition, Namespace, Scope, contents, truth
from transforms.studies.systems.open_psa.units import PARAMETERS, TIME, UnitConversion, conversion_to_hours

_REPAIRED = ("GLM", "periodic-test")


def _glm(at_start: Array, rate: Array, repair_rate: Array, time: Array) -> Array:
    both = rate + repair_rate
    return floats(at_start * np.exp(-both * time) - np.expm1(-both * time) * rate / np.where(both, both, 1))


def _periodic_test(*arguments: Array) -> Array:
    return (periodic_test if len(arguments) == 4 else periodic_test_with_repair)(*arguments)


# Each operator's least and greatest number of arguments, and its value. A random deviate gives its mean.
_OPERATORS: dict[str, tuple[int, float, Callable[..., Values]]] = {
    "exponential": (2, 2, lambda rate, time: -np.expm1(-rate * time)),
    "Weibull": (4, 4, lambda scale, shape, t0, t: -np.expm1(-((np.maximum(t - t0, 0) / scale) ** shape))),
    "GLM": (4, 4, _glm),
    "periodic-test": (4, 5, _periodic_test),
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


@dataclass(frozen=True)
class Law:
    """`steps` holds the expression's elements with their arguments, each after those arguments."""

    event: str
    steps: Mapping[Element, list[Element]]
    conversion: UnitConversion

    @property
    def is_timed(self) -> bool:
        return any(step.tag == TIME for step in self.steps)

    @property
    def is_repaired(self) -> bool:
        return any(step.tag in _REPAIRED for step in self.steps)

    @property
    def is_uncertain(self) -> bool:
        return any(step.tag.endswith("-deviate") for step in self.steps)

    @cached_property
    def proof_tests(self) -> list[ProofTest]:
        """The schedule of each `periodic-test` that follows the mission's time."""
        tested = [arguments for step, arguments in self.steps.items() if step.tag == "periodic-test"]
        value = self._values(np.array([0, 1e3, 1e7])) if tested else {}
        schedules = (self._schedule(*(value[each] + np.zeros(3) for each in row[1:])) for row in tested)
        return [schedule for schedule in schedules if schedule]

    def _schedule(self, *arguments: Array) -> ProofTest | None:
        *repair_rate, interval, first, time = arguments
        pace = float(time[2] - time[0]) / 1e7
        is_regular = np.ptp(interval) == np.ptp(first) == 0 and np.isclose(time[1], time[0] + 1e3 * pace)
        if not (is_regular and pace >= 0 and interval[0] > 0 and first[0] >= 0):
            raise StudyError(
                f"In '{self.event}', <periodic-test> needs a fixed interval above 0, a fixed first test from "
                "0 on, and a time that runs evenly."
            )
        if not pace:
            return None
        wait = first[0] - time[0] if first[0] >= time[0] else (first[0] - time[0]) % interval[0]
        repair = 1 / repair_rate[0][0] if repair_rate and repair_rate[0][0] > 0 else 0
        return ProofTest(*(float(each) / pace for each in (interval[0], wait, repair)))

    def at(self, times: Array) -> Array:
        chance = self._values(times)[list(self.steps)[-1]] + np.zeros_like(times)
        if (is_wrong := ~((chance >= 0) & (chance <= 1))).any():
            raise StudyError(
                f"The probability of '{self.event}' comes to {chance[is_wrong][-1]:g}, outside 0 to 1."
            )
        return floats(chance)

    def _values(self, times: Array) -> dict[Element, Array]:
        value: dict[Element, Array] = {}
        with np.errstate(all="ignore"):
            for step, arguments in self.steps.items():
                written = self._value(step, [value[each] for each in arguments], times)
                value[step] = floats(written) * self.conversion.factors.get(step, 1)
        return value

    def _value(self, step: Element, arguments: list[Array], times: Array) -> Values:
        if step.tag == TIME:
            return times
        if step.tag in PARAMETERS:
            return arguments[0]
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
        if not least <= len(arguments) <= most:
            wanted = least if least == most else f"{least} or {'more' if np.isinf(most) else most}"
            raise StudyError(
                f"In '{self.event}', <{step.tag}> has {len(arguments)} arguments, and takes {wanted}."
            )
        return function(*arguments)


class LawReader:
    """Reads expressions against a model's parameters."""

    def __init__(self, parameters: Namespace) -> None:
        self._parameters = parameters
        self._targets: dict[Element, Definition | None] = {}
        for each in parameters.definitions.values():
            self._resolve(each.element, each.scope)

    def _resolve(self, expression: Element, scope: Scope) -> None:
        for mention in expression.iter("parameter"):
            self._targets[mention] = self._parameters.definitions.get(
                self._parameters.resolve(mention, scope)
            )

    def read(self, event: str, expression: Element, scope: Scope) -> Law:
        def arguments(element: Element) -> Iterator[Element]:
            if element.tag != "parameter":
                yield from contents(element)
            elif (target := self._targets[element]) and target.body is not None:
                yield target.element
            else:
                name = element.get("name", "")
                nearest = suggestion(name, self._parameters.definitions)
                raise StudyError(f"'{event}' uses the undefined parameter '{name}'. {nearest}")

        self._resolve(expression, scope)
        try:
            steps = {step: list(arguments(step)) for step in bottom_up([expression], arguments)}
        except CycleError as error:
            names = " -> ".join(step.get("name", "") for step in error.loop if step.tag == "define-parameter")
            raise StudyError(
                f"The parameters of '{event}' form a cycle: {names}. Give one a value."
            ) from None
        return Law(event, steps, conversion_to_hours(event, steps))
