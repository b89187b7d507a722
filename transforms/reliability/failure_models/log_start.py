"""A change of CMMS: the date from which the log is whole, and the histories as read from that date."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import floats
from models.failure.log_steps import find_log_step

_EPOCH_YEAR, _MOST_MONTHS = 1970, 1200


class LogStart(NamedTuple):
    """Before `date`, about `share_recorded` of the orders were entered."""

    date: datetime
    share_recorded: float


def find_log_start(positions: pl.DataFrame, events: pl.DataFrame) -> LogStart | None:
    """`positions` have their component's `number`, and `events` their `position`."""
    if events.is_empty():
        return None

    def month_of(times: pl.Series) -> np.ndarray:
        return times.to_numpy().astype("datetime64[M]").astype(int)

    start, end, month = map(
        month_of, (positions["observed_from"], positions["observed_to"], events["stopped_at"])
    )
    number, first = positions["number"].cast(pl.Int64).to_numpy(), max(start.min(), end.max() - _MOST_MONTHS)
    shape = number.max() + 1, end.max() - first + 1

    def count(component: np.ndarray, months: np.ndarray) -> np.ndarray:
        cell = component * shape[1] + np.clip(months - first, 0, shape[1] - 1)
        return floats(np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape))

    net = count(number, start) - count(number, end)
    # A position counts for half of its first month and of its last. The plant's last month is not whole.
    orders, watched = count(number[events["position"].to_numpy()], month), net.cumsum(axis=1) - net / 2
    if (step := find_log_step(orders[:, :-1], watched[:, :-1])) is None:
        return None
    year, month_of_year = divmod(int(first + step.month), 12)
    return LogStart(datetime(_EPOCH_YEAR + year, month_of_year + 1, 1), step.share_recorded)


def read_from(
    date: datetime, positions: pl.DataFrame, events: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """As if watching began at this date. A part's age is then unknown, but at most its `unread_hours`."""
    start, exposure, is_early = pl.col("observed_from"), pl.col("exposure_hours"), pl.col("stopped_at") < date
    own = events.group_by("position").agg(
        last_unread=exposure.filter(is_early).max(),
        first_read=exposure.filter(~is_early).min(),
        unread_orders=is_early.sum(),
    )
    share = ((pl.lit(date) - start) / (pl.col("observed_to") - start)).fill_nan(0).clip(0, 1)
    cut, is_cut = pl.col("cut"), start < date
    positions = (
        positions.join(
            own.cast({"position": positions["position"].dtype}),
            on="position",
            how="left",
            maintain_order="left",
        )
        .with_columns(cut=pl.min_horizontal(pl.max_horizontal(share * exposure, "last_unread"), "first_read"))
        .with_columns(
            exposure - cut,
            pl.col("asset_age_hours") + cut,
            pl.col("observed_hours") * (1 - share),
            pl.when(~is_cut).then("entry_age_hours"),
            pl.max_horizontal(start, pl.min_horizontal(date, "observed_to")),
            known_from=pl.when(pl.col("last_unread").is_null())
            .then((pl.col("known_from") - cut).clip(0))
            .otherwise(0),
            unread_hours=pl.when(is_cut).then(cut - pl.coalesce("last_unread", -pl.col("entry_age_hours"))),
        )
    )
    events = events.filter(~is_early)
    return positions, events.with_columns(exposure - positions["cut"].gather(events["position"]))
