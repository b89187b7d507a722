"""Orders that replace or overhaul a whole asset, and so renew each of its parts."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, category

_OWN_TO_THE_ASSET = ("finished_at", "downtime_hours", "labour_hours", "cost", "failure_mode")


def renewals_of_parts(orders: pl.DataFrame, positions: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """Pairs the `row` of each order that renews a whole asset with the `position` of each of its parts."""
    parts = positions.drop_nulls("part").select("asset", "position", "asset_id", "asset_class")
    renewed = (
        orders.filter("renews_asset").select("row", "asset").join(parts, on="asset", maintain_order="left")
    )
    counts = renewed.group_by(subject=pl.coalesce("asset_class", "asset_id")).agg(pl.n_unique("row"))
    message = pl.format(
        "{} order(s) replace or overhaul a whole asset, and renew all its parts. If one was for a single "
        "part, name that part.",
        "row",
    )
    return renewed.select("row", "position"), finding_per_row(
        counts, "info", "whole_asset_renewed", "subject", message
    )


def as_part_renewals(orders: pl.DataFrame) -> pl.DataFrame:
    """Turns each order that `is_inherited` into a planned replacement, without the asset's time and cost."""
    return orders.with_columns(
        pl.when(~pl.col("is_inherited")).then(pl.col(_OWN_TO_THE_ASSET)),
        work_type=pl.when("is_inherited").then(category("replacement")).otherwise("work_type"),
    )
