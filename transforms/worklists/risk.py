"""The chance that an overdue part fails if it is left in place."""

import numpy as np
import polars as pl

from models.arrays import Array
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS, failure_chances
from transforms.common.executors import on_threads
from transforms.forecasts.failures import forecast_states
from transforms.reliability.components.profiles import Profiles

RISK_DAYS = 30
_POSITIONS_PER_SLICE = 4000


def chances_if_left(profiles: Profiles, fleet: pl.DataFrame) -> Array:
    """The chances of failure for rows of the fleet, sorted by component; NaN with no failure model.

    The nightly forecast cannot serve, as it takes a part that is past today's interval to be replaced today.
    """
    slices = list(fleet.iter_slices(_POSITIONS_PER_SLICE))
    return np.concatenate(on_threads(lambda some: _chances(profiles, some), slices))


def _chances(profiles: Profiles, fleet: pl.DataFrame) -> Array:
    names = fleet["component"].unique(maintain_order=True)
    models = {name: profile.model for name in names if (profile := profiles.get(name)) and profile.model}
    has_model, chances = fleet["component"].is_in(list(models)), np.full(fleet.height, np.nan)
    if models:
        own = fleet.filter(has_model)
        owner, never = own["component"].rle_id().cast(pl.Int64).to_numpy(), np.full(len(models), np.inf)
        draws = ProcessDraws.stacked([model.draws.thinned(FORECAST_DRAWS) for model in models.values()])
        drawn = failure_chances(draws, forecast_states(own, owner, never, never), np.array([RISK_DAYS / 365]))
        caught = np.array([model.caught_share for model in models.values()])
        chances[has_model.to_numpy()] = drawn.mean(axis=(1, 2)).clip(0, 1) * (1 - caught[owner])
    return chances
