"""Assets that may have been retired without the register saying so."""

import numpy as np
import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables
from transforms.lifetimes.clock import duration_of, hours_between

# Eight thousand years either side of 1970.
_SECONDS = 2**39
_FEWEST_GAPS = 5
_TIMES_THE_MEAN_GAP = 5
_TIMES_A_LONG_GAP = 2
_LONG_GAP_QUANTILE = 0.99
_TIMES_ITS_OWN_MEAN_GAP = 8


def _sort_by_asset_and_time(orders: pl.DataFrame) -> pl.DataFrame:
    """The asset and the time in seconds are packed into one number, which sorts several times faster."""
    asset, seconds = pl.col("asset").cast(pl.Int64), pl.col("occurred_at").dt.epoch("s") + _SECONDS // 2
    packed = np.sort(orders.select(asset * _SECONDS + seconds).to_series().to_numpy())
    assets, offsets = np.divmod(packed, _SECONDS)
    times = pl.Series((offsets - _SECONDS // 2) * 1_000_000).cast(pl.Datetime("us"))
    return pl.DataFrame({"asset": assets.astype(np.uint32), "occurred_at": times})


def silent_assets(
    orders: pl.DataFrame, fleet: pl.DataFrame, meters: pl.DataFrame
) -> tuple[pl.DataFrame, Tables]:
    """The fleet with `silent_since`, when each asset that is evidently gone left, and the findings.

    Silence is judged against both the usual and the longest gaps, for orders often come in bursts.
    """
    times = _sort_by_asset_and_time(orders)
    classes = fleet.select(pl.col("asset_class").rank("dense").fill_null(0)).to_series()
    gap = hours_between(pl.col("occurred_at").shift(), "occurred_at")
    usual = (
        times.with_columns(gap=gap, group=classes.gather(times["asset"]))
        .filter(pl.col("asset") == pl.col("asset").shift(), pl.col("gap") > 0)
        .group_by("group")
        .agg(gaps=pl.len(), mean_gap=pl.mean("gap"), long_gap=pl.col("gap").quantile(_LONG_GAP_QUANTILE))
    )
    silence = hours_between("last_order", "observed_to")
    silent = (
        fleet.with_columns(group=classes)
        .join(
            times.filter(pl.col("asset").ne_missing(pl.col("asset").shift(-1))).rename(
                {"occurred_at": "last_order"}
            ),
            on="asset",
        )
        .join(usual, on="group")
        .filter(
            pl.col("retired_at").is_null(),
            pl.col("gaps") >= _FEWEST_GAPS,
            silence > _TIMES_THE_MEAN_GAP * pl.col("mean_gap"),
            silence > _TIMES_A_LONG_GAP * pl.col("long_gap"),
        )
    )
    silent = silent.join(_assets_still_running(silent, meters), on="asset", how="anti")
    gone = _assets_evidently_gone(silent, times)
    treatment = (
        pl.when(pl.col("asset").is_in(gone["asset"].implode()))
        .then(pl.lit("The failure model and forecasts take it to be gone, and the plain fits as running."))
        .otherwise(pl.lit("It counts as running all that time."))
    )
    message = pl.format(
        "No order since {}, {} days before the end, while its class has one every {} days. {} If it was "
        "retired, give its retired_at in the asset register.",
        pl.col("last_order").dt.date(),
        (silence / 24).round().cast(pl.Int64),
        (pl.col("mean_gap") / 24).round(1),
        treatment,
    )
    findings = finding_per_row(silent, "warning", "silent_asset", "asset_id", message)
    return fleet.join(gone, on="asset", how="left", maintain_order="left"), findings


def _assets_still_running(silent: pl.DataFrame, meters: pl.DataFrame) -> pl.DataFrame:
    """The assets whose meter still rose in the later half of their silence."""
    halfway = pl.col("last_order") + (pl.col("observed_to") - pl.col("last_order")) / 2
    readings = silent.select("asset", "asset_id", halfway=halfway).join(meters, on="asset_id").sort("read_at")
    rises = pl.col("reading").diff().over("asset", "age_unit") > 0
    return readings.filter(rises & (pl.col("read_at") > pl.col("halfway"))).select("asset")


def is_long_by_own_record(silence: pl.Expr) -> pl.Expr:
    """Whether so many hours with no order are far beyond an asset's `own_gap` and `longest_gap`."""
    return (
        (pl.col("gaps") >= _FEWEST_GAPS)
        & (silence > _TIMES_ITS_OWN_MEAN_GAP * pl.col("own_gap"))
        & (silence > _TIMES_A_LONG_GAP * pl.col("longest_gap"))
    )


def _assets_evidently_gone(silent: pl.DataFrame, times: pl.DataFrame) -> pl.DataFrame:
    """The assets whose silence is long by their own record too, while other assets' orders went on.

    Each is taken to have left one mean gap after its last order.
    """
    own = silent.select("asset", "installed_at", "observed_from", "last_order", "observed_to").join(
        times.filter(pl.col("asset").is_in(silent["asset"].implode())).unique(), on="asset"
    )
    # The time before its first order is a gap only if the asset is known to have been there.
    there_from = pl.when(pl.col("installed_at").is_not_null()).then("observed_from")
    gap = hours_between(pl.col("occurred_at").shift().fill_null(there_from), "occurred_at")
    silence, own_gap = hours_between("last_order", "observed_to"), pl.col("own_gap")
    return (
        own.filter(pl.col("occurred_at") >= pl.col("observed_from"))
        .sort("asset", "occurred_at")
        .group_by("asset", "last_order", "observed_to")
        .agg(gaps=pl.len(), own_gap=gap.mean(), longest_gap=gap.max())
        .filter(
            is_long_by_own_record(silence),
            hours_between("last_order", pl.lit(times["occurred_at"].max(), pl.Datetime("us"))) > silence / 2,
        )
        .select("asset", silent_since=pl.col("last_order") + duration_of(own_gap))
    )
