"""The equivalent annual cost of owning a machine. Years run along the last axis, and rates are effective."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, floats

MID_YEAR = 0.5


@dataclass(frozen=True)
class Resale:
    """Worth `price` when new and `values` at each birthday, after which it goes on falling as it last did."""

    price: float
    values: tuple[float, ...]

    def at(self, age_years: Array) -> Array:
        known = np.array([self.price, *self.values])
        kept_share = min(known[-1] / known[-2], 1) if known[-2] else 0
        years_beyond = np.maximum(age_years - len(self.values), 0)
        return floats(np.interp(age_years, np.arange(len(known)), known) * kept_share**years_beyond)


def annuities(years: int, rate: float) -> Array:
    """The present value of 1 at the end of each year, for one year, two years and so on."""
    return floats(np.cumsum((1 + rate) ** -np.arange(1.0, years + 1)))


def costs_of_keeping(upkeep: Array, resale: Array, rate: float, paid_at: float = MID_YEAR) -> Array:
    """The present cost of keeping it for each number of years and then selling it."""
    ends = np.arange(1.0, upkeep.shape[-1] + 1)
    paid = np.cumsum(upkeep * (1 + rate) ** -(ends - 1 + paid_at), axis=-1)
    return floats(paid - resale * (1 + rate) ** -ends)


def equivalent_annual_costs(
    price: float, upkeep: Array, resale: Array, rate: float, paid_at: float = MID_YEAR
) -> Array:
    """The level sum at each year's end that pays for buying it and keeping it for each number of years."""
    return (price + costs_of_keeping(upkeep, resale, rate, paid_at)) / annuities(upkeep.shape[-1], rate)


def values_of_keeping(upkeep: Array, resale: Array, rate: float, successors_cost: Array) -> Array:
    """What a machine in hand is worth if kept for each number of years: the annual cost of the successors
    that it puts off, less its own.
    """
    put_off = successors_cost[..., None] * annuities(upkeep.shape[-1], rate)
    return floats(put_off - costs_of_keeping(upkeep, resale, rate))
