"""The rows of `results.fits` and `results.survival_points` for one batch of samples."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.life.batch import Batch
from models.life.batch_estimate import Estimates, estimate_batch
from models.life.bounds import Bounds, covariance
from models.life.distribution import Family, Life
from models.life.estimate import NoEstimateError, estimate
from models.life.goodness import aicc, distances
from models.life.kaplan_meier import kaplan_meier
from models.life.likelihood import log_likelihood
from transforms.reliability.fits.plain_fits import PlainFit
from transforms.reliability.fits.settings import FitSettings
from warehouse.tables.common import bounded
from warehouse.tables.fits import FITS


@dataclass(frozen=True)
class FitJob:
    """Rows name their sample by number, and this batch's numbers begin at `first`."""

    batch: Batch
    first: int
    settings: FitSettings
    is_batched: bool
    most_points: int


FitsBySample = dict[tuple[int, Family], PlainFit]


def fit_job(job: FitJob) -> tuple[FitsBySample, pl.DataFrame, pl.DataFrame]:
    """Fits for the samples that have enough failures, their rows, and the survival points of all."""
    job = replace(job, batch=Batch.sorting(job.batch.rows, job.batch.sizes))
    has_enough = job.batch.failures >= job.settings.min_failures
    fits = [pl.DataFrame(schema={"sample": pl.Int64, "distribution": pl.String})]
    found: FitsBySample = {}
    if has_enough.any():
        batch, numbers = job.batch.only(has_enough), job.first + has_enough.nonzero()[0]
        families = job.settings.families
        solved = (
            estimate_batch(batch, families)
            if job.is_batched
            else {family: Estimates.unsolved(len(batch)) for family in families}
        )
        for family, estimates in solved.items():
            fits.append(_fits(family, batch, estimates, job).with_columns(sample=pl.Series(numbers)))
            own = _plain_fits(family, batch, estimates, job.settings)
            found |= {
                (at, family): each for at, each in zip(numbers[estimates.is_found].tolist(), own, strict=True)
            }
    return found, pl.concat(fits, how="diagonal"), _survival_points(job)


def _plain_fits(family: Family, batch: Batch, estimates: Estimates, settings: FitSettings) -> list[PlainFit]:
    found = estimates.is_found
    life, matrix = (
        Life(family, estimates.location[found], estimates.spread[found]),
        estimates.covariance[..., found],
    )
    shapes = Bounds(life, matrix, settings.confidence).parameters.get(
        "shape", np.full((2, found.sum()), np.nan)
    )
    figures = (
        life.location,
        life.spread,
        estimates.log_likelihood[found],
        *shapes,
        *matrix[[0, 1, 0], [0, 1, 1]],
    )
    is_far = life.mean > settings.extrapolation_factor * batch.longest[found]
    return [
        PlainFit(Life(family, mu, spread), value, (a, b, c), settings.confidence, (low, high), far)
        for (mu, spread, value, low, high, a, b, c), far in zip(
            np.column_stack(figures).tolist(), is_far.tolist(), strict=True
        )
    ]


def _fits(family: Family, batch: Batch, estimates: Estimates, job: FitJob) -> pl.DataFrame:
    """What the batched solver has not found is estimated one sample at a time, into the same arrays."""
    engines: list[str | None] = ["batched"] * len(batch)
    reasons: list[str | None] = [None] * len(batch)
    for index in (~estimates.is_found).nonzero()[0].tolist():
        sample = batch[index]
        try:
            life, engines[index] = estimate(family, sample, use_lifelines=not job.is_batched)
        except NoEstimateError as error:
            engines[index], reasons[index] = None, str(error)
            continue
        estimates.location[index], estimates.spread[index] = life.location, life.spread
        estimates.log_likelihood[index] = log_likelihood(life, sample)
        estimates.covariance[..., index] = covariance(life, sample)
        estimates.is_found[index] = True
    frame = pl.DataFrame(
        {"engine": engines, "reason": reasons}, dict.fromkeys(("engine", "reason"), pl.String)
    )
    frame = frame.with_row_index().with_columns(distribution=pl.lit(family.value))
    if estimates.is_found.any():
        described = _estimate_columns(family, batch, estimates, job.settings)
        frame = frame.join(described, on="index", how="left", maintain_order="left")
        frame = frame.with_columns(reason=pl.coalesce("reason", "caveat")).drop("caveat")
    return frame.drop("index")


