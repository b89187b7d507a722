"""Repairs that began and ended on one date, in records that have no times."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, conform, merged
from warehouse.tables.lifetimes import LIFETIMES

_DAY_HOURS = 24.0


def same_day_repairs(stops: pl.DataFrame, is_same_day: pl.Series) -> tuple[pl.Series, Tables]:
    """Which stops were repaired within the day, and those repairs, left-censored at 24 hours.

    A finish equal to the start shows that only where the component's other repairs last whole days.
    Elsewhere it is a finish that was never entered.
    """
    if not is_same_day.any():
        return is_same_day, {}
    # A change of the clocks puts a whole number of days out by an hour.
    is_whole_days = ((pl.col("stop_hours") + 1) % _DAY_HOURS).is_in([0.0, 1.0, 2.0]) & (
        pl.col("stop_hours") >= 23
    )
    dated = (
        stops.select("component", "work_type", "stop_hours")
        .filter(pl.col("work_type") == "failure")
        .group_by("component")
        .agg(share=is_whole_days.mean())
        .filter(pl.col("share") > 0.5)
    )
    is_same_day &= stops["component"].is_in(dated["component"].implode())
    repairs = stops.filter(is_same_day).with_columns(
        measure=pl.lit("repair"),
        age_hours=_DAY_HOURS,
        entry_hours=0.0,
        last_good_hours=0.0,
        failed=True,
        count=1,
        began_at="stopped_at",
        ended_at="renewed_at",
        ended_by=pl.lit("repair"),
        opening_order="first_order",
        closing_order="first_order",
    )
    message = pl.format(
        "Its orders have dates without times, and {} repair(s) ended on the day they began. The mean repair "
        "time is the mean difference of the dates, and so only rough. Give downtime_hours for a better one.",
        "len",
    )
    findings = finding_per_row(
        repairs.group_by("component").len(), "warning", "date_only_repairs", "component", message
    )
    return is_same_day, merged({LIFETIMES: conform(LIFETIMES, repairs)}, findings)
