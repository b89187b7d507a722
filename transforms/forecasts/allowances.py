"""A forecast from ages, corrected for the season ahead and for assets that may have gone."""

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from models.failure.model import AllowedFlaws
from models.failure.seasons import Season
from transforms.reliability.components.life_models import numbers
from transforms.reliability.failure_models.histories import in_years


def allow_for_flaws(
    chances: Array,
    totals: Array,
    flaws: list[AllowedFlaws],
    fleet: pl.DataFrame,
    owner: Indices,
    years: Array,
) -> tuple[Array, Array]:
    """`chances` are (position, horizon). `totals` has rows of failures, their variance and replacements."""
    season, presence = Season.stacked([each.season for each in flaws]), numbers(fleet, "presence")
    if not np.any(season.amplitude) and (presence == 1).all():
        return chances, totals
    now = np.zeros(len(flaws))
    np.maximum.at(now, owner, in_years(fleet["observed_to"]))
    load = season.mean_factor(now, now + years[:, None]).T

    def mean_presence(weights: Array) -> Array:
        return floats(np.bincount(owner, presence * weights) / np.bincount(owner, weights))

    share = mean_presence(chances[:, -1] + 1e-12) * load[:, -1]
    # Chance in the count scales with the share, and doubt about the rate with its square.
    variance = share * totals[0] + share**2 * (totals[1] - totals[0])
    replacements = totals[2] * mean_presence(np.ones(len(owner)))
    in_season = np.where(load[owner] == 1, chances, 1 - (1 - chances.clip(0, 1)) ** load[owner])
    return presence[:, None] * in_season, np.stack([share * totals[0], variance, replacements])
