"""Repair or replace: the economic lives, and the assets that are past theirs."""

from collections.abc import Iterator
from functools import partial

from flows.presentation.report.blocks import Beside, Block, column_with_bounds, grid, number, words
from flows.presentation.report.charts import BLUE, GREY, ORANGE, Plot, Series, linear_axis
from flows.presentation.report.drawing import chart
from flows.presentation.report.reader import Reader, Row
from transforms.common.wording import counted, rounded
from warehouse.tables.ownership import COSTS_BY_AGE, ECONOMIC_LIVES, REPLACE_OR_KEEP

_MOST_ROWS, _MOST_CHARTS, _MOST_YEARS = 10, 2, 200


def blocks(reader: Reader) -> Iterator[Block]:
    lives = reader.top(ECONOMIC_LIVES, _MOST_ROWS, "equivalent_annual_cost * assets desc nulls last")
    yield from grid(
        "When each class is cheapest to replace",
        lives,
        words("Class", "asset_class", note="reason"),
        number("Economic life", "economic_life_years", lambda years: counted(years, "year")),
        column_with_bounds(reader.heading_with_currency("Cost a year"), "equivalent_annual_cost"),
        number(reader.heading_with_currency("Price"), "price"),
    )
    if found := [row["asset_class"] for row in lives.rows if row["status"] == "found"][:_MOST_CHARTS]:
        by_age = {name: reader.top(COSTS_BY_AGE, _MOST_YEARS, asset_class=name).rows for name in found}
        yield Beside([chart(name, None, partial(_plot, reader, rows)) for name, rows in by_age.items()])
    excess = "replacement_annual_cost - cost_of_another_year"
    yield from grid(
        "Cheaper to replace than to keep",
        reader.top(REPLACE_OR_KEEP, _MOST_ROWS, excess, "is_past_economic_life"),
        words("Asset", "asset_id", note="reason"),
        words("Class", "asset_class"),
        number("Age in years", "age_years", lambda years: rounded(years, 2)),
        number(reader.heading_with_currency("Another year"), "cost_of_another_year"),
        number(reader.heading_with_currency("A year of a new one"), "replacement_annual_cost"),
        number(reader.heading_with_currency("Repair limit"), "repair_limit"),
        intro="Each is judged by its own record. No single repair is worth more than its limit.",
    )


def _plot(reader: Reader, rows: list[Row]) -> Plot:
    def series(name: str) -> tuple[list[float], list[float]]:
        known = [row for row in rows if row[name] is not None]
        return [row["age_years"] for row in known], [row[name] for row in known]

    drawn = [
        Series("Cost a year, if replaced at that age", "wide", BLUE, *series("equivalent_annual_cost")),
        Series("Upkeep in that year", "line", ORANGE, *series("upkeep")),
        Series("As recorded", "dots", GREY, *series("recorded_upkeep")),
    ]
    most = max(
        row[name] or 0 for row in rows for name in ("equivalent_annual_cost", "upkeep", "recorded_upkeep")
    )
    money = linear_axis(reader.heading_with_currency("Cost"), 0, most)
    return Plot(linear_axis("Age in years", 0, len(rows)), money, drawn)
