"""Checks of a fitted process by its martingale residuals: failures observed, less those that it expects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, floats
from models.failure.draws import ProcessDraws
from models.failure.likelihood import HistoryLikelihood
from models.failure.spans import Spans

# A fit is poor when it misses this share of the failures, and by more than chance would at the 1% level.
_POOR_DISTANCE, _BEYOND_CHANCE = 0.1, 1.63
_EDGES = np.geomspace(2e-3, 12, 40)
# Below this a richer model would not outweigh the Weibull, for all its better fit.
_NOTABLE_Z = 2.9


def expected_failures_by_span(estimate: ProcessDraws, spans: Spans) -> Array:
    """The cumulative hazard that each span gained at a frailty of 1, under one draw for each component."""
    gained = np.zeros(len(spans.age))
    for is_own, components, process in estimate.by_kind():
        with np.errstate(all="ignore"):
            own = HistoryLikelihood(spans.of_components(components)).gained(process)[:, 0]
        gained[is_own[spans.owner, 0]] = np.clip(np.nan_to_num(own), 0, 1e12)
    return gained


@dataclass(frozen=True)
class Residuals:
    """`expected` is each span's cumulative hazard, at the frailty that its position had shown until then.

    `frailty` is each position's posterior mean at the end, and `gained` each span's hazard at a frailty of 1.
    """

    spans: Spans
    expected: Array
    frailty: Array
    gained: Array

    @classmethod
    def of(cls, estimate: ProcessDraws, spans: Spans) -> "Residuals":
        gained = expected_failures_by_span(estimate, spans)
        variance = np.nan_to_num(estimate.parameter("frailty_variance")[spans.component, 0])
        frailty = (1 + variance * spans.by_position(spans.failed)) / (
            1 + variance * spans.by_position(gained)
        )
        expected = gained.copy()
        if len(rows := np.flatnonzero(variance[spans.position])):
            shape, own = 1 / variance[spans.position[rows]], gained[rows]
            before = np.cumsum(own) - own
            before -= before[np.searchsorted(spans.position[rows], spans.position[rows])]
            expected[rows] = (shape + spans.earlier_failures[rows]) * np.log1p(
                own / (shape + np.maximum(before, 0))
            )
        return cls(spans, expected, frailty, gained)

    @property
    def distance(self) -> Array:
        """The widest gap between failures observed and expected up to any residual, over all the failures.

        It is the Kolmogorov-Smirnov distance, weighted by the lives still at risk, so that the few left at
        high ages cannot make a true fit look poor.
        """
        spans, failures = self.spans, np.maximum(self.spans.failures, 1)
        unit = np.maximum(spans.total(spans.failed * self.expected) / failures, 1e-300)
        cell = spans.owner * (len(_EDGES) + 1) + np.searchsorted(_EDGES, self.expected / unit[spans.owner])

        def below(values: Array | Flags) -> Array:
            sums = np.bincount(cell, values * spans.count, spans.components * (len(_EDGES) + 1))
            return floats(sums.reshape(spans.components, -1).cumsum(axis=1))

        lives = below(np.ones(len(cell)))
        expected = below(self.expected)[:, :-1] + (lives[:, -1:] - lives[:, :-1]) * _EDGES * unit[:, None]
        return floats(np.abs(below(spans.failed)[:, :-1] - expected).max(axis=1) / failures)

    @property
    def is_poor_fit(self) -> Flags:
        """Failures found at inspections have no exact residual, so their fit is not judged."""
        distance, is_exact = self.distance, self.spans.total(~np.isnan(self.spans.last_good)) == 0
        is_beyond_chance = distance * np.sqrt(self.spans.failures) > _BEYOND_CHANCE
        return np.asarray((distance > _POOR_DISTANCE) & is_beyond_chance & is_exact)

    def _score_z(self, covariate: Array | Flags) -> Array:
        """The score test of a covariate of the hazard."""
        spans, weight = self.spans, np.maximum(self.spans.total(self.expected), 1e-300)
        centred = covariate - (spans.total(self.expected * covariate) / weight)[spans.owner]
        variance = np.maximum(spans.total(self.expected * centred**2), 1e-9)
        return floats(spans.total((spans.failed - self.expected) * centred) / np.sqrt(variance))

    @property
    def trend_z(self) -> Array:
        """The score test of a trend with the exposure, beyond what the model explains."""
        return self._score_z(self.spans.end - self.spans.age)

    @cached_property
    def patching_z(self) -> Array:
        """The clearer of the score tests of the time since renewal, and of the first life."""
        since = self.spans.since_renewal
        return floats(np.maximum(np.abs(self._score_z(since)), np.abs(self._score_z(since > 0))))

    @property
    def suggest_more(self) -> Flags:
        """Whether the shape, the time since renewal, the first life or the positions show any departure."""
        spans = self.spans
        failures, expected = spans.by_position(spans.failed), spans.by_position(self.expected)
        excess = spans.total_of_positions((failures - expected) ** 2 - failures)
        overdispersion = excess / np.sqrt(2 * spans.total_of_positions(expected**2) + 1e-9)
        return np.asarray(
            (self.distance * np.sqrt(spans.failures) > 1.1)
            | (self.patching_z > _NOTABLE_Z)
            | (overdispersion > _NOTABLE_Z)
            | (spans.total(~np.isnan(spans.last_good)) > 0)
        )
