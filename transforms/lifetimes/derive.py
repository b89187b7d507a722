"""The step that turns orders, the register, meters and life data into positions, stops and lifetimes."""

from datetime import datetime

import polars as pl

from transforms.findings import Finding, findings_table
from transforms.frames import Tables, conform, frame_of, merged
from transforms.lifetimes import exclusions
from transforms.lifetimes.clock import Clock, build_clock, hours_between
from transforms.lifetimes.fleet import RENEWS, build_fleet, build_positions, orders_in_service
from transforms.lifetimes.silence import silent_assets
from transforms.lifetimes.spans import alarm_measures, lives, repairs, running_spans
from transforms.lifetimes.stops import merge_stops
from transforms.lifetimes.window import HAPPENED, Window
from transforms.settings import HOURS_PER_YEAR
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS


def derive_lifetimes(
    orders: pl.DataFrame,
    register: pl.DataFrame,
    meters: pl.DataFrame,
    life_data: pl.DataFrame,
    sheet: pl.DataFrame,
    window: Window,
    merge_within_hours: float,
) -> Tables:
    ready_made = life_data.with_columns(
        age_hours="duration", entry_hours="entry", closing_order=pl.format("{}:{}", "file", "line")
    )
    if window.start is None or window.end is None:
        history = _without_history(register)
    else:
        history = _from_history(
            orders, register, meters, sheet["component"], window.start, window.end, merge_within_hours
        )
    return merged(history, {LIFETIMES: conform(LIFETIMES, ready_made)})


def _without_history(register: pl.DataFrame) -> Tables:
    message = "With no work orders, set [plant] history_start and as_of to count its assets as survivors."
    unused = [Finding("warning", "no_window", "asset register", message)] if register.height else []
    return {POSITIONS: frame_of(POSITIONS), STOPS: frame_of(STOPS), **findings_table(unused)}


def _from_history(
    orders: pl.DataFrame,
    register: pl.DataFrame,
    meters: pl.DataFrame,
    listed_components: pl.Series,
    start: datetime,
    end: datetime,
    merge_within_hours: float,
) -> Tables:
    history = orders.drop("description", "updated_at", "started_at").filter(
        HAPPENED, pl.col("occurred_at") <= end
    )
    fleet, fleet_findings = build_fleet(history, register, meters, start, end)
    history, service_findings = orders_in_service(history, fleet)
    clock, meter_findings = build_clock(fleet, meters.filter(pl.col("read_at") <= end))
    positions = build_positions(history, fleet, listed_components)
    silence_findings = silent_assets(history, fleet)
    history = history.join(
        positions.select("asset", "part", "position"), on=["asset", "part"], nulls_equal=True
    )

    stops = _observed(merge_stops(history.filter(RENEWS), merge_within_hours), positions, end)
    spans = running_spans(stops, positions, clock)
    counted = _counted_stops(stops, spans)
    alarms = history.filter(pl.col("work_type") == "alarm")
    measured = pl.concat([lives(spans), repairs(counted), alarm_measures(spans, alarms, positions, clock)])
    measured = _named(measured, positions).with_columns(count=1)
    has_length = pl.col("age_hours") > pl.col("entry_hours")
    summary = _position_summary(positions, stops, spans, clock)
    return merged(
        {
            POSITIONS: conform(POSITIONS, summary),
            STOPS: conform(STOPS, _named(counted, positions)),
            LIFETIMES: conform(LIFETIMES, measured.filter(has_length)),
        },
        exclusions.orders_outside_history(orders, start, end),
        exclusions.spans_of_unknown_age(spans, positions),
        exclusions.events_at_age_zero(measured.filter(~has_length)),
        exclusions.mixed_clocks(summary),
        fleet_findings,
        service_findings,
        meter_findings,
        silence_findings,
    )


def _named(rows: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    return rows.hstack(positions.select("component", "asset_id", "part")[rows["position"]])


def _observed(stops: pl.DataFrame, positions: pl.DataFrame, end: datetime) -> pl.DataFrame:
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
    ends = spans.select("stop", pl.col("exposure_hours").cum_sum().over("position")).drop_nulls("stop")
    return stops[ends["stop"]].with_columns(ends["exposure_hours"])


def _position_summary(
    positions: pl.DataFrame, stops: pl.DataFrame, spans: pl.DataFrame, clock: Clock
) -> pl.DataFrame:
    ended_by = pl.col("ended_by")
    totals = spans.group_by("position").agg(
        # The last running total, so that no stop's exposure can pass it by a rounding error.
        exposure_hours=pl.col("exposure_hours").cum_sum().last(),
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
