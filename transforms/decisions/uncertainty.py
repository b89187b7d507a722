"""Credible bounds on each component's life."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from models.failure.draws import ProcessDraws
from models.failure.model import FailureModel
from models.life.distribution import Family
from models.summaries import probability
from transforms.decisions.outcome import Credible, credible_figures
from transforms.reliability.components.profiles import Profile
from transforms.reliability.settings import TrustSettings
from warehouse.registry import Column
from warehouse.tables.common import bounded

Figure = TypeVar("Figure")

_SOURCES = {
    "history": "The bounds allow for the size of the sample, and for the kinds of model that fit it.",
    "weibayes": "The bounds take the sheet's shape as exact, and are too narrow if it is not.",
    "prior": "The bounds join the sheet's ranges to the history.",
    "shrunk": "The bounds join the shapes of related components to the history.",
    "constant_rate": "The bounds hold only if the failure rate is constant, which is assumed.",
    "none": "There is no life model to put bounds on.",
}


def with_bound_names(column: Column, figures: Iterable[Figure]) -> dict[str, Figure]:
    """A value and its lower and upper bounds, under the names of the column and its bounds."""
    return {each.name: values for each, values in zip(bounded(column), figures, strict=True)}


class LifeBounds(NamedTuple):
    """The shape and scale are those of the life if it is a Weibull."""

    weibull_probability: float
    wear_out_probability: float
    shape: Credible
    scale_hours: Credible
    b10_hours: Credible
    mttf_hours: Credible


def life_bounds(models: list[FailureModel], draws: ProcessDraws, confidence: float) -> list[LifeBounds]:
    location, spread = np.full((2, *draws.shape), np.nan)
    for at, each in enumerate(models):
        if each.weibull:
            location[at], spread[at] = each.weibull.location, each.weibull.spread
    is_constant = np.array([each.life.family is Family.EXPONENTIAL for each in models])
    shape = np.where(is_constant[:, None], np.nan, 1 / spread)
    with np.errstate(over="ignore"):
        lives = (
            draws.each(lambda process: process.quantile(0.1)),
            draws.each(lambda process: process.mean_uptime(np.inf)),
        )
        figures = [credible_figures(each, confidence) for each in (shape, np.exp(location), *lives)]
    wear_out = np.where(np.isnan(shape[:, 0]), np.nan, probability(shape > 1)).tolist()
    return [
        LifeBounds(model.weibull_probability, *own)
        for model, *own in zip(models, wear_out, *figures, strict=True)
    ]


def source_of_doubt(profile: Profile, settings: TrustSettings) -> str:
    """What the bounds allow for."""
    source = _SOURCES.get(profile.basis) or (
        "The handbook states no uncertainty, so the bounds and probabilities rest on an assumption: that the "
        f"mean life is right within a factor of {settings.handbook_life_factor:g}, and any shape within a "
        f"factor of {settings.handbook_shape_factor:g}, nine times in ten."
    )
    if profile.model and profile.model.verdicts.trend:
        return f"{source} They take its lives to be alike, which the trend test denies."
    if profile.model and profile.model.verdicts.is_poor_fit:
        return f"{source} None fits well, so the bounds are too narrow: look for mixed modes or idle assets."
    return source
