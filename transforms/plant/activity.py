"""The sums of each asset and month in which something happened. `bi.asset_months` fills in the quiet ones."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from transforms.common.frames import conform
from transforms.plant.calendar import Calendar
from warehouse.tables.plant import ASSET_ACTIVITY

_DECIMALS_OF_HOURS = 6


def sum_by_month(amounts: Sequence[pl.DataFrame], asset_ids: pl.Series, calendar: Calendar) -> pl.DataFrame:
    """Each frame has an `asset`, a `month` and amounts of its own, under their names in the table."""
    assets = len(asset_ids)
    cells = [rows["month"].to_numpy().astype(np.intp) * assets + rows["asset"].to_numpy() for rows in amounts]
    is_active = np.zeros(assets * calendar.months.height, bool)
    for own in cells:
        is_active[own] = True
    month, asset = np.divmod(np.flatnonzero(is_active), assets)
    row_of_cell = np.cumsum(is_active) - 1
    sums = {
        "asset_id": asset_ids.cast(pl.Categorical).gather(asset),
        "month": calendar.months["month"].gather(month),
    }
    for rows, own in zip(amounts, cells, strict=True):
        at = row_of_cell[own]
        for column in rows.drop("asset", "month"):
            weights = column.cast(pl.Float64).fill_null(0).to_numpy()
            sums[column.name] = pl.Series(np.bincount(at, weights, len(asset)), dtype=pl.Float64)
    return conform(ASSET_ACTIVITY, _blank_the_unknown(pl.DataFrame(sums)))


def _blank_the_unknown(sums: pl.DataFrame) -> pl.DataFrame:
    """A figure is NULL, and not zero, in a month that had such work and no figure for any of it."""
    unplanned = pl.col("unplanned_downtime_hours")
    planned = (pl.col("downtime_hours") - unplanned).round(_DECIMALS_OF_HOURS).clip(lower_bound=0)
    has_no_orders = pl.col("orders") == 0
    return sums.with_columns(
        pl.when(has_no_orders | (pl.col("priced_orders") > 0)).then(pl.col("cost", "failure_cost")),
        pl.when(has_no_orders | (pl.col("booked_orders") > 0)).then(
            pl.col("labour_hours", "planned_labour_hours")
        ),
        pl.when((pl.col("failures") == 0) | (unplanned > 0)).then(unplanned),
        planned_downtime_hours=pl.when((pl.col("untimed_planned_jobs") == 0) | (planned > 0)).then(planned),
    )
