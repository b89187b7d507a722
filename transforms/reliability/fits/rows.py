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
        solved = estimate_batch(batch, job.settings.families) if job.is_batched else {}
        for family in job.settings.families:
            estimates = solved.get(family) or Estimates.unsolved(len(batch))
            frame = _estimate_the_rest(family, batch, estimates, job).with_columns(sample=numbers)
            if (is_found := estimates.is_found).any():
                own, described = _describe_estimates(family, batch, estimates, job.settings)
                found |= {(at, family): fit for at, fit in zip(numbers[is_found].tolist(), own, strict=True)}
                frame = pl.concat(
                    [frame.filter(is_found).drop("reason").hstack(described), frame.filter(~is_found)],
                    how="diagonal",
                )
            fits.append(frame)
    return found, pl.concat(fits, how="diagonal"), _survival_points(job)


def _estimate_the_rest(family: Family, batch: Batch, estimates: Estimates, job: FitJob) -> pl.DataFrame:
    """What the batched solver has not found is estimated one sample at a time, into the same arrays."""
    outcomes: list[tuple[str | None, str | None]] = [("batched", None)] * len(batch)
    for index in (~estimates.is_found).nonzero()[0].tolist():
        sample = batch[index]
        try:
            life, engine = estimate(family, sample, use_lifelines=not job.is_batched)
        except NoEstimateError as error:
            outcomes[index] = None, str(error)
            continue
        estimates.location[index], estimates.spread[index] = life.location, life.spread
        estimates.log_likelihood[index] = log_likelihood(life, sample)
        estimates.covariance[..., index] = covariance(life, sample)
        estimates.is_found[index], outcomes[index] = True, (engine, None)
    frame = pl.DataFrame(outcomes, {"engine": pl.String, "reason": pl.String}, orient="row")
    return frame.with_columns(distribution=pl.lit(family.value))


def _describe_estimates(
    family: Family, batch: Batch, estimates: Estimates, settings: FitSettings
) -> tuple[list[PlainFit], pl.DataFrame]:
    """The estimates that were found, by whichever engine, as objects and as columns."""
    found = estimates.is_found
    batch, life = batch.only(found), Life(family, estimates.location[found], estimates.spread[found])
    bounds = Bounds(life, estimates.covariance[..., found], settings.confidence)
    parameters = _parameters(bounds)
    is_bounded = [
        np.isfinite(value) & ((value > 0) | name.startswith(family.standard.signed_parameters))
        for name, value in parameters.items()
    ]
    distance, value = distances(life, batch), estimates.log_likelihood[found]
    is_far = life.mean > settings.extrapolation_factor * batch.longest
    shapes = bounds.parameters.get("shape", np.full((2, len(batch)), np.nan))
    figures = np.column_stack(
        [life.location, life.spread, value, *shapes, *bounds.covariance[[0, 1, 0], [0, 1, 1]]]
    )
    fits = [
        PlainFit(Life(family, mu, spread), peak, (a, b, c), settings.confidence, (low, high), far)
        for (mu, spread, peak, low, high, a, b, c), far in zip(figures.tolist(), is_far.tolist(), strict=True)
    ]
    columns = {
        "mean_hours": life.mean,
        "log_likelihood": value,
        "aicc": aicc(value, batch.units),
        "ks_statistic": distance.kolmogorov_smirnov,
        "ad_statistic": distance.anderson_darling,
        "location_variance": bounds.covariance[0, 0],
        "log_spread_variance": bounds.covariance[1, 1],
        "location_log_spread_covariance": bounds.covariance[0, 1],
        "is_extrapolated": is_far,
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
    return fits, pl.DataFrame(parameters | columns).with_columns(
        confidence=settings.confidence,
        reason=pl.concat_str(caveats, separator=" ", ignore_nulls=True).replace("", None),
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
