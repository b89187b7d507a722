"""The rows of `bi.assets`: each node's place in the tree, time in service, value, and what is known."""

from datetime import datetime

import polars as pl

from transforms.common.frames import as_text
from transforms.common.settings import HOURS_PER_YEAR
from transforms.plant.layout import PlantLayout

NO_AREA = "No area"


def describe_assets(
    layout: PlantLayout, positions: pl.DataFrame, clocks: pl.DataFrame, start: datetime, end: datetime
) -> pl.DataFrame:
    """Numbered by `asset`. `down_hours` is the most that any of an asset's positions was down.

    `absent_hours` is the calendar time at the end in which the asset was evidently gone.
    """
    in_hours = clocks.filter(age_unit="hours")["component"]
    # Age in km or cycles says how hard an asset is used, and not for how long it runs.
    running_hours = pl.when(pl.col("component").is_in(in_hours.implode())).then("operating_hours_per_year")
    service = positions.group_by("asset_id").agg(
        pl.min("observed_from"),
        pl.max("observed_to"),
        down_hours=pl.max("downtime_hours"),
        absent_hours=(pl.col("silent_hours") * HOURS_PER_YEAR / pl.col("operating_hours_per_year"))
        .fill_nan(0)
        .max(),
        running_share=running_hours.max() / HOURS_PER_YEAR,
    )
    is_location, time = pl.col("is_location"), pl.Datetime("us")
    assets = layout.assets.join(as_text(service), on="asset_id", how="left", maintain_order="left")
    assets = _inherit_sites(assets, layout.tree.ancestors).with_columns(
        pl.col("running_share").fill_null(1),
        area=pl.coalesce("branch", "site", "asset_class", pl.lit(NO_AREA)),
        observed_from=pl.when(is_location).then(pl.lit(start, time)).otherwise("observed_from"),
        observed_to=pl.when(is_location).then(pl.lit(end, time)).otherwise("observed_to"),
    )
    return _apportion_values(assets, layout.tree.descent).with_row_index("asset")


def _inherit_sites(assets: pl.DataFrame, ancestors: pl.DataFrame) -> pl.DataFrame:
    """An asset with no site has that of the nearest above it, else the one that all below it share."""
    sites = assets.select("site", ancestor_id="asset_id").drop_nulls()
    nearest = ancestors.join(sites, on="ancestor_id", maintain_order="left").unique("asset_id", keep="first")
    shared = (
        ancestors.join(sites.rename({"ancestor_id": "asset_id"}), on="asset_id")
        .select("site", asset_id="ancestor_id")
        .unique()
        .unique("asset_id", keep="none")
    )
    found = pl.concat([nearest.select(shared.columns), shared]).unique("asset_id", keep="first")
    return assets.drop("site").join(found, on="asset_id", how="left", maintain_order="left")


def _apportion_values(assets: pl.DataFrame, descent: pl.DataFrame) -> pl.DataFrame:
    """A location's value is a total that includes all below it, so only the rest is its own."""
    asset_id, value, is_location = pl.col("asset_id"), pl.col("replacement_value"), pl.col("is_location")
    valued = assets.drop_nulls("replacement_value")
    totals = valued.filter(is_location).select(ancestor_id="asset_id")
    covered = descent.join(totals, on="ancestor_id", maintain_order="left")
    # Plant that has been retired is no longer part of a location's value.
    below = (
        covered.unique("asset_id", keep="first", maintain_order=True)
        .join(valued.filter(pl.col("retired_at").is_null()), on="asset_id", maintain_order="left")
        .group_by(asset_id="ancestor_id")
        .agg(value_below=value.sum())
    )
    holds_value = asset_id.is_in(descent.join(valued, on="asset_id")["ancestor_id"].implode())
    return assets.join(below, on="asset_id", how="left", maintain_order="left").with_columns(
        own_value=(value - pl.col("value_below").fill_null(0)).clip(lower_bound=0),
        is_valued=value.is_not_null()
        | asset_id.is_in(covered["asset_id"].implode())
        | (is_location & holds_value),
    )


def mark_what_is_known(
    assets: pl.DataFrame, ledger: pl.DataFrame, failures: pl.DataFrame, jobs: pl.DataFrame
) -> pl.DataFrame:
    """Adds the flags that say whether a month with nothing recorded has zero of a figure, or NULL."""

    def holds_any(rows: pl.DataFrame) -> pl.Expr:
        return pl.col("asset").is_in(rows["asset"].unique().implode())

    def is_recorded(spans: pl.DataFrame, with_none: pl.Expr) -> pl.Expr:
        """A class is judged by its own stops, and one that has none by the plant's."""
        group, has_stops, has_timed = (
            pl.coalesce("asset_class", "asset_id"),
            holds_any(spans),
            holds_any(spans.filter("is_timed")),
        )
        return (
            pl.when(has_stops.any().over(group))
            .then(has_timed.any().over(group))
            .otherwise(has_timed.any() if spans.height else with_none)
        )

    def is_given(*names: str) -> pl.Expr:
        return pl.lit(any(ledger[name].count() for name in names))

    return assets.with_columns(
        has_downtime=is_recorded(failures, is_given("finished_at", "downtime_hours")),
        has_costs=is_given("cost"),
        has_labour=is_given("labour_hours"),
        has_due_dates=is_given("due_at"),
        has_backlog=is_given("status", "finished_at"),
    ).with_columns(has_planned_downtime=is_recorded(jobs, pl.col("has_downtime")))
