"""How well a life model describes a sample."""

from typing import NamedTuple

import numpy as np

from models.life.batch import Batch
from models.life.distribution import Life
from models.life.kaplan_meier import kaplan_meier
from models.life.sample import Sample
from models.life.standard import Array, Values, floats

_PARAMETERS = 2


class Distances(NamedTuple):
    kolmogorov_smirnov: Array
    anderson_darling: Array


def aicc(log_likelihood: Values, units: Values) -> Array:
    """NaN for three units or fewer, where the small-sample correction is undefined."""
    spare = np.where(units > _PARAMETERS + 1, units - _PARAMETERS - 1, np.nan)
    return floats(-2 * log_likelihood + 2 * _PARAMETERS * units / spare)


def _hazard_gained(life: Life, batch: Batch) -> Array:
    rows, is_late = batch.rows, batch.rows.entry > 0
    location, spread = (
        batch.each(np.broadcast_to(each, len(batch))) for each in (life.location, life.spread)
    )
    gained = Life(life.family, location, spread).cumulative_hazard(rows.age)
    gained[is_late] -= Life(life.family, location[is_late], spread[is_late]).cumulative_hazard(
        rows.entry[is_late]
    )
    return floats(np.maximum(gained, np.finfo(float).tiny))


def distances(life: Life, batch: Batch) -> Distances:
    """Distances between the uniform law and the Kaplan-Meier curve G of u = 1 − R(age) / R(entry).

    Under the model each u is uniform, whatever its entry age, and a suspension censors it.
    KS = sup |G − u| and AD = n ∫ (G − u)² / (u (1 − u)) du, over the range of u that was observed.
    `life` has one set of parameters per sample, and every sample has a failure.
    """
    rows = batch.rows
    scaled = Batch.sorting(Sample.of(_hazard_gained(life, batch), rows.failed, count=rows.count), batch.sizes)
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
