"""The failure models' inputs with minor repairs set apart, so that each model is one of major failures."""

from dataclasses import replace

import polars as pl

from transforms.common.frames import as_text
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.components.evidence import steady_mean, steady_total
from transforms.reliability.components.minor_repairs import MinorRepairs
from transforms.reliability.effects.study import find_effects
from transforms.reliability.failure_models.building import ModelInputs
from transforms.reliability.fits.fitting import fit_samples
from transforms.reliability.fits.plain_fits import SampleFits
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.fits.trends import assess_trends
from transforms.reliability.major_failures import PlantHistory, split_components, without_minor_repairs
from warehouse.tables.effects import EFFECTS
from warehouse.tables.fits import FITS, TRENDS


def set_minor_repairs_apart(inputs: ModelInputs, fit: FitSettings) -> ModelInputs:
    """A component that has any gets the lives, fits, trend and effects of its major failures alone."""
    if not (names := split_components(inputs.stops)):
        return inputs
    is_split = pl.col("component").is_in(names)
    major = without_minor_repairs(PlantHistory(inputs.positions, inputs.stops, inputs.lifetimes))
    positions, stops, lives = (each.filter(is_split) for each in major)
    fits, fitted = fit_samples(lives, fit.model_copy(update={"engine": "batched"}), cross_check=False)
    trends = assess_trends(positions, stops, fit, lives)[TRENDS]
    effects = find_effects(lives, inputs.attributes, fitted[FITS], fit)[EFFECTS]
    return replace(
        inputs,
        **major._asdict(),
        fits={**inputs.fits, **{name: fits.get(name, {}) for name in names}},
        trends=pl.concat([inputs.trends.filter(~is_split), trends]),
        effects=pl.concat([inputs.effects.filter(~is_split), effects]),
        minor_repairs=_sum_minor_repairs(inputs),
    )


def _sum_minor_repairs(inputs: ModelInputs) -> dict[str, MinorRepairs]:
    repairs = (
        inputs.stops.filter(IS_MINOR)
        .group_by("component")
        .agg(pl.len(), steady_mean(pl.col("cost")), steady_mean(pl.col("stop_hours")))
    )
    watched = pl.col("exposure_hours") - pl.col("silent_hours").fill_null(0)
    exposure = inputs.positions.group_by("component").agg(steady_total(watched))
    found = {}
    for name, count, cost, hours, at_risk in as_text(repairs).join(exposure, on="component").rows():
        pooled = inputs.fits.get(name, {}).get("life", SampleFits()).selected
        rate = count / at_risk if at_risk > 0 else 0.0
        found[name] = MinorRepairs(
            count, rate, max(cost or 0, 0), hours or 0, pooled.life if pooled else None
        )
    return found
