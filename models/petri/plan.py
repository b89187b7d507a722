"""How long and how often to simulate, and when to give up."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.petri.net import MOST_TOKENS

_FIRINGS_IN_ALL = 20_000_000_000


@dataclass(frozen=True)
class Plan:
    """Nets run on equal `seed`s share their random numbers, stream by stream and by replication.

    Nothing is measured during `warm_up_hours`, and the horizon follows it.
    """

    horizon_hours: float
    replications: int
    seed: str
    curve_steps: int = 48
    most_tokens: int = MOST_TOKENS
    firing_limit: int = 50_000_000
    warm_up_hours: float = 0.0

    @property
    def curve_hours(self) -> Array:
        return np.linspace(0, self.horizon_hours, self.curve_steps + 1)

    @property
    def most_firings(self) -> int:
        return min(self.firing_limit, _FIRINGS_IN_ALL // self.replications)

    @property
    def most_in_an_instant(self) -> int:
        return min(1_000_000, self.most_firings // 2)
