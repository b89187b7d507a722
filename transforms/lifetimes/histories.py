"""The stops, lives and totals of some positions, from their orders."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.frames import Tables, as_categories, conform
from transforms.common.settings import HOURS_PER_YEAR
from transforms.lifetimes.clock import Clock, hours_between
from transforms.lifetimes.fleet import RENEWS
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY
from transforms.lifetimes.late_closes import without_late_closes
from transforms.lifetimes.servicing import servicing_hours
from transforms.lifetimes.spans import alarm_measures, lives, repairs, running_spans
from transforms.lifetimes.stops import merge_stops, timed_orders
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS


@dataclass(frozen=True)
class PositionHistories:
    """`left_out` has the spans that are not lives: of unknown age, or ended by an event at age zero.

    `stop_notes` has each stop's `position` and `is_same_day`; `late_closes` has the doubted orders.
    """

    tables: Tables
    stop_notes: pl.DataFrame
    left_out: pl.DataFrame
    late_closes: pl.DataFrame


def position_histories(
    orders: pl.DataFrame, positions: pl.DataFrame, clock: Clock, end: datetime, merge_within_hours: float
) -> PositionHistories:
    """Each order's `position` is its row of `positions`."""
    positions = as_categories(positions, *COMPONENT_POSITION_KEY)
    renewals, late_closes = without_late_closes(timed_orders(orders.filter(RENEWS)))
    stops = _with_stop_hours(merge_stops(renewals, merge_within_hours), positions, end)
    positions = positions.with_columns(servicing_hours=servicing_hours(orders, stops, positions))
    spans = running_spans(stops, positions, clock)
    counted = _counted_stops(stops, spans)
    alarms = orders.filter(pl.col("work_type") == "alarm")
    measured = pl.concat([lives(spans), repairs(counted), alarm_measures(spans, alarms, positions, clock)])
    has_length = (pl.col("age_hours") > pl.col("entry_hours")).fill_null(False)
    tables = {
        POSITIONS: conform(POSITIONS, _position_summary(positions, stops, spans, clock)),
        STOPS: conform(STOPS, _with_position_keys(counted, positions)),
        LIFETIMES: conform(
            LIFETIMES, _with_position_keys(measured.filter(has_length), positions).with_columns(count=1)
        ),
    }
    left_out = measured.filter(~has_length).select("position", "measure", "failed", "age_hours")
    return PositionHistories(
        tables,
        counted.select("position", "is_same_day"),
        _with_position_keys(left_out, positions),
        _with_position_keys(late_closes, positions),
    )


def _with_position_keys(rows: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    return rows.hstack(positions.select(COMPONENT_POSITION_KEY)[rows["position"]])


def _with_stop_hours(stops: pl.DataFrame, positions: pl.DataFrame, end: datetime) -> pl.DataFrame:
    """Each stop with its length, where known by the end, and its downtime within the observed time."""
    seen = positions.select("observed_from", "observed_to")[stops["position"]]
    downtime = hours_between(
        pl.max_horizontal("stopped_at", "observed_from"), pl.min_horizontal("renewed_at", "observed_to")
    )
    is_known = pl.col("is_timed") & (pl.col("renewed_at") <= end)
    return (
        stops.hstack(seen)
        .with_columns(
            stop_hours=pl.when(is_known).then(hours_between("stopped_at", "renewed_at")),
            downtime_hours=downtime.clip(lower_bound=0),
        )
        .drop(seen.columns)
    )


def _counted_stops(stops: pl.DataFrame, spans: pl.DataFrame) -> pl.DataFrame:
    """The stops that end an observed span, which leaves out those that began before the window."""
    ends = spans.select("stop", exposure_hours="exposure_so_far").drop_nulls("stop")
    return stops[ends["stop"]].with_columns(ends["exposure_hours"])


def _position_summary(
    positions: pl.DataFrame, stops: pl.DataFrame, spans: pl.DataFrame, clock: Clock
) -> pl.DataFrame:
    ended_by = pl.col("ended_by")
    totals = spans.group_by("position").agg(
        exposure_hours=pl.col("exposure_so_far").last(),
        entry_age_hours=pl.col("entry_hours").first(),
        failures=(ended_by == "failure").sum(),
        replacements=(ended_by == "replacement").sum(),
    )
    present = spans.filter(ended_by == "as_of").select(
        "position", "began_at", "age_hours", is_running=pl.lit(True)
    )
    down = stops.group_by("position").agg(pl.sum("downtime_hours"), pl.max("renewed_at"))
    is_in_repair = pl.col("is_in_service") & pl.col("is_running").is_null()
    return (
        positions.hstack(clock.assets[positions["asset"]])
        .with_columns(
            asset_age_hours=clock.age_gained(positions, "installed_at", "observed_from"),
            silent_hours=clock.age_gained(positions, "silent_since", "observed_to").fill_null(0),
        )
        .join(totals, on="position", how="left", maintain_order="left")
        .join(present, on="position", how="left", maintain_order="left")
        .join(down, on="position", how="left", maintain_order="left")
        .with_columns(
            pl.col("exposure_hours", "failures", "replacements", "downtime_hours").fill_null(0),
            observed_hours=hours_between("observed_from", "observed_to"),
            last_renewed_at=pl.when(is_in_repair).then("renewed_at").otherwise("began_at"),
            current_age_hours=pl.when(is_in_repair).then(0.0).otherwise("age_hours"),
            operating_hours_per_year=pl.col("rate") * HOURS_PER_YEAR,
        )
    )
