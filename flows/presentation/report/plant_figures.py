"""The plant's KPIs for the latest whole months, and for the same months a year earlier."""

from dataclasses import dataclass
from datetime import datetime

from flows.presentation.report.reader import Reader, Row
from warehouse.kpis import KPIS

MONTHS_SHOWN = 12
_MEASURES = ", ".join(
    f"{sql} as {name}"
    for name, sql in {
        "failures": "sum(failures)",
        "is_active": "sum(observed_hours) > 0 or sum(orders) > 0",
        "downtime_hours": "sum(unplanned_downtime_hours)",
        **{name: kpi.sql for name, kpi in KPIS.items()},
    }.items()
)


@dataclass(frozen=True)
class PlantFigures:
    """`earlier` figures are empty unless the history covers all of the same months a year before."""

    months: list[datetime]
    by_month: dict[datetime, Row]
    total: Row
    earlier_total: Row
    areas: list[Row]
    earlier_areas: dict[str, Row]


def year_before(month: datetime) -> datetime:
    return month.replace(year=month.year - 1)


def read_plant_figures(reader: Reader) -> PlantFigures | None:
    whole = reader.query(
        f"select month from bi.calendar where is_whole order by 1 desc limit {2 * MONTHS_SHOWN}"
    )
    if not whole:
        return None
    known = [row["month"] for row in reversed(whole)]
    months = known[-MONTHS_SHOWN:]
    # One pass, since a large plant has millions of these rows.
    rows = reader.query(
        f"""
        select is_recent, month as the_month, area, {_MEASURES}
        from (select *, month >= ? as is_recent from bi.asset_months where month between ? and ?)
        join (select asset_id, area from bi.assets) using (asset_id)
        group by grouping sets ((is_recent), (is_recent, month), (is_recent, area)) order by area
        """,
        *(months[0], known[0], months[-1]),
    )
    periods = [row for row in rows if not row["the_month"]]
    recent = {row["area"]: row for row in periods if row["is_recent"]}
    earlier = {row["area"]: row for row in periods if not row["is_recent"] and len(known) == 2 * MONTHS_SHOWN}
    if not recent:
        return None
    by_month = {row["the_month"]: row for row in rows if row["the_month"]}
    total, earlier_total = recent.pop(None), earlier.pop(None, {})
    areas = [
        row for name, row in recent.items() if row["is_active"] or earlier.get(name, {}).get("is_active")
    ]
    return PlantFigures(months, by_month, total, earlier_total, areas, earlier)


def read_worst_assets(reader: Reader, months: list[datetime], most: int) -> list[Row]:
    """Those among the worst `most` by failures, by downtime or by cost."""
    is_among_worst = " or ".join(
        f"({name} > 0 and row_number() over (order by round({name}, 6) desc nulls last, asset_id) <= {most})"
        for name in ("failures", "downtime_hours", "cost")
    )
    return reader.query(
        f"""
        select * from (
            select asset_id, {_MEASURES} from bi.asset_months where month between ? and ? group by asset_id
        )
        qualify {is_among_worst} order by failures desc nulls last, round(cost, 6) desc nulls last, asset_id
        """,
        *(months[0], months[-1]),
    )
