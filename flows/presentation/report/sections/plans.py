"""Each maintenance plan beside today's, its frontier, its intervals and what falls due."""

from collections.abc import Iterator
from operator import itemgetter

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Cell,
    GridColumn,
    Heading,
    Note,
    grid,
    number,
    words,
)
from flows.presentation.report.charts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Plot,
    Series,
    Style,
    linear_axis,
)
from flows.presentation.report.drawing import chart
from flows.presentation.report.like_units import group_like_units, units_named
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import about, hours, period, share, uptime
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.plans import NEXT_DUE, PLAN_FRONTIER, PLAN_ITEMS, PLANS

_MOST_PLANS, _MOST_UNITS, _MOST_DUE, _MOST_READ = 3, 15, 10, 2000
_METHODS: dict[str, tuple[str, Style, str]] = {
    "current": ("Today", "ring", ORANGE),
    "impact": ("Impact method", "ring", PURPLE),
    "optimal": ("Best plan", "diamond", GREEN),
}


def _methods(reader: Reader, plan: str) -> dict[str, Row]:
    return {row["method"]: row for row in reader.top(PLANS, len(_METHODS), plan=plan).rows}


def cards(reader: Reader) -> Iterator[Card]:
    for place, plan in enumerate(reader.names(PLANS, "plan", _MOST_PLANS).rows):
        methods = _methods(reader, plan["name"])
        yield Card(f"Plan: {plan['name']}", *_verdict(reader, methods), anchor=f"plan-{place}")


def _verdict(reader: Reader, methods: dict[str, Row]) -> tuple[str, str | None, str | None]:
    today, best = methods["current"], methods["optimal"]
    objective, span = best["objective"], period(best["horizon_hours"])
    if best[objective] is None:
        return "No plan reaches the target", None, best["reason"]
    write = reader.money if objective == "cost" else lambda tasks: f"{about(tasks)} tasks"
    detail = (
        f"{write(best[objective])} in {span}, against {write(today[objective])} today. Availability "
        f"{uptime(best['availability'])}, against {uptime(today['availability'])}."
    )
    caution = sentences(
        None if best["is_proved_optimal"] else "The best found, not proved best.",
        None if best["scenario"] == BASE_SCENARIO else f"For the scenario {best['scenario']}.",
    )
    if (best["saving_share"] or 0) > 1e-9:
        gain = "less cost" if objective == "cost" else "fewer tasks"
        return f"Adopt it: {share(best['saving_share'])} {gain}", detail, caution
    if today["meets_target"]:
        return "Keep today's plan", f"The best allowed plan: {detail}", caution
    return f"Adopt it to reach {uptime(best['target_availability'])}", detail, caution


def blocks(reader: Reader) -> Iterator[Block]:
    plans = reader.names(PLANS, "plan", _MOST_PLANS)
    yield Note(plans.omission_note("plans"))
    for place, plan in enumerate(plans.rows):
        yield Heading(plan["name"], f"plan-{place}")
        yield from _plan(reader, plan["name"])


def _plan(reader: Reader, name: str) -> Iterator[Block]:
    methods = _methods(reader, name)
    best = methods["optimal"]
    yield Note(
        f"For the system “{best['system']}”, over {period(best['horizon_hours'])} of running, with an "
        f"availability of at least {uptime(best['target_availability'])}. Each failure model's "
        f"estimate is taken as exact."
    )
    yield from grid(
        "",
        reader.top(PLANS, len(_METHODS), plan=name),
        words("Plan", "method", lambda method: _METHODS[method][0], note="reason"),
        number("Tasks", "tasks", about),
        number(reader.heading_with_currency("Cost"), "cost"),
        number("Availability", "availability", uptime),
        number("Meets the target", "meets_target", lambda meets: "Yes" if meets else "No"),
    )
    panels: list[Block] = []
    if frontier := reader.top(PLAN_FRONTIER, _MOST_READ, plan=name, objective=best["objective"]).rows:
        label = reader.heading_with_currency("Cost") if best["objective"] == "cost" else "Planned tasks"
        note = "Each point is a plan that no other found beats on both counts."
        panels.append(
            chart(
                "The frontier: what more availability takes",
                note,
                lambda: _frontier(frontier, methods, label),
            )
        )
    yield Beside([*panels, *_intervals(reader, name)])
    yield from grid(
        "Falling due under the best plan",
        reader.top(
            NEXT_DUE,
            _MOST_DUE,
            "due_at, current_age_hours / interval_hours desc",
            "due_at is not null",
            plan=name,
        ),
        words("Asset", "asset_id"),
        words("Component", "component"),
        words("Due with the package", "package"),
        number("Age", "current_age_hours", hours),
        number("Interval", "interval_hours", hours),
        GridColumn(
            "Due", lambda row: Cell("Overdue", tone="bad") if row["is_overdue"] else reader.day(row["due_at"])
        ),
    )


def _intervals(reader: Reader, name: str) -> Iterator[Block]:
    def interval(heading: str, column: str) -> GridColumn:
        return GridColumn(heading, lambda row: period(row[column]) if row[column] else "Run to failure", True)

    is_moved = "interval_hours is distinct from current_interval_hours"
    moved = reader.top(PLAN_ITEMS, _MOST_READ, "impact_rank", is_moved, plan=name, method="optimal")
    groups = group_like_units(
        moved.rows, "unit", itemgetter("interval_hours", "current_interval_hours", "package")
    )
    rows = [group[0] | {"unit": units_named(group)} for group in groups]
    yield from grid(
        "Intervals that change, in running time",
        Excerpt(rows[:_MOST_UNITS], len(rows) + moved.total - len(moved.rows), PLAN_ITEMS),
        words("Unit", "unit", note="package"),
        interval("Today", "current_interval_hours"),
        interval("Best plan", "interval_hours"),
        GridColumn("Against the list of what to do", lambda row: Cell(None, row["departure"])),
    )


def _frontier(frontier: list[Row], methods: dict[str, Row], label: str) -> Plot:
    objective, target = methods["optimal"]["objective"], methods["optimal"]["target_availability"]
    marked = [row for row in methods.values() if row[objective] is not None]
    prices, availabilities = (
        [row[name] for row in frontier + marked] for name in (objective, "availability")
    )
    x = linear_axis(f"{label} in {period(methods['optimal']['horizon_hours'])}", min(prices), max(prices))
    y = linear_axis("Availability", min(availabilities), max(*availabilities, target), is_share=True)
    series = [
        Series("", "line", BLUE, prices[: len(frontier)], availabilities[: len(frontier)]),
        Series("Efficient plans", "dots", BLUE, prices[: len(frontier)], availabilities[: len(frontier)]),
        Series("Target", "dashed", GREY, [x.low, x.high], [target] * 2),
        *(Series(*_METHODS[row["method"]], [row[objective]], [row["availability"]]) for row in marked),
    ]
    return Plot(x, y, series)