def _estimate_columns(
    family: Family, batch: Batch, estimates: Estimates, settings: FitSettings
) -> pl.DataFrame:
    """The columns that follow from an estimate, whichever engine found it."""
    found = estimates.is_found
    batch, life = batch.only(found), Life(family, estimates.location[found], estimates.spread[found])
    bounds = Bounds(life, estimates.covariance[..., found], settings.confidence)
    parameters = _parameters(bounds)
    is_bounded = [
        np.isfinite(value) & ((value > 0) | name.startswith(family.standard.signed_parameters))
        for name, value in parameters.items()
    ]
    distance = distances(life, batch)
    columns = {
        "mean_hours": life.mean,
        "log_likelihood": estimates.log_likelihood[found],
        "aicc": aicc(estimates.log_likelihood[found], batch.units),
        "ks_statistic": distance.kolmogorov_smirnov,
        "ad_statistic": distance.anderson_darling,
        "location_variance": bounds.covariance[0, 0],
        "log_spread_variance": bounds.covariance[1, 1],
        "location_log_spread_covariance": bounds.covariance[0, 1],
        "is_extrapolated": life.mean > settings.extrapolation_factor * batch.longest,
        "index": found.nonzero()[0].astype(np.uint32),
    }
    caveats = (
        pl.when(pl.col("mean_hours").is_infinite()).then(
            pl.lit("It has no finite mean, so it is not selected.")
        ),
        pl.when(pl.col("aicc").is_nan()).then(
            pl.lit("AICc needs more than three lives, so the likelihood selects.")
        ),
        pl.when(~pl.Series(np.all(is_bounded, axis=0))).then(
            pl.lit("Some bounds are too wide to write down.")
        ),
    )
    return pl.DataFrame(parameters | columns).with_columns(
        confidence=settings.confidence,
        caveat=pl.concat_str(caveats, separator=" ", ignore_nulls=True).replace("", None),
    )


def _parameters(bounds: Bounds) -> dict[str, Array]:
    """The family's parameters and the B10 life, each with its bounds."""
    values = bounds.life.parameters | {"b10_hours": bounds.life.quantile(0.1)}
    limits = bounds.parameters | {"b10_hours": bounds.quantile(0.1)}
    return {
        column.name: floats(numbers)
        for name, value in values.items()
        for column, numbers in zip(bounded(FITS[name]), (value, *limits[name]), strict=True)
    }


def _survival_points(job: FitJob) -> pl.DataFrame:
    """Evenly spaced steps of each curve, its first and last among them."""
    curve = kaplan_meier(job.batch)
    steps = np.bincount(curve.owner, minlength=len(job.batch))
    shown = np.minimum(steps, job.most_points)
    owner = np.repeat(np.arange(len(steps)), shown)
    place = np.arange(len(owner)) - (np.cumsum(shown) - shown)[owner]
    stride = (steps - 1) / np.maximum(shown - 1, 1)
    kept = (np.cumsum(steps) - steps)[owner] + np.round(place * stride[owner]).astype(int)
    curve = replace(curve, **{name: values[kept] for name, values in vars(curve).items()})
    lower, upper = curve.bounds(job.settings.confidence)
    return pl.DataFrame(
        {
            "sample": job.first + owner,
            "age_hours": curve.age,
            "from_age_hours": curve.from_age,
            "at_risk": np.maximum(curve.at_risk.round(), 1),
            "failures": np.maximum(curve.failures.round(), 1),
            "reliability": curve.reliability,
            "reliability_lower": lower,
            "reliability_upper": upper,
        }
    )
