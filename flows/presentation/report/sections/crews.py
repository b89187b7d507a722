"""Each crew study: the options ranked, their curves, and what their costs are made of."""

from collections.abc import Iterator

from flows.presentation.report.blocks import (
    Bar,
    Bars,
    Beside,
    Block,
    Card,
    Cell,
    Format,
    GridColumn,
    Heading,
    Note,
    grid,
    number,
)
from flows.presentation.report.charts import GREEN, PALETTE, Plot, Series, linear_axis
from flows.presentation.report.contours import contour_charts
from flows.presentation.report.drawing import chart
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import counted, hours, period, plain, rounded, share, uptime, whole
from warehouse.tables.audit import FINDINGS
from warehouse.tables.crews import CREW_COSTS, CREW_CURVES, CREW_RANGES, CREW_STUDIES

_MOST_STUDIES, _MOST_OPTIONS, _MOST_ITEMS, _MOST_POINTS = 3, 12, 8, 2000
_WARNINGS = (
    "availability_not_reached",
    "downtime_not_priced",
    "crews_not_priced",
    "crews_change_later",
    "crews_on_doubtful_model",
    "crew_model_simplified",
)
_POLICIES = {
    "first_come": "jobs in order of arrival",
    "failed_first": "failed units first",
    "keep_required": "keeping the required units up",
}


def _option_name(option: Row) -> str:
    return f"{counted(option['crews'], 'crew')}, {_POLICIES[option['policy']]}"


def _horizon_words(option: Row) -> str:
    return " in the long run" if option["is_long_run"] else " from new"


def _key(option: Row) -> Row:
    return {name: option[name] for name in ("study", "crews", "policy")}


def _best_of_each_count(reader: Reader, study: str) -> list[Row]:
    return reader.query(
        "select * from results.crew_studies where study = ? "
        "qualify row_number() over (partition by crews order by rank) = 1 order by rank",
        study,
    )


def cards(reader: Reader) -> Iterator[Card]:
    for place, study in enumerate(reader.names(CREW_STUDIES, "study", _MOST_STUDIES).rows):
        best, *rivals = _best_of_each_count(reader, study["name"])
        cost = "" if best["cost_per_year"] is None else f"{reader.money(best['cost_per_year'])} a year at "
        detail = sentences(
            f"{cost}{uptime(best['availability'])} availability{_horizon_words(best)}.",
            _against(reader, best, rivals[0]) if rivals else None,
        )
        caution = sentences(*_doubts(reader, best, rivals))
        yield Card(f"Crews: {study['name']}", _option_name(best), detail, caution, anchor=f"crews-{place}")


def _doubts(reader: Reader, best: Row, rivals: list[Row]) -> Iterator[str]:
    if tied := [rival for rival in rivals if rival["is_tied"]]:
        yield f"The simulation cannot tell it from {counted(tied[0]['crews'], 'crew')}."
    if best["is_crew_count_robust"] is False:
        yield "Within the uncertainty of the data, another count could be best."
    for code in _WARNINGS:
        if finding := reader.one(FINDINGS, code=code, subject=best["study"]):
            yield finding["message"]


def _against(reader: Reader, best: Row, rival: Row) -> str:
    name = f"With {counted(rival['crews'], 'crew')}"
    if best["cost_per_year"] is None or rival["cost_per_year"] is None:
        return f"{name}: {uptime(rival['availability'])}."
    gap = rival["cost_per_year"] - best["cost_per_year"]
    way = "more" if gap >= 0 else "less"
    return f"{name}: {reader.money(abs(gap))} {way}, at {uptime(rival['availability'])}."


def blocks(reader: Reader) -> Iterator[Block]:
    studies = reader.names(CREW_STUDIES, "study", _MOST_STUDIES)
    yield Note(studies.omission_note("studies"))
    for place, study in enumerate(studies.rows):
        options = reader.top(CREW_STUDIES, _MOST_OPTIONS, "rank", study=study["name"])
        best = options.rows[0]
        yield Heading(study["name"], f"crews-{place}")
        setting = (
            f"{best['required']:,} of {counted(best['units'], 'unit')} must be up. Each option was simulated "
            f"{whole(best['replications'])} times over {period(best['horizon_hours'])}"
            f"{_horizon_words(best)}. Recommended: {_option_name(best)}."
        )
        yield Note(sentences(setting, best["reason"], _range(reader, best)))
        yield from _options(reader, options)
        counts = Excerpt.among(_best_of_each_count(reader, study["name"]), len(PALETTE), CREW_STUDIES)
        yield Beside(
            [*_curve_charts(reader, counts), *_costs(reader, counts.rows[:2]), *contour_charts(reader, best)]
        )


