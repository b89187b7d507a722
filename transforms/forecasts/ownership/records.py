"""The assets that have a price, and what each cost in each year of its age."""

from datetime import datetime

import polars as pl

from transforms.common.frames import as_categories, as_text
from transforms.common.settings import HOURS_PER_YEAR
from transforms.inputs.window import HAPPENED

_SECONDS_PER_YEAR = HOURS_PER_YEAR * 3600
# Leap days leave slivers of a year, too short to have an age of their own.
_SHORTEST_YEAR = 0.02
# The last digits of a sum depend on how the threads shared it.
_DECIMALS = 6


def _age_at(moment: pl.Expr) -> pl.Expr:
    return (moment - pl.col("installed_at")).dt.total_seconds() / _SECONDS_PER_YEAR


def describe_machines(
    assets: pl.DataFrame, presence: pl.DataFrame, positions: pl.DataFrame, start: datetime, end: datetime
) -> pl.DataFrame:
    """Adds the ages between which the log saw each, and its `use` and `size` beside its class's usual."""
    uses = as_text(positions.group_by("asset_id").agg(use=pl.max("operating_hours_per_year")))
    seen = presence.select("asset_id", "observed_from", "observed_to")
    first = pl.max_horizontal("installed_at", "observed_from", pl.lit(start))
    last = pl.min_horizontal("retired_at", "observed_to", pl.lit(end))
    use, value = (pl.when(pl.col(name) > 0).then(name) for name in ("use", "replacement_value"))
    return (
        assets.select("asset_id", "asset_class", "installed_at", "retired_at", "replacement_value")
        .join(seen, on="asset_id", how="left")
        .join(uses, on="asset_id", how="left")
        .with_columns(
            first_age=_age_at(first),
            last_age=_age_at(last),
            is_in_service=(last >= end) & (pl.col("retired_at") > end).fill_null(True),
            use=(use / use.mean().over("asset_class")).fill_null(1).round_sig_figs(_DECIMALS),
            size=(value / value.median().over("asset_class")).fill_null(1),
        )
        .filter((pl.col("installed_at") <= end).fill_null(True))
        .sort("asset_id")
    )


def sum_years(machines: pl.DataFrame, ancestors: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    """A row for each machine and `year` of its age that was seen, with the orders on it and its sub-assets.

    An order with no cost is counted in `unpriced`, at the mean of its class and type of work.
    """
    first, last, year = pl.col("first_age"), pl.col("last_age"), pl.col("year")
    dated = machines.filter(last - first > _SHORTEST_YEAR).with_columns(
        first_year=(first + _SHORTEST_YEAR / 2).floor().cast(pl.Int32),
        last_year=(last - _SHORTEST_YEAR / 2).floor().cast(pl.Int32),
    )
    begins = pl.when(year == pl.col("first_year")).then(first).otherwise(year)
    ends = pl.when(year == pl.col("last_year")).then(last).otherwise(year + 1)
    years = (
        dated.with_columns(year=pl.int_ranges("first_year", pl.col("last_year") + 1, dtype=pl.Int32))
        .explode("year")
        .select("asset_id", "asset_class", "year", "use", "size", age=(begins + ends) / 2, seen=ends - begins)
    )
    totals = _total_orders(dated, ancestors, orders)
    return years.join(totals, on=["asset_id", "year"], how="left", maintain_order="left").fill_null(0)


def _total_orders(machines: pl.DataFrame, ancestors: pl.DataFrame, orders: pl.DataFrame) -> pl.DataFrame:
    kept = "asset_class", "installed_at", "first_age", "last_age", "first_year", "last_year"
    owners = ancestors.join(machines.select(*kept, ancestor_id="asset_id"), on="ancestor_id")
    cost, occurred, age = pl.col("cost"), pl.col("occurred_at"), _age_at(pl.col("occurred_at"))
    is_failure = pl.col("work_type") == "failure"
    began = pl.when(is_failure).then(occurred).otherwise("started_at")
    is_stop = is_failure | (pl.col("work_type") == "replacement")
    stopped = pl.when(is_stop).then((pl.col("finished_at") - began).dt.total_seconds() / 3600)
    return (
        orders.lazy()
        .filter(HAPPENED, pl.col("work_type") != "alarm")
        .select("asset_id", "work_type", occurred, cost, down=pl.coalesce("downtime_hours", stopped))
        .join(as_categories(owners, "asset_id").lazy(), on="asset_id", maintain_order="left")
        .filter(age.is_between("first_age", "last_age"))
        .with_columns(
            cost.fill_null(cost.mean().over("asset_class", "work_type").round(_DECIMALS)),
            unpriced=cost.is_null(),
            year=age.floor().cast(pl.Int32).clip("first_year", "last_year"),
        )
        # The jobs of one day share a stop, which lasts as long as the longest.
        .group_by("ancestor_id", "year", occurred.dt.date(), maintain_order=True)
        .agg(pl.sum("cost", "unpriced"), pl.max("down"), orders=pl.len())
        .group_by(pl.col("ancestor_id").alias("asset_id"), "year", maintain_order=True)
        .agg(pl.sum("unpriced", "orders"), pl.sum("cost", "down").round(_DECIMALS))
        .collect()
    )
