"""An interval as the engineer states it, turned into a component's age."""

from models.failure.clock import AgeClock
from warehouse.tables.common import UNITS_OF_USE

_KM_BY_UNIT = {"km": 1.0, "miles": 1.609344}


def stated_age(amount: float, unit: str | None, clock: AgeClock) -> float:
    """`amount` is in hours, unless `unit` is one of use. Only hours are running time."""
    if unit in UNITS_OF_USE:
        if unit != clock.unit and not {unit, clock.unit} <= _KM_BY_UNIT.keys():
            raise ValueError(f"the interval is in {unit}, but the component ages in {clock.unit}.")
        return (
            amount * (_KM_BY_UNIT.get(unit or "", 1) / _KM_BY_UNIT.get(clock.unit, 1)) / clock.in_units(1.0)
        )
    if not clock.has_calendar:
        raise ValueError(
            f"the component ages in {clock.unit} at an unknown pace, so give the interval in those."
        )
    return amount if unit == "hours" else clock.to_age(amount)
