"""The likelihood of event histories under a failure process.

ln L = Σ ln hazard(failure) − Σ (cumulative hazard gained while watched). A gamma frailty of variance θ
integrates out: a position with n failures and cumulative hazard Λ has Σⱼ ln(1 + jθ) − (1/θ + n) ln(1 + θΛ)
in place of −Λ, for j from 0 to n − 1.

A span that a flaw of the records leaves in doubt has the sum of the likelihoods of its `Readings`.

A process here has a row of parameters for each component, and a column for each trial.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array, Indices, floats
from models.failure.process import FailureProcess
from models.failure.readings import FlawRates, Readings
from models.failure.spans import Spans
from models.life.distribution import Family

# Temporary arrays of this many numbers stay in the processor's cache.
_CELLS = 60_000
_TINY = 1e-300
# The kernel has these families. Any other takes the plain path.
_COMPILED_FAMILIES = (Family.WEIBULL, Family.LOGNORMAL)


class SpanHazards(NamedTuple):
    """For each span: the cumulative hazard gained, and its other terms of the log-likelihood."""

    gained: Array
    at_event: Array


class HistoryLikelihood:
    """`is_compiled` takes the compiled path where there is one. Loading it pays only for a large plant."""

    def __init__(self, spans: Spans, *, is_compiled: bool = False, flaws: FlawRates | None = None) -> None:
        self.spans, self.is_compiled, self.flaws = spans, is_compiled, flaws
        self._is_unseen = ~np.isnan(spans.asset_age)
        self._is_interval = spans.failed & ~np.isnan(spans.last_good)
        self._splits: dict[bool, tuple[Spans, HistoryLikelihood | None]] = {}

    def of_components(self, rows: Indices) -> "HistoryLikelihood":
        flaws = self.flaws and self.flaws[rows]
        return HistoryLikelihood(self.spans.of_components(rows), is_compiled=self.is_compiled, flaws=flaws)

    @cached_property
    def readings(self) -> Readings | None:
        found = Readings.of(self.spans, self.flaws) if self.flaws and self.flaws.has_any else None
        return found if found and len(found.row) else None

    @cached_property
    def _sure_and_doubtful(self) -> tuple["HistoryLikelihood", "HistoryLikelihood"]:
        assert self.readings
        sure, pieces = self.spans.only(self.readings.is_sure), self.readings.pieces
        return HistoryLikelihood(sure, is_compiled=self.is_compiled), HistoryLikelihood(
            pieces, is_compiled=self.is_compiled
        )

    def __call__(self, process: FailureProcess) -> Array:
        trials = np.shape(process.life.location)[1]
        step = max(1, _CELLS // max(len(self.spans.age), 1))

        def columns(first: int) -> FailureProcess:
            return process.map(
                lambda values: values[:, first : first + step] if values.shape[1] > 1 else values
            )

        if self._is_fast(process):
            step = max(step, 20 * _CELLS // len(self.spans.component))
        with np.errstate(all="ignore"):
            value = np.hstack([self._value(columns(first)) for first in range(0, trials, step)])
        return np.where(np.isfinite(value), value, -np.inf)

    def _is_fast(self, process: FailureProcess) -> bool:
        return self.is_compiled and process.life.family in _COMPILED_FAMILIES and not process.old_life

    def _by_position(self, process: FailureProcess) -> tuple[Array, Array]:
        if self._is_fast(process):
            return self._compiled_sums(process)
        gained, at_events = map(self.spans.by_position, self.hazards(process))
        return gained, at_events

    def _value(self, process: FailureProcess) -> Array:
        if (readings := self.readings) is None:
            return self._total(process, *self._by_position(process))
        sure, _ = self._sure_and_doubtful
        gained, at_events = sure._by_position(process)
        doubtful = readings.total(self.of_readings(process, gained))
        return sure._total(process, gained, at_events) + doubtful

    def of_readings(self, process: FailureProcess, gained_surely: Array | None = None) -> Array:
        """Each reading's log-likelihood, at the frailty that its position's sure spans show."""
        assert self.readings
        sure, doubtful = self._sure_and_doubtful
        gained, at_events = doubtful._by_position(process)
        if process.frailty_variance is None:
            return at_events - gained
        gained_surely = sure._by_position(process)[0] if gained_surely is None else gained_surely
        position, failures = self.spans.position[self.readings.row], doubtful._failures
        inverse = 1 / floats(process.frailty_variance)[doubtful.spans.component]
        shape, rate = inverse + sure._failures[position], inverse + gained_surely[position]
        return floats(
            at_events + failures * np.log(shape / rate) - (shape + failures) * np.log1p(gained / rate)
        )

    def _total(self, process: FailureProcess, gained: Array, at_events: Array) -> Array:
        spans = self.spans
        if process.frailty_variance is None:
            return spans.total_of_positions(at_events - gained)
        variance = floats(process.frailty_variance)
        own = variance[spans.component]
        survival = (1 / own + self._failures) * np.log1p(own * gained)
        component, earlier, positions = self._repeats
        repeats = np.zeros_like(variance)
        np.add.at(repeats, component, positions[:, None] * np.log1p(earlier[:, None] * variance[component]))
        return spans.total_of_positions(at_events - survival) + repeats

    @cached_property
    def _failures(self) -> Array:
        return self.spans.by_position(self.spans.failed)[:, None]

    @cached_property
    def _repeats(self) -> tuple[Indices, Array, Array]:
        """Each component and number of earlier failures, and how many positions then failed again."""
        spans = self.spans
        rows = np.flatnonzero(spans.failed & (spans.earlier_failures > 0))
        pairs, which = np.unique(
            spans.earlier_failures[rows] * spans.components + spans.owner[rows], return_inverse=True
        )
        earlier, component = np.divmod(pairs, spans.components)
        return component.astype(np.intp), earlier, floats(np.bincount(which, spans.count[rows]))

    def _split(self, is_patched: bool) -> tuple[Spans, "HistoryLikelihood | None"]:
        """The spans that the kernel takes, and the likelihood of the rest, if there are any."""
        if is_patched not in self._splits:
            is_rest = self._is_interval | (self._is_unseen & (not is_patched))
            rest = HistoryLikelihood(self.spans.only(is_rest)) if is_rest.any() else None
            self._splits[is_patched] = self.spans.only(~is_rest) if rest else self.spans, rest
        return self._splits[is_patched]

    def _compiled_sums(self, process: FailureProcess) -> tuple[Array, Array]:
        from models.failure.kernel import kernel_of  # It loads numba.

        (spans, rest), law, repair = self._split(process.is_patched), process.law, process.repair
        later = repair and repair.later_life
        values = (
            process.life.location,
            1 / process.life.spread,
            repair.virtual_age_factor if repair else 0.0,
            *((later.location, 1 / later.spread) if later else (np.nan, np.nan)),
            *(law.values if law else ()),
        )
        since = spans.since_renewal if process.is_patched else spans.since_failure
        rows = spans.owner, spans.position, since, spans.entry, spans.age, spans.failed, spans.hazard_ratio
        parameters = np.stack(np.broadcast_arrays(*values), axis=-1)
        gained, at_events = kernel_of(type(law) if law else None)(
            process.life.family is Family.LOGNORMAL, parameters, *rows, len(spans.component)
        )
        if rest:
            more_gained, more_at_events = map(rest.spans.by_position, rest.hazards(process))
            return gained + more_gained, at_events + more_at_events
        return gained, at_events

    def gained(self, process: FailureProcess) -> Array:
        """The cumulative hazard that each span gained."""
        return self.hazards(process, has_events=False).gained

    def hazards(self, process: FailureProcess, *, has_events: bool = True) -> SpanHazards:
        spans = self.spans
        since = (spans.since_renewal if process.is_patched else spans.since_failure)[:, None]
        age = np.where(self._is_interval, spans.last_good, spans.age)[:, None]
        is_unseen = self._is_unseen & (not process.is_patched)

        def at(rows: np.ndarray | slice) -> FailureProcess:
            return process.take(spans.owner[rows]).of_parts(spans.old_share[rows, None])

        gained = at(slice(None)).hazard_after(since, np.maximum(age, spans.entry[:, None]))
        at_event, ratio = np.zeros_like(gained), spans.hazard_ratio[:, None]
        if len(rows := np.flatnonzero((spans.entry > 0) | (since[:, 0] > 0))):
            gained[rows] -= at(rows).hazard_after(since[rows], spans.entry[rows, None])
        if has_events and len(rows := np.flatnonzero(spans.failed & ~self._is_interval & ~is_unseen)):
            at_event[rows] = at(rows).log_hazard_after(since[rows], age[rows]) + np.log(ratio[rows])
        gained *= ratio
        if len(rows := np.flatnonzero(self._is_interval)):
            within = ratio[rows] * at(rows).hazard_between(since[rows], age[rows], spans.age[rows, None])
            # The hazard expected to pass before the failure. It cancels, but a frailty must see it as gained.
            passed = 1 - 1 / special.exprel(np.minimum(within, 700))
            gained[rows] += passed
            at_event[rows] = np.log(-np.expm1(-within) + _TINY) + passed
        is_planned = np.isfinite(spans.planned_age)
        for is_own, first_span in ((~is_planned, _run_to_failure), (is_planned, _under_replacement)):
            if len(rows := np.flatnonzero(is_unseen & is_own)):
                # A ratio acts here on the hazard that is left once the unknown age is averaged out.
                whole, at_end = first_span(at(rows), spans.only(rows))
                gained[rows] = ratio[rows] * whole
                at_event[rows] = at_end + spans.failed[rows, None] * np.log(ratio[rows])
        return SpanHazards(gained, at_event)


def _run_to_failure(process: FailureProcess, spans: Spans) -> SpanHazards:
    """First spans of unknown age, x long, in assets of age A.

    The part is the original with probability R(A). Otherwise renewals are taken to have come evenly, at the
    rate m = F(A) / U(A). So S(x) = m (U(A + x) − U(x)) + R(A + x), which is exact for a new asset, and for an
    old one is the steady state 1 − U(x) / mean life.
    """
    age, before = spans.age[:, None], spans.asset_age[:, None]
    renewals = -np.expm1(-process.cumulative_hazard(before)) / process.mean_uptime(before)
    original, young = (np.exp(-process.cumulative_hazard(each)) for each in (before + age, age))
    beyond = process.mean_uptime(before + age) - process.mean_uptime(age)
    survival = renewals * _above_rounding(beyond, young, age) + original
    of_original = np.where(original > 0, original * np.exp(process.log_hazard(before + age)), 0)
    density = renewals * (young - original) + of_original
    at_event = np.where(spans.failed[:, None], np.log((density + _TINY) / survival), 0)
    return SpanHazards(np.maximum(-np.log(survival), 0), at_event)


def _under_replacement(process: FailureProcess, spans: Spans) -> SpanHazards:
    """First spans of unknown age, x long, in the steady state of replacement at age T.

    The first event is a failure with density (R(x) − R(T)) / U(T) and a replacement with R(T) / U(T), and
    there is none with probability 1 − U(x) / U(T). Each is divided by what a fixed timetable would give the
    replacement's timing, 1 / T or 1 − x / T, so that it compares with models of periodic replacement.
    """
    planned = spans.planned_age[:, None]
    age = np.minimum(spans.age[:, None], 0.999 * planned)
    at_planned, cycle = process.cumulative_hazard(planned), process.mean_uptime(planned)
    young = np.exp(-process.cumulative_hazard(age))
    beyond = _above_rounding(cycle - process.mean_uptime(age), young, age)
    gained = np.where(
        spans.replaced[:, None],
        at_planned - process.cumulative_hazard(planned - age),
        np.maximum(np.log(process.mean_uptime(planned - age) / beyond), 0),
    )
    weight = np.where(spans.failed[:, None], young - np.exp(-at_planned) + _TINY, beyond) / (planned - age)
    whole = np.where(spans.replaced[:, None], -at_planned, np.log(weight)) + np.log(planned / cycle)
    return SpanHazards(gained, whole + gained)


def _above_rounding(uptime_beyond: Array, reliability: Array, age: Array) -> Array:
    """Far in the tail the difference of two uptimes is lost to rounding, and R(x) gives its order."""
    return floats(np.where(reliability > 1e-11, np.maximum(uptime_beyond, 0), reliability * age / 50) + _TINY)
