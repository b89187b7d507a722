"""The effect of a change on a failure rate, against a forecast of what would have happened without it.

The forecast is a Poisson regression with a gamma frailty for each position, fitted to everything but the
changed positions' time since the change. The frailty shrinks each position's own record toward its peers',
which allows for regression to the mean. A term in the asset's age allows for ageing. Where some positions
were left alone, each period has its own level, as in a difference in differences.

The bounds are model-averaged tail areas, over forms of ageing and variances of the frailty.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from models.arrays import Array, Flags, floats
from models.planning.peers import burstiness
from models.planning.timelines import Timelines

_PERIODS_BEFORE, _PERIODS_AFTER = 10, 4
_FRAILTY_VARIANCES = (1e-4, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
_RARER = 1.5
_FEWEST_CONTROL_FAILURES = 10
# A normal prior on each standardised coefficient, so wide that it only keeps an empty period finite.
_PRIOR_PRECISION = 0.04
_MOST_STEPS = 40
_LOG_RATIO_LIMIT = 30.0


@dataclass(frozen=True)
class ChangeHistory:
    """Arrays of (position, period). `is_treated` marks the changed positions' time since the change.

    `age` is the asset's and `years` the calendar time watched, both in years.
    """

    failures: Array
    exposure: Array
    age: Array
    is_treated: Flags
    years: Array
    edges: Array

    @classmethod
    def of(cls, lines: Timelines, date: float, is_changed: Flags, installed: Array) -> "ChangeHistory":
        """Over the time that the changed positions were watched, which must span the date."""
        before = np.linspace(lines.start[is_changed].min(), date, _PERIODS_BEFORE, endpoint=False)
        edges = np.append(before, np.linspace(date, lines.end[is_changed].max(), _PERIODS_AFTER + 1))
        watched = np.clip(edges, lines.start[:, None], lines.end[:, None])
        return cls(
            lines.failures_by_period(edges),
            lines.exposure_by_period(edges),
            np.maximum((watched[:, 1:] + watched[:, :-1]) / 2 - installed[:, None], 0),
            is_changed[:, None] & (edges[:-1] >= date),
            np.diff(watched),
            edges,
        )

    def before_and_after(self, values: Array) -> tuple[float, float]:
        """The changed positions' totals."""
        is_before = self.is_treated[:, -1:] & ~self.is_treated
        return float(values[is_before].sum()), float(values[self.is_treated].sum())

    @property
    def has_controls(self) -> bool:
        """Whether unchanged positions have failed enough since the change to show how the times moved."""
        is_control = ~self.is_treated & self.is_treated.any(axis=0)
        return bool(self.failures[is_control].sum() >= _FEWEST_CONTROL_FAILURES)


@dataclass(frozen=True)
class ChangeEffect:
    expected: float
    ratio: float
    lower: float
    upper: float
    is_ageing: bool


@dataclass(frozen=True)
class _Counterfactual:
    """One model's expected failures, the variance of their logarithm, and its log-likelihood."""

    expected: float
    log_variance: float
    log_likelihood: float
    age_terms: int


def _age_terms(history: ChangeHistory, years_between_failures: float) -> Iterator[tuple[list[Array], float]]:
    """No ageing; a power law; exponential growth; and new parts' quiet start, which then levels off.

    Each comes with the logarithm of its prior odds against.
    """
    age = history.age
    yield [], 0
    yield [np.log(age + 1e-3)], 0
    yield [age], _RARER
    for share in (0.4, 0.8):
        yield [np.exp(-((age / (share * years_between_failures)) ** 3))], _RARER


def _fit(
    counts: Array, exposure: Array, design: Array, shape: float, start: Array
) -> tuple[Array, Array, float]:
    """Newton-Raphson on the negative multinomial likelihood: coefficients, information and log-likelihood."""
    totals, observed = counts.sum(axis=1), np.einsum("pt,ptk->k", counts, design)
    flat, ridge = design.reshape(-1, design.shape[2]), _PRIOR_PRECISION * np.eye(design.shape[2])
    coefficients = start
    for _ in range(_MOST_STEPS):
        means = exposure * np.exp(design @ coefficients)
        rate = shape + means.sum(axis=1)
        frailty, slopes = (shape + totals) / rate, np.einsum("pt,ptk->pk", means, design)
        information = (flat.T * (means * frailty[:, None]).ravel()) @ flat + ridge
        information -= (slopes.T * (frailty / rate)) @ slopes
        step = np.linalg.solve(information, observed - frailty @ slopes - ridge @ coefficients)
        if np.abs(step).max() < 1e-4:
            break
        coefficients = coefficients + step / max(np.abs(step).max(), 1)
    mixing = special.gammaln(shape + totals) - special.gammaln(shape) + shape * np.log(shape)
    return (
        coefficients,
        information,
        observed @ coefficients + (mixing - (shape + totals) * np.log(rate)).sum(),
    )


