"""Weibull and lognormal fits of every component and measure."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from pydantic import Field

from models.life.bounds import Bounds, covariance
from models.life.distribution import Family, Life
from models.life.estimate import NoEstimateError, estimate
from models.life.goodness import aicc, distances
from models.life.kaplan_meier import kaplan_meier
from models.life.likelihood import likelihood
from models.life.sample import Sample
from models.life.standard import Array, Values
from transforms.findings import Finding, findings_table, sentences
from transforms.frames import Tables, finished, frame_of
from transforms.settings import Settings
from warehouse.tables.fits import FITS, SURVIVAL_POINTS

_MOST_POINTS = 100

FitRow = dict[str, Any]


class FitSettings(Settings):
    min_failures: int = Field(3, ge=1)
    confidence: float = Field(0.9, gt=0, lt=1)
    extrapolation_factor: float = Field(2.0, ge=1)
    trend_significance: float = Field(0.01, gt=0, lt=1)


def fit_lives(lifetimes: pl.DataFrame, settings: FitSettings) -> Tables:
    rows: list[FitRow] = []
    points: list[FitRow] = []
    findings: list[Finding] = []
    for key, sample in _samples(lifetimes):
        pair = [key | _fit(family, sample, settings) for family in (Family.WEIBULL, Family.LOGNORMAL)]
        if fitted := [row for row in pair if row["status"] == "ok"]:
            # Both have two parameters, so this is the lower AICc, also where AICc is undefined.
            max(fitted, key=lambda row: row["log_likelihood"])["is_selected"] = True
        rows += pair
        findings += _findings(pair)
        points += (key | point for point in _survival_points(sample, settings.confidence))
    return {
        FITS: finished(FITS, frame_of(FITS, rows)),
        SURVIVAL_POINTS: finished(SURVIVAL_POINTS, frame_of(SURVIVAL_POINTS, points)),
        **findings_table(findings),
    }


def _samples(lifetimes: pl.DataFrame) -> Iterator[tuple[FitRow, Sample]]:
    """Equal lives are merged and sorted, so that no sum depends on the order of the rows."""
    life = ("age_hours", "failed", "entry_hours")
    distinct = lifetimes.group_by("component", "measure", *life).agg(pl.col("count").sum())
    distinct = distinct.sort("component", "measure", *life)
    columns = [distinct[name].to_numpy() for name in (*life, "count")]
    start = 0
    for component, measure, size in (
        distinct.group_by("component", "measure", maintain_order=True).len().rows()
    ):
        sample = Sample.of(*(column[start : start + size] for column in columns))
        yield {"component": component, "measure": measure}, sample
        start += size


def _fit(family: Family, sample: Sample, settings: FitSettings) -> FitRow:
    failures = round(sample.failures)
    row = {
        "distribution": family.value,
        "is_selected": False,
        "failures": failures,
        "suspensions": round(sample.units) - failures,
        "late_entries": round(sample.count[sample.entry > 0].sum()),
        "longest_age_hours": float(sample.age.max()),
    }
    if failures < settings.min_failures:
        reason = f"A fit needs {settings.min_failures} failures of known age, and the data have {failures}."
        return row | {"status": "too_few_failures", "reason": reason}
    try:
        life, engine = estimate(family, sample)
    except NoEstimateError as error:
        return row | {"status": "no_estimate", "reason": str(error)}
    return row | {"status": "ok", "engine": engine} | describe_fit(life, sample, settings)


def describe_fit(life: Life, sample: Sample, settings: FitSettings) -> FitRow:
    """The columns of `results.fits` that follow from the estimate, whichever engine found it."""
    bounds = Bounds(life, covariance(life, sample), settings.confidence)
    parameters = _parameters(bounds)
    log_likelihood = likelihood(life, sample).value
    criterion = aicc(log_likelihood, sample.units)
    distance = distances(life, sample)
    is_bounded = all(
        np.isfinite(value) and (value > 0 or name.startswith("mu")) for name, value in parameters.items()
    )
    return parameters | {
        "confidence": settings.confidence,
        "mean_hours": float(life.mean),
        "log_likelihood": log_likelihood,
        "aicc": criterion,
        "ks_statistic": distance.kolmogorov_smirnov,
        "ad_statistic": distance.anderson_darling,
        "location_variance": float(bounds.covariance[0, 0]),
        "log_spread_variance": float(bounds.covariance[1, 1]),
        "location_log_spread_covariance": float(bounds.covariance[0, 1]),
        "is_extrapolated": bool(life.mean > settings.extrapolation_factor * sample.age.max()),
        "reason": sentences(
            "AICc needs more than three lives, so the likelihood selects." if criterion is None else None,
            None if is_bounded else "Some bounds are too wide to write down.",
        ),
    }


def _parameters(bounds: Bounds) -> dict[str, float]:
    def bounded(stem: str, unit: str, value: Values, limits: Array) -> dict[str, float]:
        names = (f"{stem}{unit}", f"{stem}_lower{unit}", f"{stem}_upper{unit}")
        return dict(zip(names, map(float, (value, *limits)), strict=True))

    life = bounds.life
    b10 = bounded("b10", "_hours", life.quantile(0.1), bounds.quantile(0.1))
    if life.family is Family.LOGNORMAL:
        mu = bounded("mu", "", life.location, bounds.location)
        return b10 | mu | bounded("sigma", "", life.spread, bounds.spread)
    scale = bounded("scale", "_hours", life.scale_hours, bounds.scale_hours)
    return b10 | scale | bounded("shape", "", life.shape, bounds.shape)


def _survival_points(sample: Sample, confidence: float) -> Iterator[FitRow]:
    curve = kaplan_meier(sample)
    lower, upper = curve.bounds(confidence)
    columns = {
        "age_hours": curve.age,
        "from_age_hours": curve.from_age,
        "at_risk": curve.at_risk.astype(int),
        "failures": curve.failures.astype(int),
        "reliability": curve.reliability,
        "reliability_lower": lower,
        "reliability_upper": upper,
    }
    steps = len(curve.age)
    kept = np.linspace(0, steps - 1, min(steps, _MOST_POINTS)).round().astype(int)
    for values in zip(*(column[kept].tolist() for column in columns.values()), strict=True):
        yield dict(zip(columns, values, strict=True))


def _findings(pair: list[FitRow]) -> Iterator[Finding]:
    first = pair[0]
    if all(row["status"] == "no_estimate" for row in pair):
        message = f"No distribution can be fitted to its {first['measure']} data. {first['reason']}"
        yield Finding("warning", "no_estimate", first["component"], message)
    for row in pair:
        if row["is_selected"] and row["is_extrapolated"]:
            message = (
                f"The {row['distribution']} fit of its {row['measure']} data has a mean of "
                f"{row['mean_hours']:.6g} h, but nothing was observed past {row['longest_age_hours']:.6g} h. "
                "Trust the fit only up to about that age."
            )
            yield Finding("warning", "extrapolated_fit", row["component"], message)
