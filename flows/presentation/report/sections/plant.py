"""The plant as a whole: its KPIs against the year before, by month and by area, and its worst assets."""

import math
from collections.abc import Iterator
from functools import partial

from flows.presentation.report.blocks import (
    Beside,
    Block,
    Card,
    Cell,
    Format,
    GridColumn,
    Note,
    grid,
    number,
    words,
)
from flows.presentation.report.charts import BLUE, GREY, Axis, Chart, Plot, Series, Style, linear_axis
from flows.presentation.report.drawing import chart
from flows.presentation.report.places import asset_column
from flows.presentation.report.plant_figures import (
    PlantFigures,
    read_plant_figures,
    read_worst_assets,
    year_before,
)
from flows.presentation.report.reader import Excerpt, Reader, Row
from transforms.common.findings import sentences
from transforms.common.wording import counted, hours, rounded, share, uptime, whole
from warehouse.kpis import KPIS
from warehouse.tables.plant import ASSET_MONTHS

_MOST_AREAS, _WORST_OF_A_KIND, _LEAST_MONTHS_TO_CHART = 15, 5, 3


def blocks(reader: Reader) -> Iterator[Block]:
    if not (figures := read_plant_figures(reader)):
        return
    months = figures.months
    yield Note(
        sentences(
            f"The latest {counted(len(months), 'whole month')}: {months[0]:%Y-%m} to {months[-1]:%Y-%m}.",
            "Smaller figures are for the same months a year earlier."
            if figures.earlier_total
            else "The history is too short to compare them all with a year earlier.",
            "MTBF and availability are those of the average asset.",
        )
    )
    yield Beside(list(_tiles(reader, figures)), "tiles")
    if len(months) >= _LEAST_MONTHS_TO_CHART and (charts := list(_trend_charts(reader, figures))):
        yield Beside(charts)
    if len(figures.areas) > 1:
        yield from _areas(reader, figures)
    worst = read_worst_assets(reader, months, _WORST_OF_A_KIND)
    yield from grid(
        "Worst assets",
        Excerpt(worst, len(worst), ASSET_MONTHS),
        asset_column(reader, worst),
        number("Failures", "failures", whole),
        number("MTBF", "mtbf_hours", hours),
        number("Unplanned downtime, where recorded", "downtime_hours", hours),
        number(reader.heading_with_currency("Cost booked on orders"), "cost"),
        intro=f"Each is among the worst {_WORST_OF_A_KIND} by failures, downtime or cost in those months.",
    )


def _tiles(reader: Reader, figures: PlantFigures) -> Iterator[Card]:
    def tile(label: str, name: str, write: Format, caution: str | None = None) -> Iterator[Card]:
        if (now := figures.total[name]) is not None:
            before = figures.earlier_total.get(name)
            yield Card(
                label, write(now), None if before is None else f"{write(before)} a year earlier.", caution
            )

    timed = figures.total["timed_share"]
    is_estimated = timed is not None and timed < 1
    yield from tile("Failures", "failures", whole)
    yield from tile("MTBF", "mtbf_hours", hours)
    if figures.total["availability"] is None:
        yield Card("Availability", "Not known", "The orders give no downtime.")
    estimate = f"Only {share(timed)} of failures give a downtime." if is_estimated else None
    yield from tile("Availability", "availability", uptime, estimate)
    yield from tile("Cost booked on orders", "cost", reader.money)
    yield from tile("Planned work done on time", "pm_compliance", share)


def _trend_charts(reader: Reader, figures: PlantFigures) -> Iterator[Chart]:
    planned = "planned_share" if figures.total["pm_compliance"] is None else "pm_compliance"
    for name, title, is_share in (
        ("failures", "Failures by month", False),
        ("cost", reader.heading_with_currency("Cost by month"), False),
        ("availability", "Availability by month", True),
        (planned, f"{KPIS[planned].title} by month", True),
    ):
        if figures.total[name]:
            yield chart(title, None, partial(trend_plot, figures, name, is_share=is_share))


def trend_plot(figures: PlantFigures, name: str, *, is_share: bool) -> Plot:
    """An unknown month leaves a gap."""
    places, series, known = range(len(figures.months)), [], list[float]()
    years: tuple[tuple[str, Style, str, list[Row]], ...] = (
        (
            "A year earlier",
            "dashed",
            GREY,
            [figures.by_month.get(year_before(each), {}) for each in figures.months],
        ),
        ("These months", "line", BLUE, [figures.by_month.get(each, {}) for each in figures.months]),
    )
    for label, style, colour, rows in years:
        values = [math.nan if row.get(name) is None else float(row[name]) for row in rows]
        if given := [value for value in values if not math.isnan(value)]:
            known += given
            series += [
                Series(label, style, colour, places, values),
                Series("", "dots", colour, places, values),
            ]
    ticks = {float(place): f"{figures.months[place]:%Y-%m}" for place in places[::-2]}
    lowest = min(known) if is_share else min(0, *known)
    return Plot(
        Axis("", -0.6, len(places) - 0.4, ticks),
        linear_axis("", lowest, max(known), is_share=is_share),
        series,
    )


def _areas(reader: Reader, figures: PlantFigures) -> Iterator[Block]:
    def compared(heading: str, name: str, write: Format) -> GridColumn:
        def cell(row: Row) -> Cell | None:
            before = figures.earlier_areas.get(row["area"], {}).get(name)
            return (
                None
                if row[name] is None
                else Cell(write(row[name]), None if before is None else write(before))
            )

        return GridColumn(heading, cell, is_number=True)

    ranked = sorted(figures.areas, key=lambda row: (-round(row["cost"] or 0, 6), -(row["failures"] or 0)))
    yield from grid(
        "By area",
        Excerpt.among(ranked, _MOST_AREAS, ASSET_MONTHS),
        words("Area", "area"),
        compared("Failures", "failures", whole),
        compared("MTBF", "mtbf_hours", hours),
        compared("MTTR", "mttr_hours", hours),
        compared("Availability", "availability", uptime),
        compared(reader.heading_with_currency("Cost"), "cost", rounded),
        compared("Planned orders", "planned_share", share),
        compared("Done on time", "pm_compliance", share),
        compared("Mean backlog", "backlog_orders", rounded),
    )