def _counterfactuals(history: ChangeHistory, scale: float) -> Iterator[_Counterfactual]:
    """Counts are divided by `scale`, which makes the likelihood a quasi-likelihood."""
    is_fitted = ~history.is_treated & (history.exposure > 0)
    counts = history.failures * is_fitted / scale
    level = history.exposure * counts.sum() / history.exposure[is_fitted].sum()
    fitted, ahead = level * is_fitted, level * history.is_treated
    common = [np.ones_like(level)]
    if history.has_controls:
        periods = np.arange(level.shape[1])
        common += [np.broadcast_to(periods == each, level.shape) for each in periods[1:]]
    for terms, penalty in _age_terms(
        history, history.years[is_fitted].sum() / history.failures[is_fitted].sum()
    ):
        if any(each[is_fitted].std() < 1e-3 for each in terms):
            continue
        scaled = [(each - each[is_fitted].mean()) / each[is_fitted].std() for each in terms]
        design = floats(np.stack(common + scaled, axis=2))
        coefficients = np.zeros(design.shape[2])
        for variance in _FRAILTY_VARIANCES:
            coefficients, information, likelihood = _fit(counts, fitted, design, 1 / variance, coefficients)
            relative = np.exp(np.minimum(design @ coefficients, _LOG_RATIO_LIMIT))
            past, future = fitted * relative, ahead * relative
            shape, rate = 1 / variance + counts.sum(axis=1), 1 / variance + past.sum(axis=1)
            own = future.sum(axis=1) * shape / rate
            weights = future * (shape / rate)[:, None] - past * (own / rate)[:, None]
            slope = np.einsum("pt,ptk->k", weights, design)
            doubt = slope @ np.linalg.solve(information, slope) + (own**2 / shape).sum()
            # Like assets are one point of the grid, and must not be outvoted by all the others.
            likelihood -= penalty + _RARER * (variance > _FRAILTY_VARIANCES[0])
            yield _Counterfactual(own.sum() * scale, doubt / own.sum() ** 2, likelihood, len(terms))


def _calendar_scatter(history: ChangeHistory) -> float:
    """The overdispersion of whole periods about a smooth trend, as a variance-to-mean ratio."""
    failures, exposure = (
        (each * ~history.is_treated).sum(axis=0) for each in (history.failures, history.exposure)
    )
    is_watched = exposure > 0.2 * exposure.max()
    if history.has_controls or is_watched.sum() < 4:
        return 1.0
    # The square root steadies a Poisson variance at a quarter, and second differences remove the trend.
    steadied = np.sqrt(failures[is_watched] / exposure[is_watched] * exposure[is_watched].mean() + 0.375)
    return float(4 * (np.diff(steadied, 2) ** 2).mean() / 6)


def change_effect(history: ChangeHistory, confidence: float) -> ChangeEffect:
    """It needs a failure outside the treated time, and some exposure within it."""
    untreated = ~history.is_treated
    everyone = np.zeros(len(untreated), np.int64)
    scale = float(burstiness(history.failures * untreated, history.exposure * untreated, everyone)[0])
    models = list(_counterfactuals(history, scale))
    expected, log_variance, likelihood, terms = floats([list(vars(each).values()) for each in models]).T
    seen, known = history.failures[history.is_treated].sum(), history.failures[untreated].sum()
    # The estimate takes in ageing only on good evidence (BIC). The bounds allow for any that fits.
    sparing = special.softmax(likelihood - terms * np.log(max(known / scale, 8)) / 2)
    is_ageing = bool(sparing @ terms > 0.5)
    centre = float(np.exp(np.average(np.log(expected), weights=sparing * (terms == is_ageing))))
    weights = special.softmax(likelihood)
    widening = max(_calendar_scatter(history) / scale, 1)
    evidence, count = 1 / (log_variance * widening), seen / (scale * widening)

    def bound(events: float, size: Array, tail: float) -> float:
        """The ratio at which fewer than `events` have this chance, by the negative binomial law.

        With two plain counts and no model, these are the Clopper-Pearson bounds.
        """

        def excess(log_ratio: float) -> float:
            mean = np.exp(log_ratio) * expected / (scale * widening) * size / evidence
            return float(weights @ special.betainc(size, events, size / (size + mean))) - tail

        if excess(-_LOG_RATIO_LIMIT) <= 0:
            return 0.0
        if excess(_LOG_RATIO_LIMIT) >= 0:
            return np.inf
        return float(np.exp(scipy.optimize.brentq(excess, -_LOG_RATIO_LIMIT, _LOG_RATIO_LIMIT)))

    ratio = float(seen / centre)
    lower, upper = (
        bound(count, evidence + 1, (1 + confidence) / 2) if seen else 0.0,
        bound(count + 1, evidence, (1 - confidence) / 2),
    )
    return ChangeEffect(centre, ratio, min(lower, ratio), max(upper, ratio), is_ageing)
