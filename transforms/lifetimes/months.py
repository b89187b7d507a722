"""Stops, hours and cost by site, component and month."""

from datetime import datetime
from functools import partial

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from transforms.common.frames import finish_table
from transforms.lifetimes.clock import MICROSECONDS_PER_HOUR
from warehouse.tables.lifetimes import MONTHLY_TOTALS

_MICROSECONDS_PER_DAY = 24 * MICROSECONDS_PER_HOUR
_ROWS_PER_SLICE = 1_000_000
_SERIES = ("site", "component")


class _Calendar:
    """One cell for each month of each series, from its first observed month to its last."""

    def __init__(self, series: pl.DataFrame, start: datetime, end: datetime) -> None:
        months = np.arange(np.datetime64(start, "M"), np.datetime64(end, "M") + 2)
        self._edges = months.astype("datetime64[us]").view(np.int64)
        days = np.diff(self._edges) // _MICROSECONDS_PER_DAY
        self._month_of_day = np.repeat(np.arange(len(days)), days)
        first, last = self._month(series["since"]), self._month(series["until"])
        sizes = last - first + 1
        self._offset = np.cumsum(sizes) - sizes - first
        self.series = np.repeat(np.arange(len(sizes)), sizes)
        self._first_cell = (np.cumsum(sizes) - sizes)[self.series]
        month = np.arange(len(self.series)) - self._offset[self.series]
        self.begins = self._edges[month]
        self._hours = np.diff(self._edges)[month] / MICROSECONDS_PER_HOUR

    def _month(self, times: pl.Series) -> Indices:
        day: Indices = (times.to_physical().to_numpy() - self._edges[0]) // _MICROSECONDS_PER_DAY
        return np.take(self._month_of_day, day)

    def cells(self, series: pl.Series, times: pl.Series) -> Indices:
        return np.asarray(self._offset[series.to_numpy()] + self._month(times))

    def total(self, cells: Indices, values: pl.Series | Array) -> Array:
        weights = values.cast(pl.Float64).fill_null(0).to_numpy() if isinstance(values, pl.Series) else values
        return floats(np.bincount(cells, weights, len(self.series)))

    def hours_within(self, spans: pl.DataFrame) -> tuple[Array, Array]:
        """The hours that the spans cover in each cell: plain, and weighted by each span's `rate`.

        A span is the time since its start less the time since its end. Each of those counts for the rest of
        its own month and for the whole of every later one, which a running total gives for all spans at once.
        """
        hours = np.zeros((2, len(self.series)))
        for times, sign in ((spans["since"], 1), (spans["until"], -1)):
            cells = self.cells(spans["series"], times)
            before = (times.to_physical().to_numpy() - self.begins[cells]) / MICROSECONDS_PER_HOUR
            for row, weight in enumerate((np.ones(len(cells)), spans["rate"].to_numpy())):
                level = np.cumsum(self.total(cells, weight))
                level -= np.concatenate([[0], level])[self._first_cell]
                hours[row] += sign * (self._hours * level - self.total(cells, weight * before))
        return hours[0], hours[1]


def _stop_sums(calendar: _Calendar, observed: pl.DataFrame, stops: pl.DataFrame) -> dict[str, Array]:
    down = observed[stops["position"]].with_columns(
        since=stops["stopped_at"], until=pl.min_horizontal("until", stops["renewed_at"])
    )
    downtime_hours, not_running = calendar.hours_within(down)
    began = calendar.cells(down["series"], down["since"])
    is_failure, is_timed = stops["work_type"] == "failure", stops["stop_hours"].is_not_null()
    return {
        "downtime_hours": downtime_hours,
        "operating_hours": -not_running,
        "failures": calendar.total(began, is_failure),
        "replacements": calendar.total(began, ~is_failure),
        "untimed_stops": calendar.total(began, ~is_timed),
        "timed_repairs": calendar.total(began, is_failure & is_timed),
        "repair_hours": calendar.total(began, stops["stop_hours"] * is_failure),
    }


def _cost_sums(calendar: _Calendar, orders: pl.DataFrame) -> dict[str, Array]:
    booked, cost = calendar.cells(orders["series"], orders["occurred_at"]), orders["cost"]
    return {"cost": calendar.total(booked, cost), "priced_orders": calendar.total(booked, cost.is_not_null())}


def monthly_totals(
    positions: pl.DataFrame,
    fleet: pl.DataFrame,
    stops: pl.DataFrame,
    orders: pl.DataFrame,
    start: datetime,
    end: datetime,
) -> pl.DataFrame:
    """One row for each site, component and month with observed time, a stop or a cost.

    `stops` have a `position`. `orders` have a `cost`, an `asset` and, mostly, a `position`.
    """
    observed = {"since": "observed_from", "until": "observed_to"}
    # Work on a whole asset whose parts are the positions goes under its class.
    classes = fleet.select("site", component=pl.coalesce("asset_class", "asset_id"), **observed)
    places = pl.concat([positions.select(*_SERIES, **observed), classes])
    is_seen = pl.col("since") <= pl.col("until")
    series = (
        places.filter(is_seen)
        .group_by(_SERIES)
        .agg(pl.min("since"), pl.max("until"))
        .sort(_SERIES)
        .with_row_index("series")
    )
    places = places.join(
        series.select("series", *_SERIES), on=_SERIES, how="left", nulls_equal=True, maintain_order="left"
    )
    own = places.head(positions.height).select("series", "since", "until").with_columns(positions["rate"])
    calendar = _Calendar(series, start, end)

    booked_to = orders.select(pl.coalesce("position", pl.col("asset") + positions.height)).to_series()
    bookings = orders.select("occurred_at", "cost", series=places["series"].gather(booked_to))
    observed_hours, operating_hours = calendar.hours_within(own)
    totals = {"observed_hours": observed_hours, "operating_hours": operating_hours}
    # Slices keep the working copies small. The first is empty, so that every total exists.
    for rows, sums_of in (
        (stops, partial(_stop_sums, calendar, own)),
        (bookings, partial(_cost_sums, calendar)),
    ):
        for some in (rows.clear(), *rows.iter_slices(_ROWS_PER_SLICE)):
            for name, sums in sums_of(some).items():
                totals[name] = totals.get(name, 0) + sums
    cells = series.select(_SERIES)[calendar.series].with_columns(
        *(pl.Series(name, values.round(4) + 0.0) for name, values in totals.items()),
        month=pl.Series(calendar.begins).cast(pl.Datetime("us")),
    )
    has_news = pl.max_horizontal("observed_hours", "failures", "replacements", "priced_orders") > 0
    return finish_table(
        MONTHLY_TOTALS,
        cells.filter(has_news).with_columns(cost=pl.when(pl.col("priced_orders") > 0).then("cost")),
    )
