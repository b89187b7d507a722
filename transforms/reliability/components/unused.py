"""Typed durations and costs that something else outranks. A typed value is used, or the run says so."""

from collections.abc import Iterator, Mapping

import polars as pl

from transforms.common.findings import Finding
from transforms.common.frames import Row
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import listing, quantity
from transforms.reliability.components.costs import CostSettings
from warehouse.tables.common import BASE_SCENARIO

_COSTS = ("failure_cost", "pm_cost")
_INGREDIENTS = (
    "labour_cost_per_hour",
    "crew_size",
    "logistic_share",
    "part_cost",
    "production_loss_per_hour",
)
_ON_CALENDAR = (
    "its lives were counted in calendar time, which passes whether it runs or not. To count running hours, "
    "give operating_hours_per_year in the asset register, or load meter readings"
)


def unused_values(
    components: pl.DataFrame, cells: Mapping[str, Row], costs: CostSettings
) -> Iterator[Finding]:
    """`cells` are each component's base row of the sheet."""
    base = components.filter(scenario=BASE_SCENARIO)
    yield from _outranked_settings(base, costs)
    for row in base.filter(pl.col("component").is_in(list(cells))).iter_rows(named=True):
        own, name = cells[row["component"]], row["component"]
        if (
            own.get("operating_hours_per_year", row["operating_hours_per_year"])
            != row["operating_hours_per_year"]
        ):
            message = (
                f"The sheet's operating_hours_per_year is not used, for {_ON_CALENDAR}. Until then all its "
                "ages and intervals, current_interval_hours too, are calendar hours."
            )
            yield Finding("warning", "unused_value", name, message)
        if idle := [each for each in _INGREDIENTS if each in own and not _builds_a_cost(each, row)]:
            yield Finding("warning", "unused_value", name, _not_built(f"The sheet's {' and '.join(idle)}"))
    for name in _INGREDIENTS:
        rows = components.select(f"{cost}_source" for cost in _COSTS).unique().iter_rows(named=True)
        if getattr(costs, name) and components.height and not any(_builds_a_cost(name, row) for row in rows):
            yield Finding("warning", "unused_value", f"[costs] {name}", _not_built(f"[costs] {name}"))


def _builds_a_cost(ingredient: str, row: Row) -> bool:
    using = {"rates", "history"} if ingredient == "production_loss_per_hour" else {"rates"}
    return any(row[f"{cost}_source"] in using for cost in _COSTS)


def _not_built(what: str) -> str:
    return (
        f"{what} is in no cost of a failure or a planned replacement. Those are given whole, come from the "
        "orders, or lack another ingredient: see cost_note in results.components."
    )


def _outranked_settings(base: pl.DataFrame, costs: CostSettings) -> Iterator[Finding]:
    for name in (*_COSTS, "mttr_hours", "pm_hours"):
        overruled = base.filter(pl.col(f"{name}_source") == "history")
        if (typed := getattr(costs, name)) is not None and overruled.height:
            addition = " To add lost production to the orders' costs, set production_loss_per_hour."
            message = (
                f"[costs] {name} = {quantity(typed)} is not used for "
                f"{listing(overruled['component'], 4)}, where "
                f"the orders give their own ({quantity(overruled[name][0])} for the first). Put {name} "
                f"in the "
                f"components sheet to overrule them.{addition if name in _COSTS else ''}"
            )
            yield Finding("warning", "unused_value", f"[costs] {name}", message)
    overruled = base.filter(pl.col("operating_hours_per_year_source").is_in(["calendar", "history"]))
    if costs.operating_hours_per_year not in (None, HOURS_PER_YEAR) and overruled.height:
        message = (
            f"[costs] operating_hours_per_year is not used for {listing(overruled['component'], 4)}. "
            f"Either the "
            f"assets give their own hours, or {_ON_CALENDAR}."
        )
        yield Finding("warning", "unused_value", "[costs] operating_hours_per_year", message)
