"""The spans between a position's stops, and the four measures taken from them."""

import polars as pl

from transforms.common.frames import category
from transforms.lifetimes.clock import Clock
from transforms.lifetimes.stops import order_names

_MEASURED = (
    "position",
    "measure",
    "age_hours",
    "entry_hours",
    "failed",
    "began_at",
    "ended_at",
    "ended_by",
    "failure_mode",
    "opening_order",
    "closing_order",
)


def running_spans(stops: pl.DataFrame, positions: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    """One row per stretch of running, in order: one up to each stop, and one up to the end of observation.

    `position` is the row of `positions`, and `exposure_so_far` its exposure up to the span's end.
    `began_at` is when the age was zero, and NULL where that is unknown. `seen_from` is when
    observation of the span began. `stop` is the row of `stops` that ended it.
    """
    to_stops = stops.with_row_index("stop").select(
        "position",
        "stop",
        "renewed_at",
        "failure_mode",
        ended_at="stopped_at",
        ended_by="work_type",
        closing_order="first_order",
    )
    to_end = positions.select(
        "position",
        ended_at="observed_to",
        ended_by=pl.when("is_in_service").then(category("as_of")).otherwise(category("retirement")),
    )
    spans = pl.concat([to_stops, to_end], how="diagonal").sort("position", maintain_order=True)
    own = positions.select("asset", "installed_at", "is_original", "observed_from")[spans["position"]]
    follows_stop = (pl.col("position") == pl.col("position").shift()).fill_null(False)
    renewal = pl.when(follows_stop).then(pl.col("renewed_at").shift())
    began_at = (
        pl.when(follows_stop)
        .then(renewal)
        .when((pl.col("installed_at") >= pl.col("observed_from")) | pl.col("is_original"))
        .then("installed_at")
    )
    spans = (
        spans.hstack(own)
        .with_columns(
            began_at=began_at,
            seen_from=pl.max_horizontal(renewal, "observed_from"),
            opening_order=pl.when(follows_stop).then(pl.col("closing_order").shift()),
        )
        .filter(pl.col("ended_at") >= pl.col("seen_from"))
        .drop("renewed_at", "installed_at", "is_original", "observed_from")
    )
    return spans.with_columns(
        exposure_hours=clock.age_gained(spans, "seen_from", "ended_at"),
        entry_hours=clock.age_gained(spans, "began_at", "seen_from"),
    ).with_columns(
        age_hours=pl.col("entry_hours") + pl.col("exposure_hours"),
        exposure_so_far=pl.col("exposure_hours").cum_sum().over("position"),
    )


def lives(spans: pl.DataFrame) -> pl.DataFrame:
    return _measure_rows(spans, "life", "failure")


def repairs(stops: pl.DataFrame) -> pl.DataFrame:
    timed = stops.filter(pl.col("work_type") == "failure", pl.col("stop_hours").is_not_null()).select(
        "position",
        "failure_mode",
        age_hours="stop_hours",
        entry_hours=0.0,
        began_at="stopped_at",
        ended_at="renewed_at",
        ended_by=category("repair"),
        opening_order="first_order",
        closing_order="first_order",
    )
    return _measure_rows(timed, "repair", "repair")


def alarm_measures(
    spans: pl.DataFrame, alarms: pl.DataFrame, positions: pl.DataFrame, clock: Clock
) -> pl.DataFrame:
    """Each span split at its first alarm, for the components that have alarms."""
    watched = spans.filter(positions["has_alarms"].gather(spans["position"]))
    if watched.is_empty():
        return _measure_rows(watched, "to_alarm", "alarm")
    signals = alarms.select("position", alarm_at="occurred_at", alarm_order=order_names(alarms)).sort(
        pl.all()
    )
    # An alarm stamped with the very time of a renewal belongs to the stop, not to the new part.
    watched = watched.with_columns(
        listen_from=pl.col("seen_from")
        + pl.duration(microseconds=pl.col("opening_order").is_not_null().cast(pl.Int64))
    ).join_asof(
        signals,
        left_on="listen_from",
        right_on="alarm_at",
        by="position",
        strategy="forward",
        check_sortedness=False,
    )
    is_alarmed = (pl.col("alarm_at") <= pl.col("ended_at")).fill_null(False)
    alarmed = watched.filter(is_alarmed)
    before = alarmed.with_columns(
        age_hours=clock.age_gained(alarmed, "began_at", "alarm_at"),
        ended_at="alarm_at",
        ended_by=category("alarm"),
        closing_order="alarm_order",
        failure_mode=category(None),
    )
    after = alarmed.with_columns(
        age_hours=clock.age_gained(alarmed, "alarm_at", "ended_at"),
        entry_hours=0.0,
        began_at="alarm_at",
        opening_order="alarm_order",
    )
    to_alarm = pl.concat([before, watched.filter(~is_alarmed)]).drop_nulls("began_at")
    return pl.concat(
        [
            _measure_rows(to_alarm.sort("position", "ended_at"), "to_alarm", "alarm"),
            _measure_rows(after, "alarm_to_failure", "failure"),
        ]
    )


def _measure_rows(spans: pl.DataFrame, measure: str, event: str) -> pl.DataFrame:
    return spans.with_columns(measure=category(measure), failed=pl.col("ended_by") == event).select(_MEASURED)
