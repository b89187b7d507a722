"""Standard errors of a regression whose lives come in clusters, such as the many lives of one asset."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices, floats
from models.life.batch import Batch
from models.life.regression import Design, Regression, subject_derivatives

_LARGEST_LEVERAGE = 0.99


class StandardErrors(NamedTuple):
    """`degrees_of_freedom` are for Student's t: infinite for independent lives, and 0 if none are left."""

    values: Array
    degrees_of_freedom: Array


def standard_errors(
    fit: Regression, batch: Batch, design: Design, cluster: Indices, copies: Array
) -> StandardErrors:
    """For each coefficient, the larger of two variances, each of which allows for unlike clusters.

    One is the cluster-robust sandwich, with each cluster's score over √(1 − leverage). It fails for a level
    that few clusters have. The other is the model's variance times Pearson's dispersion, if that is above 1.
    `cluster` numbers the subjects in order from 0, and a cluster stands for `copies` independent ones.
    Where no cluster has two lives, the model's variance stands. Every sample must have its maximum.
    """
    firsts = np.diff(cluster, prepend=-1).nonzero()[0]
    owner = design.owner[firsts]

    def by_cluster(per_subject: Array) -> Array:
        return floats(np.add.reduceat(per_subject, firsts))

    def by_sample(per_cluster: Array) -> Array:
        return floats(np.bincount(owner, per_cluster, len(batch)))

    covariance = np.linalg.inv(fit.information)
    of_location, of_spread, information, *_ = subject_derivatives(fit, batch, design)
    information = np.maximum(information, 0)
    scores = by_cluster(np.column_stack([design.x * of_location[:, None], of_spread]))
    width = design.x.shape[1]
    leverage, influence = np.zeros(len(cluster)), []
    for column in range(width):
        row = covariance[design.owner, column]
        leverage += information * design.x[:, column] * np.einsum("ij,ij->i", row[:, :width], design.x)
        influence.append(np.einsum("ij,ij->i", row[firsts], scores))
    weight = 1 / (copies * (1 - np.minimum(by_cluster(leverage) / copies, _LARGEST_LEVERAGE)))
    sandwich = np.column_stack([by_sample(weight * each**2) for each in influence])
    model = np.einsum("ijj->ij", covariance)[:, :width]

    spare = np.maximum(by_sample(copies) - width, 0)
    # A ratio of sums, since a cluster with little exposure would swamp a mean of ratios.
    dispersion = by_sample(weight * scores[:, 0] ** 2) / by_sample(by_cluster(information))
    is_clustered = batch.sizes > np.bincount(owner)
    robust = np.maximum(sandwich, model * np.maximum(dispersion, 1)[:, None])
    variance = np.where((is_clustered & (spare > 0))[:, None], robust, model)
    return StandardErrors(np.sqrt(variance), np.where(is_clustered, spare, np.inf))
