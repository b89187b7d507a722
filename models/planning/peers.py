"""Which positions fail more than their component's others, beyond chance."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats

FAR_MORE = 2.0
FALSE_DISCOVERY_RATE = 0.05


def burstiness(failures: Array, exposure: Array, component: Indices) -> Array:
    """Each component's variance-to-mean ratio of counts within its positions, and at least 1.

    The arrays are (position, period). Given a position's total, Poisson failures fall into periods by the
    multinomial law, whatever its own rate. Repeat orders and bad spells scatter more than that.
    """
    size = int(component.max(initial=-1)) + 1

    def total(values: Array) -> Array:
        return floats(np.bincount(component, values, size))

    rates = np.column_stack(
        [total(seen) / np.maximum(total(at), 1e-300) for seen, at in zip(failures.T, exposure.T, strict=True)]
    )
    shares = exposure * rates[component]
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    expected = shares * failures.sum(axis=1, keepdims=True)
    scatter = total(((failures - expected) ** 2).sum(axis=1))
    return np.maximum(scatter / np.maximum(total((expected * (1 - shares)).sum(axis=1)), 1e-9), 1)


@dataclass(frozen=True)
class PeerComparison:
    """For each position. `expected` is its exposure at the others' rate, and NaN if there are no others."""

    expected: Array
    p_value: Array
    is_worse: Flags


def compare_with_peers(failures: Array, exposure: Array, component: Indices) -> PeerComparison:
    """An exact binomial test of each position's share of its component's failures, against its exposure's.

    Counts are first divided by the `burstiness`. Benjamini and Hochberg's rule then holds the false
    discovery rate over the whole plant.
    """
    scale = burstiness(failures, exposure, component)[component]
    own, watched = failures.sum(axis=1), exposure.sum(axis=1)
    others, others_watched = (np.bincount(component, each)[component] - each for each in (own, watched))
    is_tested = (watched > 0) & (others_watched > 1e-9 * watched)
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = np.where(is_tested, watched * others / others_watched, np.nan)
        tail = special.betainc(own / scale, others / scale + 1, watched / (watched + others_watched))
    p_value = np.where(is_tested, np.where(own > 0, tail, 1.0), np.nan)
    ordered = np.sort(p_value[is_tested])
    passes = ordered <= FALSE_DISCOVERY_RATE * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    is_beyond_chance = p_value <= ordered[passes].max(initial=-1.0)
    return PeerComparison(expected, p_value, is_beyond_chance & (own >= FAR_MORE * expected))
