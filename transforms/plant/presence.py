"""When each asset was there, where its orders show what no register says.

Years in which a machine had not come, or had gone, would pass for running without a failure.
"""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables
from transforms.inputs.window import HAPPENED
from transforms.lifetimes.clock import duration_of, hours_between
from transforms.lifetimes.silence import is_long_by_own_record


def trim_to_presence(assets: pl.DataFrame, ledger: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """An asset that the lives take to be gone has `absent_hours` at its end.

    One that is in no register is judged by the same rule at its start, and came one mean gap before its
    first order.
    """
    is_unlisted = pl.col("file").is_null() & ~pl.col("is_location")
    doubted = assets.filter(is_unlisted | (pl.col("absent_hours") > 0))["asset"]
    if doubted.is_empty():
        return assets, {}
    when = pl.col("occurred_at")
    gap = hours_between(when.shift(), when)
    records = (
        ledger.lazy()
        .filter(HAPPENED, pl.col("asset").is_in(doubted.implode()))
        .select("asset", when)
        .join(assets.lazy().select("asset", "observed_to"), on="asset")
        .filter(when <= pl.col("observed_to"))
        .sort("asset", when)
        .with_columns(gap=pl.when(pl.col("asset") == pl.col("asset").shift(), gap > 0).then(gap))
        .group_by("asset")
        .agg(
            first_order=when.min(),
            last_order=when.max(),
            gaps=pl.col("gap").count() + 1,
            own_gap=pl.mean("gap"),
            longest_gap=pl.max("gap"),
        )
        .collect()
    )
    came_late = is_unlisted & is_long_by_own_record(hours_between("observed_from", "first_order"))
    judged = assets.join(records, on="asset", how="left", maintain_order="left").with_columns(
        came_at=pl.when(came_late).then(pl.col("first_order") - duration_of(pl.col("own_gap"))),
        left_at=pl.when(pl.col("absent_hours") > 0).then(
            pl.max_horizontal("last_order", pl.col("observed_to") - duration_of(pl.col("absent_hours")))
        ),
    )
    trimmed = judged.with_columns(
        observed_from=pl.coalesce("came_at", "observed_from"),
        observed_to=pl.coalesce("left_at", "observed_to"),
    )
    message = pl.format(
        "Its orders show it only from {} to {}, so the KPIs count its hours for that time alone. To settle "
        "it, give installed_at and retired_at in the asset register.",
        pl.col("observed_from").dt.date(),
        pl.col("observed_to").dt.date(),
    )
    shortened = trimmed.filter(pl.col("came_at").is_not_null() | pl.col("left_at").is_not_null())
    return trimmed.select(assets.columns), finding_per_row(
        shortened, "info", "hours_trimmed", "asset_id", message
    )
