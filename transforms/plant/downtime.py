"""Each asset's failures and downtime by month. An hour is lost once, however many parts are down in it.

A span is a row with an `asset`, and the times at which it `occurred_at` and was `renewed_at`.
"""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

from transforms.common.frames import as_categories
from transforms.inputs.window import HAPPENED
from transforms.lifetimes.clock import duration_of, hours_between
from transforms.lifetimes.keys import POSITION_KEY, STOP_KEY
from transforms.lifetimes.stops import STATED_DOWNTIME_END, begins_stop
from transforms.plant.calendar import Calendar
from transforms.plant.ledger import IS_FAILURE, IS_PLANNED

# An order that renews nothing and lasts longer than this stood open on a running machine.
_LONGEST_SERVICE = timedelta(days=7)
_SPAN = ("asset", "occurred_at", "renewed_at")
_since, _until = pl.col("occurred_at"), pl.col("renewed_at")


def time_same_day_repairs(stops: pl.DataFrame, lifetimes: pl.DataFrame) -> pl.DataFrame:
    """The stops, with zero hours for a repair within the day in a log that has dates and no times.

    Left untimed, such repairs would count at the mean of the longer ones.
    """
    repairs = (
        lifetimes.lazy()
        .filter(measure="repair", last_good_hours=0)
        .select(*POSITION_KEY, stopped_at="began_at")
    )
    if (same_day := repairs.drop_nulls("stopped_at").with_columns(known_hours=0.0).collect()).is_empty():
        return stops
    timed = stops.join(same_day, on=STOP_KEY, how="left", nulls_equal=True, maintain_order="left")
    return timed.with_columns(stop_hours=pl.coalesce("stop_hours", "known_hours"))


def list_failures(
    stops: pl.DataFrame, ledger: pl.DataFrame, assets: pl.DataFrame, end: datetime, rework_hours: float
) -> pl.DataFrame:
    """The spans of all failures, with `is_timed` and `is_rework`. `stops` come position by position.

    The lives have no stop for a failure on a location, or for one that began before the asset was observed.
    Those come from the orders.
    """
    is_same_position = pl.all_horizontal(
        pl.col(name).eq_missing(pl.col(name).shift()) for name in POSITION_KEY
    )
    pause = hours_between(_until.shift(), "stopped_at")
    is_timed = pl.col("stop_hours").is_not_null() | (_until > end)
    of_positions = (
        stops.lazy()
        .with_columns(is_rework=(is_same_position & (pause < rework_hours)).fill_null(False))
        .filter(IS_FAILURE)
        .join(as_categories(assets.select("asset_id", "asset"), "asset_id").lazy(), on="asset_id")
        .select(
            "asset",
            occurred_at="stopped_at",
            renewed_at=pl.when(is_timed).then(_until).otherwise("stopped_at"),
            is_timed=is_timed,
            is_rework="is_rework",
        )
    )
    stated_end = pl.coalesce(pl.when(pl.col("finished_at") > _since).then("finished_at"), STATED_DOWNTIME_END)
    # An order that was closed late cannot have stopped the asset for longer than the lives found it down.
    latest_end = pl.when(~pl.col("is_location")).then(
        pl.col("observed_from") + duration_of(pl.col("down_hours"))
    )
    others = (
        ledger.lazy()
        .filter(IS_FAILURE, HAPPENED, _since <= end)
        .join(assets.lazy().select("asset", "is_location", "observed_from", "down_hours"), on="asset")
        .filter(
            pl.col("is_location")
            | ((_since < pl.col("observed_from")) & (stated_end > pl.col("observed_from")))
        )
        .select("asset", _since, renewed_at=pl.min_horizontal(stated_end.fill_null(_since), latest_end))
        .with_columns(is_timed=_until > _since, is_rework=False)
    )
    return pl.concat([of_positions, others]).collect()


