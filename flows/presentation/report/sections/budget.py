"""The years to come after those past, what a cap buys, and when each change pays back."""

from collections.abc import Iterator
from functools import partial

from flows.presentation.report.blocks import Beside, Block, column_with_bounds, grid, number, words
from flows.presentation.report.charts import BLUE, GREY, INK, ORANGE, Axis, Plot, Series, linear_axis
from flows.presentation.report.drawing import chart
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import counted, rounded
from warehouse.tables.budget import BUDGET_TOTALS, CAP_OPTIONS
from warehouse.tables.paybacks import PAYBACKS

_MOST_ROWS, _MOST_YEARS = 10, 30
_OPTIONS = {
    "plan": "The plan",
    "tenth_more": "With a tenth more",
    "tenth_less": "With a tenth less",
    "oldest_first": "The oldest first",
}
_TWO_PASTS = (
    "Year 0 is the last 12 whole months. Compare the outlook with the past jobs at the same prices, which "
    "include any lost production. Booked cost is what all the orders themselves say."
)


def blocks(reader: Reader) -> Iterator[Block]:
    priced = reader.heading_with_currency
    advised, today = (
        reader.top(BUDGET_TOTALS, _MOST_YEARS, where="is_plant", policy=each) for each in ("advised", "today")
    )
    if any(row["cost"] for row in advised.rows + today.rows):
        past = reader.query(
            """
            select year, sum(booked_cost order by area) as booked, sum(actual_cost order by area) as actual,
                sum(unpriced_jobs) as unpriced
            from bi.budget where year <= 0 group by year order by year
            """
        )
        plot = partial(_plot, reader, past, today.rows, advised.rows)
        yield Beside([chart("Cost by year", _explain(past), plot)])
    current = {row["year"]: row["cost"] for row in today.rows}
    yield from grid(
        "The years to come, under the advice",
        advised,
        words("Year", "year", note="reason"),
        number("Failures", "failures"),
        number("Planned replacements", "replacements"),
        column_with_bounds(priced("Cost"), "cost"),
        column_with_bounds(priced("Up to then"), "cumulative_cost"),
        number(priced("That year, as today"), "year", lambda year: _write_known(current.get(year))),
        intro="Nothing here is discounted.",
    )
    yield from grid(
        "What the cap buys",
        reader.top(CAP_OPTIONS, len(_OPTIONS), "option != 'plan', cap_per_year desc"),
        words("Option", "option", _OPTIONS.__getitem__),
        number(priced("Cap a year"), "cap_per_year"),
        number("Renewals", "renewals"),
        number(priced("Saving"), "saving"),
        intro="Savings are present values, against deferring them all. results.renewal_plan has the plan.",
    )
    yield from grid(
        "When each change pays back",
        reader.top(PAYBACKS, _MOST_ROWS, "present_value desc nulls last"),
        words("Component", "component", note="reason"),
        words("Change", "scenario", lambda name: "As advised" if name == "base" else name),
        number(priced("Catching up"), "catch_up_cost"),
        number(priced("Upgrade"), "upgrade_cost"),
        number(priced("Present value"), "present_value"),
        number("Payback in years", "payback_years", lambda years: rounded(years, 2)),
    )


def _write_known(cost: float | None) -> str:
    return "Not known" if cost is None else rounded(cost)


def _explain(past: list[Row]) -> str | None:
    if unpriced := sum(row["unpriced"] for row in past):
        return f"{_TWO_PASTS} The priced past leaves out {counted(unpriced, 'job')} with no price."
    return _TWO_PASTS if past else None


def _plot(reader: Reader, past: list[Row], today: list[Row], advised: list[Row]) -> Plot:
    def points(rows: list[Row], name: str) -> tuple[list[float], list[float]]:
        known = [row for row in rows if row[name] is not None]
        return [row["year"] for row in known], [row[name] for row in known]

    lower, upper = points(advised, "cost_lower"), points(advised[::-1], "cost_upper")
    series = [Series("Bounds under the advice", "band", BLUE, lower[0] + upper[0], lower[1] + upper[1])]
    heights = list(upper[1])
    for label, colour, (years, costs) in (
        ("Booked on orders", GREY, points(past, "booked")),
        ("Past jobs at the same prices", INK, points(past, "actual")),
        ("Today's practice", ORANGE, points(today, "cost")),
        ("Under the advice", BLUE, points(advised, "cost")),
    ):
        if years:
            series += [Series(label, "line", colour, years, costs), Series("", "dots", colour, years, costs)]
            heights += costs
    shown = range((past or advised)[0]["year"], advised[-1]["year"] + 1)
    ticks = {float(year): str(year) for year in shown if len(shown) <= 15 or year % 5 == 0}
    money = linear_axis(reader.heading_with_currency("Cost"), min(0, *heights), max(heights))
    return Plot(Axis("Years from now", shown[0] - 0.5, shown[-1] + 0.5, ticks), money, series)
