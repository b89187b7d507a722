"""The Preference Selection Index of Maniya and Bhatt (2010), which weights criteria by the scores alone."""

from typing import Literal, NamedTuple

import numpy as np

from models.arrays import Array


class Preference(NamedTuple):
    """`variation` and `weights` have one value a criterion, and `indices` one an item."""

    method: Literal["psi", "psi_per_item", "equal"]
    variation: Array
    weights: Array
    indices: Array


def preference_index(scores: Array) -> Preference:
    """Items are rows and criteria columns; scores are positive, and higher is more critical.

    N = score / the criterion's highest; variation = Σ (N − mean N)² over the items; weight ∝ 1 − variation;
    index = Σ weight × N. The variation grows with the number of items, and at 1 it would drop a criterion or
    reward a low score. Every variation is then divided by the number of items, which keeps it under 1/4.
    """
    normalised = scores / scores.max(axis=0)
    variation = np.square(normalised - normalised.mean(axis=0)).sum(axis=0)
    is_broken = bool(variation.max() > 1 - 1e-9)
    deviation = 1 - (variation / len(scores) if is_broken else variation)
    weights = deviation / deviation.sum()
    index = np.minimum((normalised * weights).sum(axis=1), 1.0)
    if is_broken:
        return Preference("psi_per_item", variation, weights, index)
    return Preference("psi" if variation.any() else "equal", variation, weights, index)