def _range(reader: Reader, best: Row) -> str | None:
    if not (cost := reader.one(CREW_RANGES, result="cost_per_year", **_key(best))):
        return None
    ends = f"{rounded(cost['lowest'])} to {reader.money(cost['highest'])}"
    return f"Over the uncertainty of the fitted delays, its cost runs from {ends} a year."


def mean_column(heading: str, name: str, write: Format = rounded, *, is_share: bool = False) -> GridColumn:
    """A mean, with its standard error beneath."""

    def cell(row: Row) -> Cell | None:
        if row[name] is None:
            return None
        error = row[f"{name}_se"]
        return Cell(
            write(row[name]), error and f"± {rounded(error * (100 if is_share else 1), 2)}{'%' * is_share}"
        )

    return GridColumn(heading, cell, is_number=True)


def _options(reader: Reader, options: Excerpt) -> Iterator[Block]:
    def option(row: Row) -> Cell:
        if row["is_recommended"]:
            return Cell(_option_name(row), "recommended", tone="good")
        return Cell(
            _option_name(row), caution="too close to the recommended to tell" if row["is_tied"] else None
        )

    by_cost = options.rows[0]["criterion"] == "cost"
    is_long_run = options.rows[0]["is_long_run"]
    prefix, other = ("from_new", "at first") if is_long_run else ("long_run", "in the long run")
    yield from grid(
        "",
        options,
        GridColumn("Option (± one standard error)", option),
        mean_column(reader.heading_with_currency("Cost a year"), "cost_per_year"),
        *([mean_column("Above the recommended", "gap")] if by_cost else []),
        mean_column("Availability", "availability", uptime, is_share=True),
        mean_column("Chance of no outage", "reliability", share, is_share=True),
        mean_column(f"Availability {other}", f"{prefix}_availability", uptime, is_share=True),
        mean_column(reader.heading_with_currency(f"Cost a year {other}"), f"{prefix}_cost_per_year"),
        number("Crews busy", "crew_utilisation", share),
        number("Mean wait", "mean_wait_hours", hours),
    )


def _curve_charts(reader: Reader, counts: Excerpt) -> Iterator[Block]:
    curves = {
        _option_name(option): reader.top(CREW_CURVES, _MOST_POINTS, **_key(option)).rows
        for option in counts.rows
    }
    note = sentences(
        "The best policy for each crew count. Wiggles are the simulation's noise.",
        counts.omission_note("counts"),
    )
    yield chart(
        "Availability over time", note, lambda: _curves(curves, "availability", "Chance of enough units up")
    )
    yield chart(
        "Reliability over time", note, lambda: _curves(curves, "reliability", "Chance of no outage so far")
    )


def _curves(curves: dict[str, list[Row]], name: str, label: str) -> Plot:
    points = [point for curve in curves.values() for point in curve]
    return Plot(
        linear_axis("Hours from the start", 0, max(point["time_hours"] for point in points)),
        linear_axis(label, min(point[name] for point in points), 1, is_share=True),
        [
            Series(
                option,
                "wide" if colour == GREEN else "line",
                colour,
                [point["time_hours"] for point in curve],
                [point[name] for point in curve],
            )
            for (option, curve), colour in zip(curves.items(), (GREEN, *PALETTE), strict=False)
        ],
    )


def _costs(reader: Reader, options: list[Row]) -> Iterator[Bars]:
    found = [reader.top(CREW_COSTS, _MOST_ITEMS, "cost_per_year desc", **_key(option)) for option in options]
    largest = max((row["cost_per_year"] for items in found for row in items.rows), default=0)
    for option, items in zip(options, found, strict=True):
        if items.rows and largest > 0:
            bars = [
                Bar(plain(row["item"]), reader.money(row["cost_per_year"]), row["cost_per_year"] / largest)
                for row in items.rows
            ]
            yield Bars(f"Cost a year with {_option_name(option)}", bars, items.omission_note())
