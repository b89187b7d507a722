"""Medians and bounds of each component's life and availability."""

import numpy as np
import polars as pl

from models.belief.draws import Draws, probability, quantiles
from models.life.standard import Array
from models.maintenance.age_replacement import availability
from transforms.components.life_models import numbers
from transforms.trust.beliefs import Batch
from transforms.trust.settings import TrustSettings
from warehouse.registry import Column
from warehouse.tables.common import bounded
from warehouse.tables.trust import UNCERTAINTY


def named(column: Column, figures: Array | tuple[Array, ...]) -> dict[str, Array]:
    """A value and its lower and upper bounds, under the names of the column and its bounds."""
    return {each.name: values for each, values in zip(bounded(column), figures, strict=True)}


def availability_of(draws: Draws, rows: pl.DataFrame, interval: Array) -> Array:
    durations = numbers(rows, "mttr_hours"), numbers(rows, "pm_hours", if_null=0)
    return draws.each(availability, interval, *durations)


def life_bounds(batch: Batch, draws: Draws, confidence: float) -> dict[str, Array]:
    weibull = batch.belief.draws(batch.effort.draws, only_weibull=True)
    family = batch.rows["distribution"].to_numpy()
    is_lognormal = weibull.is_lognormal[:, :1]
    has_no_shape = is_lognormal | (family == "exponential")[:, None]
    stated_interval = numbers(batch.rows, "current_interval_hours", if_null=np.inf)
    figures = {
        "shape": np.where(has_no_shape, np.nan, 1 / weibull.spread),
        "scale_hours": np.where(is_lognormal, np.nan, weibull.each(lambda life: life.scale_hours)),
        "b10_hours": draws.each(lambda life: life.quantile(0.1)),
        "mttf_hours": draws.each(lambda life: life.mean),
        "availability": availability_of(draws, batch.rows, stated_interval),
    }
    columns = {
        "weibull_probability": batch.belief.weibull_probability,
        "wear_out_probability": np.where(has_no_shape[:, 0], np.nan, probability(weibull.spread < 1)),
    }
    for name, values in figures.items():
        columns |= named(UNCERTAINTY[name], quantiles(values, confidence))
    return columns


def source_of_doubt(settings: TrustSettings) -> pl.Expr:
    """What the bounds allow for, by basis."""
    handbook = (
        "The handbook states no uncertainty, so the bounds and probabilities rest on an assumption: that the "
        f"mean life is right within a factor of {settings.handbook_life_factor:g}, and any shape within a "
        f"factor of {settings.handbook_shape_factor:g}, nine times in ten."
    )
    sources = {
        "history": "The bounds allow for the size of the sample, and for a Weibull or a lognormal life.",
        "weibayes": "The bounds take the sheet's shape as exact, and are too narrow if it is not.",
        "prior": "The bounds join the sheet's ranges to the history.",
        "shrunk": "The bounds join the shapes of related components to the history.",
        "handbook": handbook,
        "constant_rate": "The bounds hold only if the failure rate is constant, which is assumed.",
        "none": "There is no life model to put bounds on.",
    }
    source = pl.col("basis").replace_strict(sources, return_dtype=pl.String)
    trend = " They take its lives to be alike, which the trend test denies."
    poor_fit = (
        " Neither fits its lives well, so the bounds are too narrow: look for mixed modes or idle assets."
    )
    return (
        pl.when("is_trending")
        .then(source + trend)
        .when("is_poor_fit")
        .then(source + poor_fit)
        .otherwise(source)
    )
