"""The forecasts: what the next year holds under today's policy, and the spares to stock."""

from collections.abc import Iterator

from flows.presentation.report.blocks import Block, Card, column_with_bounds, grid, number, words
from flows.presentation.report.reader import Reader
from transforms.common.findings import sentences
from transforms.common.wording import about, chance, counted, period, rounded, share, whole
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.worklists import SPARES

_MOST_COMPONENTS = 15


def cards(reader: Reader) -> Iterator[Card]:
    [year] = reader.query(
        """
        select sum(failures) as failures, sum(cost) as cost, count(*) - count(failures) as lifeless,
            count(failures) as forecast, count(cost) as priced
        from results.forecasts where positions > 0
        """
    )
    if year["failures"] is None:
        return
    cost = f"Repairs and replacements: {reader.money(year['cost'])}." if year["priced"] else None
    is_partly_priced = 0 < year["priced"] < year["forecast"]
    caution = sentences(
        f"{counted(year['lifeless'], 'component')} could not be forecast." if year["lifeless"] else None,
        f"The cost covers {year['priced']:,} of {year['forecast']:,}." if is_partly_priced else None,
    )
    failures = rounded(year["failures"], 2)
    headline = f"About {failures} {'failure' if failures == '1' else 'failures'}"
    yield Card("Next 12 months, if nothing changes", headline, cost, caution, anchor="outlook")


def blocks(reader: Reader) -> Iterator[Block]:
    year = reader.top(
        FORECASTS, _MOST_COMPONENTS, "cost desc nulls last, failures desc", "failures is not null"
    )
    if not year.rows:
        return
    yield from grid(
        "Failures, spares and cost",
        year,
        words("Component", "component", note="reason"),
        number("Positions", "positions", whole),
        column_with_bounds("Failures", "failures", about),
        number("Planned replacements", "replacements", about),
        column_with_bounds("Spares", "spares", about),
        column_with_bounds(reader.heading_with_currency("Cost"), "cost"),
        intro=f"Expected under today's policy, with {share(year.rows[0]['confidence'])} bounds beneath.",
    )
    yield from grid(
        "Spares to stock",
        reader.top(SPARES, _MOST_COMPONENTS, "lead_time_demand desc nulls last"),
        words("Component", "component", note="reason"),
        number("Lead time", "lead_time_hours", period),
        number("Failures in a lead time", "lead_time_demand", about),
        number("Stock", "stock_level", whole),
        number("Failures served at once", "fill_rate", chance),
        number("Planned a year, to order ahead", "planned_per_year", about),
        number(reader.heading_with_currency("Cost of the stock"), "stock_cost"),
        intro=(
            "Under the advised policy, ordering one spare for each one used. The stock counts those on order."
        ),
    )
