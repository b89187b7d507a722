"""Where a log of orders ends, which stray dates after it do not change."""

from datetime import datetime

import numpy as np
import polars as pl

ORDER_TIMES = ("occurred_at", "started_at", "finished_at")

# With less before a pause, nothing says what pauses are usual.
_FEWEST_DAYS, _FEWEST_DATES = 8, 20
_SHORTEST_TAIL_DAYS, _RECENT_DAYS = 30, 100
_TIMES_THE_LONGEST_PAUSE, _TIMES_SPARSER = 2, 10
_STRAY_SHARE, _STRAY_DAYS = 0.05, 3


def count_dates_by_day(orders: pl.LazyFrame) -> pl.DataFrame:
    """Each `day` that the orders name, in order, with its number of `dates` and the `last` of them."""
    time = pl.col("time")
    days = (
        orders.select(time=name).drop_nulls().group_by(day=time.dt.date()).agg(pl.len(), time.max())
        for name in ORDER_TIMES
    )
    return pl.concat(days).group_by("day").agg(dates=pl.sum("len"), last=time.max()).sort("day").collect()


def find_log_end(days: pl.DataFrame) -> datetime | None:
    """The last time before the first pause that is far longer than any other, and that few dates follow."""
    if days.is_empty():
        return None
    day, dates = days["day"].to_physical().to_numpy(), days["dates"].cast(pl.Int64).to_numpy().cumsum()
    at, pause = np.arange(len(day) - 1), np.diff(day)
    # Strays before the log would pass for its pauses.
    usual = np.where(dates[:-1] > _STRAY_SHARE * dates[-1], pause, 0)
    longest_before = np.maximum.accumulate(np.append(0, usual))[:-1]
    recent = np.maximum(at - _RECENT_DAYS, 0)
    tail_days, tail_dates = day[-1] - day[:-1], dates[-1] - dates[:-1]
    stretch = tail_days / np.maximum(day[:-1] - day[recent], 1) / _TIMES_SPARSER
    # A whole batch of orders may be misdated to one day.
    is_sparse = (tail_dates < stretch * (dates[:-1] - dates[recent])) | (
        len(at) - at < stretch * (at - recent)
    )
    ends = np.flatnonzero(
        (at + 1 >= _FEWEST_DAYS)
        & (dates[:-1] >= _FEWEST_DATES)
        & (pause > _TIMES_THE_LONGEST_PAUSE * longest_before)
        & (tail_days > _SHORTEST_TAIL_DAYS)
        & is_sparse
        & ((tail_dates <= _STRAY_SHARE * dates[-1]) | (at >= len(at) - _STRAY_DAYS))
    )
    end: datetime = days["last"][int(ends[0]) if len(ends) else -1]
    return end
