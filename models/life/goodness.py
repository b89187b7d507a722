"""How well a life model describes a sample."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Values, floats
from models.life.batch import Batch
from models.life.distribution import Life
from models.life.kaplan_meier import kaplan_meier
from models.life.sample import Sample

_PARAMETERS = 2
# A power of two, so that the parts of a count add up exactly.
_PARTS_OF_AN_INTERVAL = 32


class Distances(NamedTuple):
    kolmogorov_smirnov: Array
    anderson_darling: Array


def aicc(log_likelihood: Values, units: Values) -> Array:
    """Akaike's criterion with the small-sample correction; NaN for three units or fewer."""
    spare = np.where(units > _PARAMETERS + 1, units - _PARAMETERS - 1, np.nan)
    return floats(-2 * log_likelihood + 2 * _PARAMETERS * units / spare)


def _residuals(life: Life, batch: Batch) -> Batch:
    """Cox-Snell residuals, H(age) − H(entry), as a batch of their own."""
    rows, is_late, is_interval = batch.rows, batch.rows.entry > 0, batch.rows.is_interval
    location, spread = (
        batch.each(np.broadcast_to(each, len(batch))) for each in (life.location, life.spread)
    )

    def since_entry(ages: Array, which: Flags) -> Array:
        own = Life(life.family, location[which], spread[which])
        return own.cumulative_hazard(ages[which]) - own.cumulative_hazard(rows.entry[which])

    gained = Life(life.family, location, spread).cumulative_hazard(rows.age)
    gained[is_late] = since_entry(rows.age, is_late)
    failed, count, sizes = rows.failed, rows.count, batch.sizes
    if rows.has_intervals:
        low, high = since_entry(rows.last_good, is_interval)[:, None], gained[is_interval, None]
        shares = (np.arange(_PARTS_OF_AN_INTERVAL) + 0.5) / _PARTS_OF_AN_INTERVAL
        parts = np.where(is_interval, _PARTS_OF_AN_INTERVAL, 1)
        gained, failed, count = (
            np.repeat(gained, parts),
            np.repeat(failed, parts),
            np.repeat(count / parts, parts),
        )
        gained[np.repeat(is_interval, parts)] = (low - np.log1p(shares * np.expm1(low - high))).ravel()
        sizes = np.add.reduceat(parts, batch.starts)
    gained = np.maximum(gained, np.finfo(float).tiny)
    return Batch.sorting(Sample(gained, failed, np.broadcast_to(0.0, len(gained)), count), sizes)


def distances(life: Life, batch: Batch) -> Distances:
    """Distances between the uniform distribution and the Kaplan-Meier curve G of u = 1 − R(age) / R(entry).

    Under the model each u is uniform, whatever its entry age, and a suspension censors it.
    KS = sup |G − u| and AD = n ∫ (G − u)² / (u (1 − u)) du, over the range of u that was observed.
    A failure known only to an interval is spread over it as the model expects, which can only flatter the
    model, so the usual critical values stay on the safe side.
    `life` has one set of parameters per sample, and every sample has a failure.
    """
    scaled = _residuals(life, batch)
    curve = kaplan_meier(scaled)
    firsts = np.searchsorted(curve.owner, np.arange(len(batch)))
    lasts = np.append(firsts[1:], len(curve.age)) - 1
    # G is level from each step to the next, and 0 before the first. Ages here are -ln(1 - u).
    start, end, level = curve.age, np.roll(curve.age, -1), 1 - curve.reliability
    end[lasts] = scaled.longest
    start_u, end_u = -np.expm1(-start), -np.expm1(-end)
    gaps = np.maximum(np.abs(level - start_u), np.abs(level - end_u))
    pieces = level**2 * np.log(end_u / start_u) + (1 - level) ** 2 * (end - start)
    last_u = end_u[lasts]
    tail = np.where(level[lasts] == 1, last_u - 1 - np.log(last_u), 0)
    area = start[firsts] + np.add.reduceat(pieces, firsts) - last_u + tail
    return Distances(
        np.maximum(start_u[firsts], np.maximum.reduceat(gaps, firsts)), np.maximum(0, batch.units * area)
    )
