"""The synthetic fleets on which advice is scored. This distribution was fixed before any tuning."""

from dataclasses import dataclass

import numpy as np

from models.life.distribution import Life
from models.life.sample import Sample

BANDS = {"3-10": (3, 10), "11-29": (11, 29), "30-300": (30, 300)}


@dataclass(frozen=True)
class Fleet:
    """A planned replacement costs 1. `interval_hours` is today's policy; infinity runs to failure."""

    kind: str
    life: Life
    failure_cost: float
    interval_hours: float
    sample: Sample


def log_uniform(generator: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(generator.uniform(np.log(low), np.log(high))))


def _true_life(generator: np.random.Generator) -> tuple[str, Life]:
    scale = log_uniform(generator, 2_000, 100_000)
    match generator.choice(["weibull", "lognormal", "random", "early"], p=[0.4, 0.1, 0.3, 0.2]):
        case "weibull":
            return "wear-out", Life.weibull(scale, log_uniform(generator, 1.3, 5))
        case "lognormal":
            return "wear-out", Life.lognormal(np.log(scale), log_uniform(generator, 0.25, 0.8))
        case "random":
            return "random", Life.weibull(scale, 1.0)
    return "early", Life.weibull(scale, generator.uniform(0.5, 0.9))


def watch(
    generator: np.random.Generator, life: Life, positions: int, failures: int, interval: float = np.inf
) -> Sample:
    """Positions enter service over half a mean life, and are watched until some time after `failures`."""
    installed = generator.uniform(0, float(life.mean) / 2, (positions, 1))
    lives = life.draw(generator, (positions, 20 + 60 * failures // positions))
    spans = np.minimum(lives, interval)
    ends = installed + spans.cumsum(axis=1)
    last, following = np.sort(ends[lives < interval])[failures - 1 : failures + 1]
    now = generator.uniform(last, following)
    ages = np.minimum(spans, now - (ends - spans))
    is_seen = ages > 0
    return Sample.of(ages[is_seen], ((lives < interval) & (ends <= now))[is_seen])


def plant_fleet(generator: np.random.Generator, band: str) -> Fleet:
    kind, life = _true_life(generator)
    fewest, most = BANDS[band]
    failures = int(log_uniform(generator, fewest, most + 1))
    positions = max(1, round(failures * log_uniform(generator, 0.5, 20)))
    has_interval = generator.random() < 1 / 3
    interval = float(life.mean) * log_uniform(generator, 0.7, 1.5) if has_interval else np.inf
    sample = watch(generator, life, positions, failures, interval)
    return Fleet(kind, life, log_uniform(generator, 2, 30), interval, sample)


def plant_fleets(seed: int, band: str, count: int) -> list[Fleet]:
    generator = np.random.default_rng([seed, *BANDS[band]])
    return [plant_fleet(generator, band) for _ in range(count)]
