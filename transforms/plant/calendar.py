"""The months that the KPIs keep, on the plant's own clock."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, conform
from transforms.common.plant_settings import PlantSettings
from warehouse.tables.plant import CALENDAR

_FEWEST_MONTHS = 60
_MOST_ASSET_MONTHS = 2_000_000


@dataclass(frozen=True)
class Calendar:
    """`months` are the rows of `bi.calendar`. They cover `start` to `end`, both included."""

    months: pl.DataFrame
    start: datetime
    end: datetime
    zone: str | None

    def covers(self, times: pl.Expr) -> pl.Expr:
        return times.is_between(self.start, self.end)

    def month_of(self, times: pl.Expr) -> pl.Expr:
        """Each time's row of `months`: -1 before the first, and their number after the last."""
        row = pl.lit(self.months["begins_at"]).search_sorted(times, side="right").cast(pl.Int32) - 1
        return pl.when(times > self.end).then(self.months.height).otherwise(row)

    def midnight(self, times: pl.Expr, days_later: int = 0) -> pl.Expr:
        """When each time's day begins on the plant's clock, or a later day does."""
        if self.zone is None:
            return times.dt.truncate("1d") + timedelta(days_later)
        local = times.dt.replace_time_zone("UTC").dt.convert_time_zone(self.zone)
        begins = local.dt.truncate("1d").dt.offset_by(f"{days_later}d")
        return begins.dt.convert_time_zone("UTC").dt.replace_time_zone(None)


def build_calendar(
    start: datetime, end: datetime, last_order: datetime | None, plant: PlantSettings, kept: int
) -> tuple[Calendar, Tables]:
    """The last `kept` months. One that begins just as the history ends counts only if it has an order."""
    first, last = (_on_plant_clock(each, plant.timezone) for each in (start, end))
    edges = pl.datetime_range(
        datetime(first.year, first.month, 1),
        datetime(last.year + last.month // 12, last.month % 12 + 1, 1),
        "1mo",
        eager=True,
    )
    on_table_clock = pl.Series([plant.on_table_clock(edge) for edge in edges])
    months = pl.DataFrame({"month": edges[:-1], "since": on_table_clock[:-1], "until": on_table_clock[1:]})
    if months.height > 1 and months["since"][-1] == end != last_order:
        months = months.head(-1)
    month = pl.col("month")
    table = months.tail(kept).with_columns(
        year=month.dt.year(),
        quarter=month.dt.quarter(),
        month_number=month.dt.month(),
        begins_at=pl.max_horizontal("since", start),
        ends_at=pl.min_horizontal("until", end),
        is_whole=(pl.col("since") >= start) & (pl.col("until") <= end),
        is_latest=month == month.max(),
    )
    message = (
        f"The KPIs keep the last {kept} of the history's {months.height} months, from "
        f"{table['month'][0]:%B %Y}. To keep more, set [kpis] keep_months."
    )
    dropped = [Finding("info", "months_left_out", "KPIs", message)] if kept < months.height else []
    return Calendar(conform(CALENDAR, table), table["begins_at"][0], end, plant.timezone), findings_table(
        dropped
    )


def default_months(assets: int) -> int:
    """Five whole years and the present month, or more where the plant is small enough."""
    return max(_FEWEST_MONTHS + 1, _MOST_ASSET_MONTHS // max(assets, 1))


def _on_plant_clock(when: datetime, zone: str | None) -> datetime:
    return when.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)) if zone else when
