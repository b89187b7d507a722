"""Each recorded failure mode's share and life, with the component's other failures as suspensions."""

import math
from collections.abc import Iterator

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, as_categories, as_text, finish_table, frame_of
from transforms.decisions.tasks.sheet import with_plain_text
from transforms.lifetimes.life_data import IS_LISTED
from transforms.reliability.fits.fitting import fit_lives
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.fits import FITS
from warehouse.tables.rcm import COVARIANCE, MODE_FITS

MODE = ["component", "failure_mode"]
# Every mode needs its own copy of the component's lives, so they are fitted this many rows at a time.
_BATCH_ROWS = 1_000_000
_WELL_RECORDED = 0.9
_FROM_FIT = ("status", "reason", "scale_hours", "shape", "shape_lower", "shape_upper", "confidence")


def count_modes(stops: pl.DataFrame, lifetimes: pl.DataFrame) -> pl.DataFrame:
    """Failures and shares of each recorded mode. Failures with no mode are taken to be like the others."""
    failed = lifetimes.select(*MODE, "measure", "count", is_listed=IS_LISTED).filter(lifetimes["failed"])
    listed = failed.filter(pl.col("is_listed"), pl.col("measure") == "life").select(*MODE, "count")
    stopped = stops.select(*MODE, count=pl.lit(1, pl.Int64)).filter(stops["work_type"] == "failure")
    warned = (
        failed.filter(pl.col("measure") == "alarm_to_failure")
        .group_by(MODE)
        .agg(warned=pl.sum("count"))
        .pipe(as_text)
    )
    failures = pl.col("failures")
    recorded = failures.filter(pl.col("failure_mode").is_not_null()).sum().over("component")
    return (
        pl.concat([stopped, listed])
        .group_by(MODE)
        .agg(failures=pl.sum("count"))
        .pipe(as_text)
        .with_columns(
            failure_share=failures / recorded, recorded_share=recorded / failures.sum().over("component")
        )
        .drop_nulls("failure_mode")
        .join(warned, on=MODE, how="left")
        .with_columns(warned_share=(pl.col("warned").fill_null(0) / failures).clip(0, 1))
        .sort("component", "failures", "failure_mode", descending=[False, True, False])
    )


def leading_modes(counts: pl.DataFrame, sheet: pl.DataFrame, most_modes: int) -> pl.DataFrame:
    """Each component's commonest modes and those on the sheet, since free text can make thousands."""
    named = with_plain_text(sheet).select(*MODE, is_named=True).unique()
    return (
        counts.join(named, on=MODE, how="left", maintain_order="left")
        .filter((pl.int_range(pl.len()).over("component") < most_modes) | pl.col("is_named"))
        .drop("is_named")
    )


def fit_modes(
    stops: pl.DataFrame, lifetimes: pl.DataFrame, sheet: pl.DataFrame, fit: FitSettings, most_modes: int
) -> Tables:
    modes = leading_modes(count_modes(stops, lifetimes), sheet, most_modes).with_row_index("number")
    lives = lifetimes.select(*MODE, "age_hours", "entry_hours", "last_good_hours", "failed", "count").filter(
        lifetimes["measure"] == "life"
    )
    is_only = pl.col("failure_share") == 1
    wanted = modes.filter(~is_only, pl.col("failures") >= fit.min_failures)
    fits = pl.concat([frame_of(FITS), *(_fit_mode_lives(batch, fit) for batch in _batches(wanted, lives))])
    weibulls = fits.filter(pl.col("distribution") == "weibull").select(
        *_FROM_FIT, *COVARIANCE, number=pl.col("component").cast(modes["number"].dtype)
    )
    is_unfitted = pl.col("status").is_null()
    too_few = f"A fit needs {fit.min_failures} failures of known age."
    fitted = (
        modes.join(weibulls, on="number", how="left")
        .join(_recorded_shares(lives), on="component", how="left")
        .with_columns(
            *_allow_for_unrecorded(),
            status=pl.when(is_only)
            .then(pl.lit("only_mode"))
            .otherwise("status")
            .fill_null("too_few_failures"),
            reason=pl.when(is_only)
            .then(pl.lit("No other mode is recorded, so the component's own life model serves."))
            .when(is_unfitted)
            .then(pl.lit(too_few))
            .otherwise("reason"),
        )
    )
    return {MODE_FITS: finish_table(MODE_FITS, fitted), **_unrecorded_findings(modes)}


def _fit_mode_lives(lives: pl.DataFrame, fit: FitSettings) -> pl.DataFrame:
    """The modes' fitted lives.

    Modes multiply the number of fits, so they take the quick engine unless the site names the other.
    """
    engine = "batched" if fit.engine == "auto" else fit.engine
    return fit_lives(lives, fit.model_copy(update={"engine": engine}), cross_check=False)[FITS]


def _batches(modes: pl.DataFrame, lives: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Life data in which each mode stands as a component, named by its number."""
    sized = modes.join(as_text(lives.group_by("component").len()), on="component", maintain_order="left")
    batched = sized.select(
        "component",
        "number",
        mode="failure_mode",
        batch=pl.col("len").cast(pl.Int64).cum_sum() // _BATCH_ROWS,
    )
    is_own = pl.col("failed") & pl.col("failure_mode").eq_missing(pl.col("mode"))
    for batch in as_categories(batched, "component", "mode").partition_by("batch"):
        yield (
            lives.join(batch, on="component")
            .select(
                "entry_hours",
                "count",
                # A failure in another mode shows only that this one had not come by `last_good`.
                age_hours=pl.when(is_own)
                .then("age_hours")
                .otherwise(pl.coalesce("last_good_hours", "age_hours")),
                last_good_hours=pl.when(is_own).then("last_good_hours"),
                component=pl.col("number").cast(pl.String),
                measure=pl.lit("life"),
                failed=is_own,
            )
            .filter(pl.col("age_hours") > pl.col("entry_hours"))
        )


def _recorded_shares(lives: pl.DataFrame) -> pl.DataFrame:
    count = pl.col("count")
    recorded = count.filter(pl.col("failure_mode").is_not_null()).sum() / count.sum()
    return lives.filter("failed").group_by("component").agg(recorded=recorded).pipe(as_text)


def _allow_for_unrecorded() -> Iterator[pl.Expr]:
    """With modes on a share p of failures, a fit sees p times the hazard: add ln p / shape to ln scale."""
    shift = pl.col("recorded").log(math.e) / pl.col("shape")
    location, spread, cross = map(pl.col, COVARIANCE)
    yield pl.col("scale_hours") * shift.exp()
    yield location + 2 * shift * cross + shift**2 * spread
    yield cross + shift * spread


def _unrecorded_findings(modes: pl.DataFrame) -> Tables:
    gaps = modes.filter(pl.col("recorded_share") < _WELL_RECORDED).unique("component").sort("component")
    message = pl.format(
        "{}% of its failures have no mode. They are taken to divide as the recorded ones do, at every age. "
        "If some modes go unrecorded more often, fill in failure_mode on the orders.",
        (100 * (1 - pl.col("recorded_share"))).round(1),
    )
    return finding_per_row(gaps, "warning", "unrecorded_modes", "component", message)
