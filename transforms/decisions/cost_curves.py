"""What replacement at any age costs one position, whose parts may last longer or shorter than is typical."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, floats
from models.maintenance.price import weighted_mean
from transforms.reliability.components.profiles import Profile
from transforms.reliability.pricing import posteriors_of, price_rates

_POINTS, _BATCH = 64, 32


@dataclass(frozen=True)
class CostCurve:
    """`costs` are those of an hour of age in a typical position, as (draw, age), and last with no interval.

    A position whose parts last `ratio` times as long goes through the same cycle that much more slowly.
    """

    ages: Array
    costs: Array
    weights: Array

    @cached_property
    def _mean_costs(self) -> Array:
        return floats(weighted_mean(self.costs[None], self.weights[None])[0])

    def cost(self, age: float, ratio: float = 1.0) -> float:
        costs = self._mean_costs
        if math.isinf(age):
            return float(costs[-1]) / ratio
        return math.exp(np.interp(math.log(age / ratio), np.log(self.ages), np.log(costs[:-1]))) / ratio

    def drawn_costs(self, ages: Array, ratio: float) -> Array:
        """(draw, age), for finite ages."""
        place = np.interp(np.log(ages / ratio), np.log(self.ages), np.arange(len(self.ages)))
        below = np.minimum(place.astype(int), len(self.ages) - 2)
        share = place - below
        return floats(self.costs[:, below] ** (1 - share) * self.costs[:, below + 1] ** share / ratio)


def price_curves(profiles: Sequence[Profile], spans: Sequence[tuple[float, float]]) -> Iterator[CostCurve]:
    """Each profile's curve between two ages, by the one price of a policy."""
    for first in range(0, len(profiles), _BATCH):
        some = [_without_scatter(each) for each in profiles[first : first + _BATCH]]
        # Off by a hair, so that no age is taken for today's interval, which is priced as it is practised.
        ages = floats([np.geomspace(*span, _POINTS) * (1 + 1e-7) for span in spans[first : first + _BATCH]])
        posteriors = posteriors_of(some)
        rates = posteriors.rates(np.column_stack([ages, np.full(len(some), np.inf)]))
        weights = posteriors.draw_weights
        costs = np.stack(
            [price_rates(some, weights, rates.at_trial(at)).cost for at in range(_POINTS + 1)], -1
        )
        yield from map(CostCurve, ages, np.clip(costs, 1e-200, 1e200), weights)


def _without_scatter(profile: Profile) -> Profile:
    if profile.model is None:
        return profile
    draws = profile.model.draws.with_parameter("life_scatter", np.array(np.nan))
    return replace(profile, model=replace(profile.model, draws=draws))
