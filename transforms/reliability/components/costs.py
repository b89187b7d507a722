"""Each component's durations and costs, with the source of each."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field

from transforms.common.findings import sentences
from transforms.common.frames import Row
from transforms.common.settings import HOURS_PER_YEAR, Settings, duration_hours
from transforms.reliability.components.evidence import Evidence
from warehouse.tables.components import COST_RATES

Amount = Annotated[float, Field(ge=0)]
# The key's name gives the unit, so a bare number is allowed as well as "2 days".
Hours = Annotated[
    Amount, BeforeValidator(lambda given: duration_hours(given) if isinstance(given, str) else given)
]


class CostSettings(Settings):
    operating_hours_per_year: Annotated[Hours, Field(gt=0, le=8784)] | None = None
    labour_cost_per_hour: Amount | None = None
    crew_size: Annotated[float, Field(gt=0)] | None = None
    logistic_share: Amount | None = None
    production_loss_per_hour: Amount | None = None
    failure_cost: Amount | None = None
    pm_cost: Amount | None = None
    part_cost: Amount | None = None
    mttr_hours: Hours | None = None
    pm_hours: Hours | None = None
    maintenance_delay_hours: Hours | None = None
    supply_delay_hours: Hours | None = None


class Sourced(NamedTuple):
    value: float | None = None
    source: str | None = None
    note: str | None = None


DURATION_OF_COST = {"failure_cost": "mttr_hours", "pm_cost": "pm_hours"}
_DELAYS = ("maintenance_delay_hours", "supply_delay_hours")


def resolve_costs(cells: Row, evidence: Evidence, costs: CostSettings, *, is_life_observed: bool) -> Row:
    """The duration, cost and rate columns of `results.components`."""
    rates = {name: cells.get(name, getattr(costs, name)) for name in COST_RATES}
    found = {"operating_hours_per_year": _hours_per_year(cells, evidence, costs, is_life_observed)}
    found["mttr_hours"] = _first(
        Sourced(cells.get("mttr_hours"), "sheet"),
        Sourced(evidence.mttr_hours, "history"),
        Sourced(costs.mttr_hours, "settings"),
    )
    found["pm_hours"] = _planned_hours(found["mttr_hours"].value, cells, evidence, costs)
    for cost, duration in DURATION_OF_COST.items():
        found[cost] = _first(*_cost_options(cost, found[duration].value, cells, rates, evidence, costs))
    notes = [item.note for item in found.values()]
    if {"history", "sheet"} == {found[cost].source for cost in DURATION_OF_COST}:
        notes.append(
            "One cost is from the sheet and one from the orders: check that they cover the same things."
        )
    return (
        rates
        | {name: item.value for name, item in found.items()}
        | {f"{name}_source": item.source for name, item in found.items()}
        | {"cost_note": sentences(*notes)}
    )


def _first(*options: Sourced) -> Sourced:
    """The first option with a value; failing that, the notes on why there is none."""
    known = (option for option in options if option.value is not None)
    return next(known, Sourced(note=sentences(*(option.note for option in options))))


def _planned_hours(mttr: float | None, cells: Row, evidence: Evidence, costs: CostSettings) -> Sourced:
    """`pm_hours`: stated, else MTTR less the sheet's delays, the history, the settings, or their delays."""
    if "pm_hours" in cells:
        return Sourced(cells["pm_hours"], "sheet")
    from_delays = _without_delays(mttr, [cells.get(name, getattr(costs, name)) for name in _DELAYS])
    others = Sourced(evidence.pm_hours, "history"), Sourced(costs.pm_hours, "settings")
    if any(name in cells for name in _DELAYS):
        return _first(from_delays, *others)._replace(note=from_delays.note)
    return _first(*others, from_delays)


def _without_delays(mttr: float | None, delays: list[float | None]) -> Sourced:
    """Planned work waits for neither people nor parts: MTTR − maintenance delay − supply delay."""
    if all(delay is None for delay in delays):
        return Sourced()
    if mttr is None:
        return Sourced(note="The delays give no pm_hours without mttr_hours.")
    waiting = sum(delay or 0 for delay in delays)
    if waiting >= mttr:
        return Sourced(
            note=f"The delays ({waiting:g} h) leave nothing of mttr_hours ({mttr:g} h), which should "
            "include them, so they give no pm_hours."
        )
    return Sourced(mttr - waiting, "delays")


def _hours_per_year(cells: Row, evidence: Evidence, costs: CostSettings, is_life_observed: bool) -> Sourced:
    """The running hours in a year: all 8,760 for a life that was observed in calendar time."""
    on_calendar = evidence.is_calendar_clock and is_life_observed
    return _first(
        Sourced(HOURS_PER_YEAR if on_calendar else None, "calendar"),
        Sourced(cells.get("operating_hours_per_year"), "sheet"),
        Sourced(None if evidence.is_calendar_clock else _running_hours(evidence), "history"),
        Sourced(costs.operating_hours_per_year, "settings"),
        Sourced(HOURS_PER_YEAR, "calendar"),
    )


def _running_hours(evidence: Evidence) -> float | None:
    hours = evidence.operating_hours_per_year
    # Meters read a little early or late can give more hours than a leap year has.
    return min(hours, 8784.0) if hours else None


def _cost_options(
    name: str, hours: float | None, cells: Row, rates: Row, evidence: Evidence, costs: CostSettings
) -> Iterator[Sourced]:
    """The possible sources of a cost, best first. A cost given whole includes production loss."""
    built = _from_rates(name, hours, rates)
    has_own_part = "part_cost" in cells
    yield Sourced(cells.get(name), "sheet")
    if has_own_part and rates["labour_cost_per_hour"] is not None:
        yield built
    yield _from_orders(name, hours, getattr(evidence, name), rates["production_loss_per_hour"])
    if has_own_part:
        yield built
    yield Sourced(getattr(costs, name), "settings")
    yield built


def _from_rates(name: str, hours: float | None, rates: Row) -> Sourced:
    """Patil's eq. 4 for one job: hours × (labour rate × crew + production loss) + part × (1 + logistics)."""
    labour, loss = rates["labour_cost_per_hour"], rates["production_loss_per_hour"]
    if labour is None and loss is None:
        return Sourced()
    if rates["part_cost"] is None or hours is None:
        lacking = "part_cost" if rates["part_cost"] is None else DURATION_OF_COST[name]
        return Sourced(note=f"With {lacking}, {name} could be built from the hourly rates.")
    hourly = (labour or 0) * (rates["crew_size"] or 1) + (loss or 0)
    note = sentences(
        "Labour is left out: no labour_cost_per_hour is given." if labour is None else None,
        "A crew of one is assumed." if labour and rates["crew_size"] is None else None,
        _NO_LOSS if loss is None else None,
    )
    return Sourced(hours * hourly + rates["part_cost"] * (1 + (rates["logistic_share"] or 0)), "rates", note)


_NO_LOSS = "Production loss is left out: no production_loss_per_hour is given."


def _from_orders(name: str, hours: float | None, booked: float | None, loss: float | None) -> Sourced:
    """A job's cost as the mean booked on its orders, plus production loss, which orders do not book."""
    if booked is None:
        return Sourced()
    if booked <= 0:
        return Sourced(note=f"The orders' costs average zero or less, so they give no {name}.")
    if loss and hours is None:
        return Sourced(
            note=f"The orders give no {name} until {DURATION_OF_COST[name]} prices the lost production."
        )
    return Sourced(booked + (loss or 0) * (hours or 0), "history", _NO_LOSS if loss is None else None)
