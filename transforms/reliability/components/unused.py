"""Typed durations and costs that something else outranks. A typed value is used, or the run says so."""

from collections.abc import Iterator, Mapping

from transforms.common.findings import Finding
from transforms.common.frames import Row
from transforms.common.settings import HOURS_PER_YEAR
from transforms.common.wording import listing, quantity
from transforms.reliability.components.costs import DURATION_OF_COST, CostSettings
from transforms.reliability.components.profiles import Profile, Profiles
from warehouse.tables.components import COST_RATES

_ON_CALENDAR = (
    "its lives were counted in calendar time, which passes whether it runs or not. To count running hours, "
    "give operating_hours_per_year in the asset register, or load meter readings"
)


def unused_values(profiles: Profiles, cells: Mapping[str, Row], costs: CostSettings) -> Iterator[Finding]:
    """`cells` are each component's base row of the sheet."""
    yield from _outranked_settings(profiles.base, costs)
    for profile in profiles.base:
        name, used = profile.component, profile.operating_hours_per_year
        if cells[name].get("operating_hours_per_year", used) != used:
            message = (
                f"The sheet's operating_hours_per_year is not used, for {_ON_CALENDAR}. Until then all its "
                "ages and intervals, current_interval_hours too, are calendar hours."
            )
            yield Finding("warning", "unused_value", name, message)
        if idle := [each for each in COST_RATES if each in cells[name] and not _builds_a_cost(each, profile)]:
            yield Finding("warning", "unused_value", name, _not_built(f"The sheet's {' and '.join(idle)}"))
    for name in COST_RATES:
        if getattr(costs, name) and cells and not any(_builds_a_cost(name, each) for each in profiles):
            yield Finding("warning", "unused_value", f"[costs] {name}", _not_built(f"[costs] {name}"))


def _builds_a_cost(rate: str, profile: Profile) -> bool:
    using = {"rates", "history"} if rate == "production_loss_per_hour" else {"rates"}
    return bool(using & {profile.failure_cost_source, profile.pm_cost_source})


def _not_built(what: str) -> str:
    return (
        f"{what} is in no cost of a failure or a planned replacement. Those are given whole, come from the "
        "orders, or lack another ingredient: see cost_note in results.components."
    )


def _outranked_settings(base: list[Profile], costs: CostSettings) -> Iterator[Finding]:
    for name in (*DURATION_OF_COST, *DURATION_OF_COST.values()):
        own = {
            each.component: getattr(each, name)
            for each in base
            if getattr(each, f"{name}_source") == "history"
        }
        if (typed := getattr(costs, name)) is not None and own:
            addition = " To add lost production to the orders' costs, set production_loss_per_hour."
            message = (
                f"[costs] {name} = {quantity(typed)} is not used for {listing(list(own), 4)}, where the "
                f"orders give their own ({quantity(next(iter(own.values())))} for the first). Put {name} in "
                f"the components sheet to overrule them.{addition if name in DURATION_OF_COST else ''}"
            )
            yield Finding("warning", "unused_value", f"[costs] {name}", message)
    names = [
        each.component for each in base if each.operating_hours_per_year_source in ("calendar", "history")
    ]
    if costs.operating_hours_per_year not in (None, HOURS_PER_YEAR) and names:
        message = (
            f"[costs] operating_hours_per_year is not used for {listing(names, 4)}. Either the assets give "
            f"their own hours, or {_ON_CALENDAR}."
        )
        yield Finding("warning", "unused_value", "[costs] operating_hours_per_year", message)
