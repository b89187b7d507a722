"""Synthetic fleets with the flaws of real histories, and what any policy truly costs them.

The truth is found by brute force, with none of the product's formulas.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from benchmarks.advice_fleets import log_uniform
from models.arrays import Array

YEAR = 8760.0
LOG_HOURS = 10 * YEAR
WORLDS = ("clean", "unknown_ages", "minimal", "imperfect", "early_failures", "repeat_orders", "unlike_assets")
_TRIALS = 4000


@dataclass(frozen=True)
class PlantedFleet:
    """Weibull parts. A repair leaves `kept_age` of the time since an overhaul; a planned job costs 1."""

    scale: float
    shape: float
    failure_cost: float
    todays_interval: float
    asset_ages: Array
    life_ratios: Array
    kept_age: float = 0.0
    early_share: float = 0.0
    repeat_share: float = 0.0

    def run_lengths(self, generator: np.random.Generator, since_overhaul: Array) -> Array:
        virtual = self.kept_age * since_overhaul
        hazard = (virtual / self.scale) ** self.shape + generator.exponential(size=virtual.shape)
        is_early = generator.random(virtual.shape) < self.early_share
        early = generator.exponential(self.scale / 20, virtual.shape)
        return np.where(is_early, early, self.scale * hazard ** (1 / self.shape) - virtual)

    def orders(self, generator: np.random.Generator) -> list[tuple[int, float, bool]]:
        """The asset, the hours before today and whether it was a failure, for each order in the log."""
        found = []
        for asset, (ago, ratio) in enumerate(zip(self.asset_ages, self.life_ratios, strict=True)):
            clock = 0.0
            while True:
                length = ratio * self.run_lengths(generator, np.array([clock]))[0]
                failed = clock + length < self.todays_interval
                ago -= min(length, self.todays_interval - clock)
                if ago <= 0:
                    break
                clock = clock + length if failed and self.kept_age else 0.0
                found.append((asset, ago, failed))
                if failed and generator.random() < self.repeat_share:
                    found.append((asset, ago - log_uniform(generator, 2, 120), True))
        return [order for order in found if 0 < order[1] < LOG_HOURS]

    @property
    def horizon(self) -> float:
        """A patched part is given up a year past the history, as its cost would otherwise have no end."""
        return float(self.asset_ages.max()) + YEAR

    @cached_property
    def _failure_ages(self) -> Array:
        """Of `_TRIALS` new parts: each one's first, or all of them where repairs do not renew."""
        generator, clock, ages = np.random.default_rng(0), np.zeros(_TRIALS), []
        while len(clock):
            ages.append(clock := clock + self.run_lengths(generator, clock))
            clock = clock[(clock < self.horizon) & (self.kept_age > 0)]
        return np.sort(np.concatenate(ages))

    def cost_rates(self, intervals: Array) -> Array:
        """The cost of an hour, as (interval, asset)."""
        ages = self._failure_ages
        span = np.minimum(intervals[:, None], self.horizon if self.kept_age else 1e12) / self.life_ratios
        failures = np.searchsorted(ages, span)
        if self.kept_age:
            return (1 + self.failure_cost * failures / _TRIALS) / span
        uptime = np.append(0, ages.cumsum())[failures] + (_TRIALS - failures) * span
        return (self.failure_cost * failures + _TRIALS - failures) / uptime / self.life_ratios

    def excess(self, interval: float) -> float:
        """The cost above that of the best interval for each of the two sites."""
        costs = self.cost_rates(np.append(self.scale * np.geomspace(0.01, 100, 200), [np.inf, interval]))
        least = sum(costs[:, site::2].sum(axis=1).min() for site in (0, 1))
        return float(costs[-1].sum() / least - 1)


def plant_world(generator: np.random.Generator, world: str) -> PlantedFleet:
    assets, watched = round(log_uniform(generator, 5, 60)), generator.uniform(4, 10) * YEAR
    lives, ages = log_uniform(generator, 0.7, 6), watched * generator.uniform(0.7, 1, assets)
    shape, mean, kept_age = log_uniform(generator, 0.8, 4), watched / lives, 0.0
    if world == "unknown_ages":
        ages, mean = generator.uniform(25, 50, assets) * YEAR, LOG_HOURS / generator.uniform(0.5, 1.5)
    elif world in ("minimal", "imperfect"):
        shape, kept_age = generator.uniform(1, 3.5), 1 if world == "minimal" else generator.uniform(0.2, 0.8)
        mean = watched / lives ** (1 / (1 + kept_age * (shape - 1)))
    elif world == "early_failures":
        shape = generator.uniform(2, 5)
    fleet = PlantedFleet(
        mean / special.gamma(1 + 1 / shape),
        shape,
        round(log_uniform(generator, 2, 30), 2),
        round(mean * log_uniform(generator, 0.4, 1.5)) if generator.random() < 1 / 3 else np.inf,
        np.floor(ages / 24) * 24,
        np.ones(assets),
        kept_age,
        early_share=generator.uniform(0.1, 0.25) * (world == "early_failures"),
        repeat_share=generator.uniform(0.2, 0.3) * (world == "repeat_orders"),
    )
    if world != "unlike_assets":
        return fleet
    by_site = np.where(np.arange(assets) % 2, 0.7, 1.4)
    return replace(fleet, life_ratios=by_site * generator.lognormal(0, generator.uniform(0.15, 0.4), assets))
