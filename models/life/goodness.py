"""How well a life model describes a sample."""

from typing import NamedTuple

import numpy as np

from models.life.distribution import Life
from models.life.kaplan_meier import kaplan_meier
from models.life.sample import Sample

_PARAMETERS = 2


class Distances(NamedTuple):
    kolmogorov_smirnov: float
    anderson_darling: float


def aicc(log_likelihood: float, units: float) -> float | None:
    """None for three units or fewer, where the small-sample correction is undefined."""
    if units <= _PARAMETERS + 1:
        return None
    return -2 * log_likelihood + 2 * _PARAMETERS * units / (units - _PARAMETERS - 1)


def distances(life: Life, sample: Sample) -> Distances:
    """Distances between the uniform law and the Kaplan-Meier curve G of u = 1 − R(age) / R(entry).

    Under the model each u is uniform, whatever its entry age, and a suspension censors it.
    KS = sup |G − u| and AD = n ∫ (G − u)² / (u (1 − u)) du, over the range of u that was observed.
    """
    gained = life.cumulative_hazard(sample.age) - life.cumulative_hazard(sample.entry)
    gained = np.maximum(gained, np.finfo(float).tiny)
    curve = kaplan_meier(Sample.of(gained, sample.failed, count=sample.count))
    # G is level between consecutive edges; the edges are cumulative hazards, -ln(1 - u).
    edges = np.concatenate([[0.0], curve.age, [gained.max()]])
    level = np.concatenate([[0.0], 1 - curve.reliability])
    u = -np.expm1(-edges)
    widest = max(np.abs(level - u[:-1]).max(), np.abs(level - u[1:]).max())
    area = (level[1:] ** 2 * np.diff(np.log(u[1:]))).sum() + ((1 - level) ** 2 * np.diff(edges)).sum() - u[-1]
    if level[-1] == 1:
        area -= np.log(u[-1]) + 1 - u[-1]
    return Distances(float(widest), max(0.0, float(sample.units * area)))