def list_planned_jobs(ledger: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """The spans of planned work, with `is_timed`. A stated downtime wins over the time that the job took.

    In an export that states downtimes, a job that renews nothing and states none did not stop the asset.
    """
    stated, finished, renews = (
        pl.col("downtime_hours"),
        pl.col("finished_at"),
        pl.col("work_type") == "replacement",
    )
    stating_files = ledger.lazy().filter(stated > 0).select(pl.col("file").unique()).collect().to_series()
    ran_on = ~renews & pl.col("file").is_in(stating_files.implode())
    until = (
        pl.when(stated > 0)
        .then(STATED_DOWNTIME_END)
        .when(ran_on)
        .then(_since)
        .when(finished > _since, renews | (finished - _since <= _LONGEST_SERVICE))
        .then(finished)
    )
    return (
        ledger.lazy()
        .filter(IS_PLANNED, HAPPENED)
        .with_columns(occurred_at=pl.coalesce("started_at", _since))
        .filter(_since <= calendar.end)
        .select("asset", _since, renewed_at=until.fill_null(_since), is_timed=until.is_not_null())
        .collect()
    )


def count_stops(
    failures: pl.DataFrame,
    jobs: pl.DataFrame,
    assets: pl.DataFrame,
    calendar: Calendar,
    merge_within_hours: float,
) -> list[pl.DataFrame]:
    """Rows of an `asset`, a `month` and amounts. Time in both a failure and planned work is unplanned."""
    failures, jobs = (spans.filter(_until >= calendar.start) for spans in (failures, jobs))
    outages = _merge_spans(failures, "is_timed", "is_rework")
    unplanned = _hours_by_month(outages, assets, calendar)
    every_stop = _merge_spans(pl.concat([outages.select(_SPAN), jobs.filter(_until > _since).select(_SPAN)]))
    untimed = jobs.filter(~pl.col("is_timed"))
    return [
        _count_failures(
            _part_dated_outages(outages, failures, calendar), assets, calendar, merge_within_hours
        ),
        unplanned.rename({"hours": "unplanned_downtime_hours"}),
        _hours_by_month(every_stop, assets, calendar).rename({"hours": "downtime_hours"}),
        untimed.select("asset", month=calendar.month_of(_since)).with_columns(untimed_planned_jobs=1),
    ]


def _first_rows(spans: pl.DataFrame, within_hours: float) -> pl.Series:
    return begins_stop(spans.rename({"asset": "position"}), within_hours).arg_true()


def _merge_spans(spans: pl.DataFrame, *flags: str) -> pl.DataFrame:
    """Spans that overlap or touch as one, by asset and time. It has each flag that any of them has."""
    spans = spans.sort("asset", "occurred_at")
    first = _first_rows(spans, 0)
    return spans[first].with_columns(
        pl.Series(name, np.maximum.reduceat(spans[name].to_numpy(), first.to_numpy()))
        for name in ("renewed_at", *flags)
    )


def _part_dated_outages(outages: pl.DataFrame, failures: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """Stops with only a date are not known to overlap, so those of one day count apart again."""
    is_only_a_date = (_until == _since) & (_since == calendar.midnight(_since))
    if (days := outages.filter(is_only_a_date)).is_empty():
        return outages
    apart = failures.join(days, on=["asset", "occurred_at"], how="semi")
    return pl.concat([outages.filter(~is_only_a_date), apart]).sort("asset", "occurred_at")


def _count_failures(
    outages: pl.DataFrame, assets: pl.DataFrame, calendar: Calendar, merge_within_hours: float
) -> pl.DataFrame:
    outages = outages.with_columns(hours=hours_between(_since, _until))
    if merge_within_hours:
        first = _first_rows(outages, merge_within_hours)
        totals = {"hours": np.add} | dict.fromkeys(("renewed_at", "is_timed", "is_rework"), np.maximum)
        outages = outages[first].with_columns(
            pl.Series(name, total.reduceat(outages[name].to_numpy(), first.to_numpy()))
            for name, total in totals.items()
        )
    is_repaired = pl.col("is_timed") & (_until <= calendar.end)
    observed_from = pl.lit(assets["observed_from"].gather(outages["asset"]))
    return outages.filter(_since >= calendar.start, _since >= observed_from).select(
        "asset",
        month=calendar.month_of(_since),
        failures=pl.ones(pl.len()),
        untimed_failures=~pl.col("is_timed"),
        rework_failures="is_rework",
        timed_repairs=is_repaired,
        repair_hours=pl.col("hours") * is_repaired,
    )


def _hours_by_month(spans: pl.DataFrame, assets: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """The hours of each span in each month, within its asset's observed time."""
    observed = assets.select("observed_from", "observed_to")[spans["asset"]]
    pieces = (
        spans.hstack(observed)
        .drop_nulls("observed_from")
        .select(
            "asset",
            occurred_at=pl.max_horizontal(_since, "observed_from", calendar.start),
            renewed_at=pl.min_horizontal(_until, "observed_to"),
        )
        .filter(_until > _since)
        .with_columns(
            month=pl.int_ranges(calendar.month_of(_since), calendar.month_of(_until) + 1, dtype=pl.Int32)
        )
        .explode("month")
    )
    edges = calendar.months.select("begins_at", "ends_at")[pieces["month"]]
    hours = hours_between(pl.max_horizontal(_since, "begins_at"), pl.min_horizontal(_until, "ends_at"))
    return pieces.hstack(edges).select("asset", "month", hours=hours).filter(pl.col("hours") > 0)
