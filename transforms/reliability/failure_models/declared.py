"""What the failure models are told beside the stops: declared changes, and each asset's last sign of life."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import polars as pl

from transforms.common.frames import as_text
from transforms.reliability.failure_models.histories import YEAR


class DeclaredChange(NamedTuple):
    """With no `assets`, it covers them all."""

    component: str
    date: datetime
    assets: tuple[str, ...] | None = None


def with_declared_changes(positions: pl.DataFrame, changes: Sequence[DeclaredChange]) -> pl.DataFrame:
    """Adds `changed_on`, the date of each position's latest change in years since 1970."""
    dates = [pl.lit(None, pl.Float64)]
    for component, date, assets in changes:
        covers = (pl.col("component") == component) & (pl.col("observed_to") > date)
        covers &= pl.col("asset_id").is_in(assets) if assets else True
        dates.append(pl.when(covers).then((date - datetime(1970, 1, 1)) / YEAR))
    return positions.with_columns(changed_on=pl.max_horizontal(dates))


def last_signs_of_life(orders: pl.DataFrame, meters: pl.DataFrame, as_of: datetime | None) -> pl.DataFrame:
    """Each asset's latest order or meter reading, of any kind."""
    latest = (
        as_text(
            frame.lazy()
            .filter(pl.col(time) <= (as_of or datetime.max))
            .group_by("asset_id")
            .agg(last_seen_at=pl.max(time))
            .collect()
        )
        for frame, time in ((orders, "occurred_at"), (meters, "read_at"))
    )
    return pl.concat(latest).group_by("asset_id").max().sort("asset_id")
