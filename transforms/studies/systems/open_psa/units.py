"""Open-PSA's `unit` attributes. Values are converted to hours, and checked by their power of time."""

import math
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from transforms.common.settings import HOURS_PER_YEAR, suggestion
from transforms.errors import StudyError

TIME = "system-mission-time"
PARAMETERS = ("parameter", "define-parameter")

# Each unit's power of time, and its size in hours to that power.
_UNITS = {
    "hours": (1, 1.0),
    "years": (1, HOURS_PER_YEAR),
    "hours-1": (-1, 1.0),
    "years-1": (-1, 1 / HOURS_PER_YEAR),
    "fit": (-1, 1e-9),
    **dict.fromkeys(("bool", "int", "float", "demands"), (0, 1.0)),
}
# The power of time of each argument, by the law and its number of arguments.
_LAWS = {
    ("exponential", 2): (-1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
}
_LIKE_TERMS = ("add", "sub", "min", "max", "mean", "uniform-deviate")
_LIKE_FIRST = ("neg", "abs", "normal-deviate", "lognormal-deviate")
_BY_HAND = (HOURS_PER_YEAR, 8766, 8784, 1e9)


class UnitConversion(NamedTuple):
    """What to multiply steps by. It is doubtful where a number with no unit may be meant in years."""

    factors: dict[Element, float]
    is_doubtful: bool


class _Quantity(NamedTuple):
    """`units` are all that went into it, and `stated` is its own. `number` is its value, if written out."""

    power: int = 0
    units: frozenset[str] = frozenset()
    stated: str | None = None
    number: float | None = None

    @property
    def is_from_years(self) -> bool:
        return bool(self.units & {"years", "years-1"})


def conversion_to_hours(event: str, steps: Mapping[Element, list[Element]]) -> UnitConversion:
    """`steps` holds each element's arguments, and ends with the whole expression."""
    stated = {step: _unit(event, step) for step in steps if step.tag in (*PARAMETERS, TIME)}
    if not any(_UNITS[unit][0] for step, unit in stated.items() if step.tag != TIME):
        # Only the time has a unit, so the other numbers are in that unit.
        return UnitConversion({step: 1 / _UNITS[unit][1] for step, unit in stated.items()}, False)
    factors, is_doubtful = {}, False
    quantity: dict[Element, _Quantity] = {}
    for step, arguments in steps.items():
        given = [quantity[each] for each in arguments]
        if step.tag == TIME:
            quantity[step] = _Quantity(1, frozenset([stated[step]]))
        elif step.tag in PARAMETERS and (power := _UNITS[stated[step]][0]):
            if not given[0].units:
                factors[step] = _UNITS[stated[step]][1]
            elif given[0].power != power:
                if given[0].stated:
                    raise StudyError(f"In '{event}', '{step.get('name')}' has two units that disagree.")
                is_doubtful |= given[0].is_from_years or _UNITS[stated[step]][1] != 1
            quantity[step] = _Quantity(power, given[0].units | {stated[step]}, stated[step])
        elif step.tag in PARAMETERS:
            quantity[step] = given[0]
        else:
            quantity[step], wanted = _operation_units(event, step, given)
            is_doubtful |= _misfits(event, step, arguments, given, wanted)
    whole = quantity[list(steps)[-1]]
    return UnitConversion(factors, is_doubtful or (whole.is_from_years and whole.power != 0))


def _unit(event: str, step: Element) -> str:
    unit = step.get("unit", "hours" if step.tag == TIME else "float").strip()
    known = ("hours", "years") if step.tag == TIME else _UNITS
    if unit not in known:
        raise StudyError(
            f"In '{event}', <{step.tag}> has the unknown unit '{unit}'. {suggestion(unit, known)}"
        )
    return unit


def _operation_units(event: str, step: Element, given: list[_Quantity]) -> tuple[_Quantity, tuple[int, ...]]:
    """What the operation gives, and the powers that it expects of its leading arguments."""
    units = frozenset[str]().union(*(each.units for each in given))
    if not given:
        return _Quantity(number=_number(step)), ()
    if step.tag in ("mul", "div"):
        if any(_UNITS[unit][1] != 1 for unit in units) and any(map(_is_conversion, given)):
            raise StudyError(
                f"In '{event}', <{step.tag}> seems to convert by hand a value whose unit is stated, which "
                "would convert it twice. Remove the unit attribute, or the factor."
            )
        others = sum(each.power for each in given[1:])
        return _Quantity(given[0].power + (others if step.tag == "mul" else -others), units), ()
    if step.tag in _LIKE_TERMS:
        power = max((each.power for each in given), key=abs)
        return _Quantity(power, units), (power,) * len(given)
    if step.tag in _LIKE_FIRST:
        return _Quantity(given[0].power, units), ()
    return _Quantity(), _LAWS.get((step.tag, len(given)), (0,) * len(given))


def _misfits(
    event: str, step: Element, arguments: list[Element], given: list[_Quantity], wanted: tuple[int, ...]
) -> bool:
    """Whether an argument has the wrong dimension of time, so that its unit is in doubt.

    A stated unit of the wrong dimension raises an error.
    """
    wrong = [
        (argument, each)
        for argument, each, power in zip(arguments, given, wanted, strict=False)
        if each.power != power and each.number != 0
    ]
    for argument, each in wrong if (step.tag, len(given)) in _LAWS else ():
        if each.stated:
            raise StudyError(
                f"In '{event}', '{argument.get('name')}' is in {each.stated}, which does not fit its "
                f"place in <{step.tag}>. Check its unit, and the order of the arguments."
            )
    return bool(wrong) and any(each.is_from_years for each in given)


def _number(step: Element) -> float | None:
    try:
        return float(step.get("value", ""))
    except ValueError:
        return None


def _is_conversion(quantity: _Quantity) -> bool:
    size = abs(quantity.number or 1)
    return any(math.isclose(max(size, 1 / size), factor, rel_tol=2e-3) for factor in _BY_HAND)
