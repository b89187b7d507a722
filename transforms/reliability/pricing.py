"""The one price of a maintenance policy, which every table of costs and availability gives."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from models.arrays import Array, floats
from models.condition.acting import Rehearsal
from models.failure.draws import ProcessDraws
from models.maintenance.policy import Rates
from models.maintenance.price import Posteriors, Price
from transforms.reliability.components.profiles import Profile, known

# This many components' draws are worked on at once, which bounds the memory.
BATCH = 256


def price_policy(profiles: Sequence[Profile], intervals: Sequence[float] | Array | None = None) -> Price:
    """Replacement at each profile's interval, or by default today's practice. Each needs a `priced_model`.

    A figure is the mean over the posterior draws. For a handbook's life it is the stated life's own.
    """
    ages = floats([each.todays_interval_hours for each in profiles] if intervals is None else intervals)
    parts, count = [], _most_draws(profiles)
    for first in range(0, len(profiles), BATCH):
        some = profiles[first : first + BATCH]
        posteriors = posteriors_of(some, count)
        own = ages[first : first + BATCH, None]
        rates = posteriors.rates(own).at_trial(0)
        present = posteriors.present_rates(own).at_trial(0) if posteriors.is_discounted else None
        parts.append(price_rates(some, posteriors.draw_weights, rates, present=present))
    if not parts:
        return Price(np.empty((1, 0, 1)), *np.empty((4, 0, 1)))
    return Price(*(np.concatenate([getattr(p, each.name) for p in parts], axis=-2) for each in fields(Price)))


def price_rates(
    profiles: Sequence[Profile],
    weights: Array,
    rates: Rates,
    mode_costs: Sequence[float] | None = None,
    present: Rates | None = None,
) -> Price:
    """Rates that are worked out already, as (component, draw), at the profiles' costs and durations.

    Minor repairs add to the cost and the downtime, and are not among the failures. The cost is that of
    the `present` rates, where money is discounted.
    """

    def column(name: str) -> Array:
        return floats([known(getattr(each, name)) for each in profiles])[:, None]

    modes, minor = len(rates.failures), column("minor_rate")
    return Price(
        rates.failures,
        rates.planned,
        rates.cost_rate([column("mttr_hours")] * modes, np.nan_to_num(column("pm_hours")))
        + minor * column("minor_repair_hours"),
        (present or rates).cost_rate(mode_costs or [column("failure_cost")] * modes, column("pm_cost"))
        + minor * column("minor_repair_cost"),
        weights,
    )


def price_rehearsal(
    profile: Profile, rule: Rehearsal, sudden_rate: float = 0.0, draws: int = 1, life_error: float = 0.0
) -> Price:
    """A rule for acting on readings, by what it did to the lives that it was rehearsed on."""
    rates, discount = rule.rates(sudden_rate, draws, life_error), profile.discount_per_hour
    present = rule.rates(sudden_rate, draws, life_error, discount) if discount else None
    return price_rates([profile], np.full((1, draws), 1 / draws), rates, present=present)


def posteriors_of(profiles: Sequence[Profile], count: int | None = None) -> Posteriors:
    """A life that is taken as exact has one draw, which is repeated to make `count`."""
    count = count or _most_draws(profiles)
    packed, weights, caught = [], np.full((len(profiles), count), 1 / count), []
    for at, profile in enumerate(profiles):
        model = profile.priced_model
        assert model
        draws = model.draws
        own = np.repeat(draws.packed, count // draws.shape[1], axis=1)
        weights[at] = ProcessDraws(own).weights
        if profile.basis == "handbook":
            # The stated life takes the place of the draw nearest to it, and alone makes the figure.
            stated = ProcessDraws.of(model.estimate)
            gaps = [draws.parameter(name) - stated.parameter(name) for name in ("location", "spread")]
            nearest = np.hypot(*gaps).argmin()
            own[0, nearest], weights[at] = stated.packed[0, 0], np.arange(count) == nearest
        packed.append(own)
        caught.append(model.caught_share)
    practices = [each.practice for each in profiles]
    return Posteriors(
        ProcessDraws(np.concatenate(packed)),
        floats(caught),
        weights=weights,
        practices=practices,
        discount_rates=floats([each.discount_per_hour for each in profiles]),
    )


def _most_draws(profiles: Sequence[Profile]) -> int:
    return max((model.draws.shape[1] for each in profiles if (model := each.priced_model)), default=1)
