"""Seasons: one yearly harmonic in the logarithm of a component's hazard. Dates are years since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Indices, Values, floats
from models.failure.spans import Spans

PEAKS = np.arange(24) / 24
_AMPLITUDES = np.array([0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7])
_MONTHS, _NODES, _HARMONICS = 12, 8, np.arange(1, 6)
_ENOUGH_NODES, _SHORTEST_WATCH_YEARS = 6000, 2.0


@dataclass(frozen=True)
class Season:
    """The hazard is multiplied by exp(amplitude × cos(2π (date − peak))), scaled to a yearly mean of 1."""

    amplitude: Values = 0.0
    peak: Values = 0.0

    @classmethod
    def stacked(cls, seasons: Sequence["Season"]) -> "Season":
        return cls(floats([each.amplitude for each in seasons]), floats([each.peak for each in seasons]))

    def mean_factor(self, start: Values, end: Values) -> Array:
        """Between two dates, by the factor's Fourier series."""
        middle, factor = (start + end) / 2 - self.peak, 1.0
        for order in _HARMONICS:
            size = 2 * special.ive(order, self.amplitude) / special.ive(0, self.amplitude)
            factor = factor + size * np.cos(2 * np.pi * order * middle) * np.sinc(order * (end - start))
        return floats(factor)


@dataclass(frozen=True)
class SeasonEvidence:
    """For each component and each of `PEAKS`: ln of the Bayes factor of a season, and its mean amplitude."""

    log_odds: Array
    amplitude: Array

    @classmethod
    def of(cls, spans: Spans, shape: Array) -> "SeasonEvidence":
        """Failures are set against what a Weibull of this `shape` expects, month by month.

        So parts that wear out just before a yearly shutdown are not taken to be seasonal.
        """
        seen, expected = _by_month(spans, shape)
        phase = (np.arange(_MONTHS) + 0.5) / _MONTHS - PEAKS[:, None, None]
        log_factor = (_AMPLITUDES[:, None] * np.cos(2 * np.pi * phase)).reshape(-1, _MONTHS)
        count, share = seen.sum(axis=(1, 2))[:, None], expected.sum(axis=1) + 1e-100
        level = np.einsum("cm,gm->cg", share / share.sum(axis=1, keepdims=True), np.exp(log_factor))
        gain = np.einsum("cm,gm->cg", seen.sum(axis=1), log_factor) - count * np.log(level)
        # Failures come in bursts, as in one storm, so the evidence counts by how well the years agree.
        fitted = expected * np.exp(log_factor[gain.argmax(axis=1)])[:, None]
        fitted *= seen.sum(axis=2, keepdims=True) / (fitted.sum(axis=2, keepdims=True) + 1e-100)
        dispersion = np.maximum(((seen - fitted) ** 2).sum(axis=(1, 2))[:, None] / np.maximum(count, 1), 1)
        is_judged = (expected > 0).sum(axis=(1, 2)) >= _SHORTEST_WATCH_YEARS * _MONTHS
        gain = (gain / dispersion * is_judged[:, None]).reshape(len(gain), len(PEAKS), -1)
        log_odds = special.logsumexp(gain, axis=2) - np.log(len(_AMPLITUDES))
        return cls(floats(log_odds), floats((special.softmax(gain, axis=2) * _AMPLITUDES).sum(axis=2)))

    def posterior(self, peak_shares: Array) -> tuple[Array, Array, Array]:
        """The probability of a season, and its amplitude and peak, given the prior share with each peak."""
        log_odds = self.log_odds + np.log(peak_shares / (1 - peak_shares.sum()))
        mean = (special.softmax(log_odds, axis=1) * self.amplitude * np.exp(2j * np.pi * PEAKS)).sum(axis=1)
        return (
            special.expit(special.logsumexp(log_odds, axis=1)),
            np.abs(mean),
            np.angle(mean) / (2 * np.pi) % 1,
        )


def _by_month(spans: Spans, shape: Array) -> tuple[Array, Array]:
    """Failures seen and expected, the latter up to a factor, as (component, year, month)."""
    own = spans.only(
        ~np.isnan(spans.start_date) & (spans.total(~np.isnan(spans.last_good)) == 0)[spans.owner]
    )
    first_year = np.floor(1e4 - own.largest(1e4 - own.start_date))[own.owner]
    months = _MONTHS * (int((own.end_date - first_year).max(initial=0)) + 1)

    def by_month(rows: Indices | slice, dates: Array, weights: Array) -> Array:
        month = np.clip((dates - first_year[rows]) * _MONTHS, 0, months - 1).astype(int)
        sums = np.bincount(own.owner[rows] * months + month, weights, own.components * months)
        return floats(sums.reshape(own.components, -1, _MONTHS))

    shape = shape[own.owner]
    power = np.where(np.isnan(own.asset_age), shape, 1.0)
    entered = (own.entry / own.age) ** power
    gained = (own.age / own.largest(own.age)[own.owner]) ** shape * (1 - entered)
    # Equal slices of each span's hazard, staggered so that like spans do not all fall in the same months.
    nodes = np.clip(_ENOUGH_NODES // np.bincount(own.owner)[own.owner], 1, _NODES)
    rows = np.repeat(np.arange(len(nodes)), nodes)
    stagger = (np.arange(len(nodes)) - np.searchsorted(own.owner, own.owner) + 1) * (np.sqrt(5) - 1) / 2 % 1
    place = (np.arange(len(rows)) - (nodes.cumsum() - nodes - stagger)[rows]) / nodes[rows]
    share = (entered[rows] + (1 - entered[rows]) * place) ** (1 / power[rows])
    dates = own.start_date[rows] + share * (own.end_date - own.start_date)[rows]
    return by_month(slice(None), own.end_date, floats(own.failed)), by_month(rows, dates, gained[rows])
