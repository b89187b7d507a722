"""Partial pooling of Weibull shapes within a group of components, by a hierarchical normal model.

Their ln(shape) are taken to be normal about a common centre, with an unknown scatter. Both are learnt from
the group, so members that plainly differ borrow little.
"""

import numpy as np

from models.arrays import Array
from models.failure.prior import USUAL_SHAPES, Z_95, log_normal_between

_CENTRES = np.linspace(np.log(0.2), np.log(15), 61)
# Equally likely beforehand.
_SCATTERS = np.array([0.08, 0.15, 0.25, 0.4, 0.65, 1.0])


def pooled_shape_ranges(log_shapes: Array, log_likelihood: Array) -> tuple[Array, Array]:
    """Each member's 5% and 95% points for its shape, from the other members alone.

    `log_likelihood` has a row for each member, over the evenly spaced `log_shapes`.
    """
    centre, scatter = (grid.ravel() for grid in np.meshgrid(_CENTRES, _SCATTERS))
    kernel = np.exp(-(((log_shapes - centre[:, None]) / scatter[:, None]) ** 2) / 2) / scatter[:, None]
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    support = np.log(np.einsum("ms,hs->mh", likelihood, kernel) + 1e-300)
    usual, deviation = log_normal_between(*USUAL_SHAPES)
    of_others = support.sum(axis=0) - support - ((centre - usual) / deviation) ** 2 / 2
    weight = np.exp(of_others - of_others.max(axis=1, keepdims=True))
    weight /= weight.sum(axis=1, keepdims=True)
    mean = (weight * centre).sum(axis=1)
    reach = Z_95 * np.sqrt((weight * ((centre - mean[:, None]) ** 2 + scatter**2)).sum(axis=1))
    return np.exp(mean - reach), np.exp(mean + reach)
