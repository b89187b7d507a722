"""Flaws of the records, as other readings of the spans that they leave in doubt.

A doubtful span's likelihood is a weighted sum over its readings, each of which is one or two ordinary spans:

- A breakdown on a turn of the timetable may be a planned job, *mistyped*.
- A life that runs past a turn may hold a job that was done and *unlogged*.
- A life that never ends may be that of an asset that has *gone*.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import Array, Flags, Indices, floats
from models.failure.spans import Spans
from models.failure.timetables import BookedAges, starts_new

# When an asset left is integrated by Gauss-Legendre quadrature, with nodes crowded early in its silence.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_DEPARTURES = list(zip((_NODES + 1) ** 2 / 4, _WEIGHTS * (_NODES + 1) / 2, strict=True))
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class FlawRates:
    """For each component: the share of its planned jobs that are `mistyped`, the share of its missed turns
    that are `unlogged` jobs and not skipped ones, and the share of its assets that are `gone` each year."""

    booked: BookedAges
    mistyped: Array
    unlogged: Array
    gone: Array

    def __getitem__(self, rows: Indices) -> "FlawRates":
        return FlawRates(*(values[rows] for values in vars(self).values()))

    def with_rate(self, name: str, rate: Array) -> "FlawRates":
        rates: dict[str, Any] = {name: rate}
        return replace(self, **rates)

    @property
    def has_any(self) -> bool:
        return bool(self.mistyped.any() or self.unlogged.any() or self.gone.any())

    def log_chance_of_the_rest(self, spans: Spans) -> Array:
        """That the planned jobs on record were typed rightly, and that assets stayed as long as they did."""
        years = np.nan_to_num(spans.end_date - spans.start_date) * (1 - spans.entry / spans.age)
        return floats(self.booked.jobs * np.log1p(-self.mistyped) - self.gone * spans.total(years))


class _Reading(NamedTuple):
    """Of the span in `row`: it ends at `age`, which includes `hidden_jobs` whole turns."""

    row: Indices
    log_weight: Array
    age: Array
    hidden_jobs: Array
    is_mistyped: Flags
    is_gone: Flags

    def take(self, places: Indices) -> "_Reading":
        columns: tuple[Any, ...] = self
        return _Reading(*(values[places] for values in columns))


@dataclass(frozen=True)
class Readings:
    """The readings of each doubtful span are neighbours, in order of its `row` of `spans`."""

    spans: Spans
    turn: Array
    row: Indices
    log_weight: Array
    age: Array
    hidden_jobs: Array
    is_mistyped: Flags
    is_gone: Flags

    @classmethod
    def of(cls, spans: Spans, rates: FlawRates) -> "Readings":
        own = rates[spans.owner]
        turn = np.where(starts_new(spans), own.booked.age / spans.time_scale, np.nan)
        none = np.zeros(len(turn))
        booked = _Reading(np.arange(len(turn)), none, spans.age, none, none > 0, none > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _joined(booked, _as_planned(spans, own, turn), *_as_gone(spans, own, turn))
            found = _with_hidden_jobs(found, spans, own, turn)
        is_doubtful = np.bincount(found.row)[found.row] > 1
        order = np.flatnonzero(is_doubtful)[found.row[is_doubtful].argsort(kind="stable")]
        return cls(spans, turn, *found.take(order))

    @property
    def has_hidden_job(self) -> Flags:
        return self.hidden_jobs > 0

    @property
    def is_other(self) -> Flags:
        """Whether it differs from what was booked."""
        return self.is_mistyped | self.is_gone | self.has_hidden_job

    @property
    def hidden_hours(self) -> Array:
        """The real time from the span's start to its last unlogged job."""
        return floats(np.nan_to_num(self.hidden_jobs * (self.turn * self.spans.time_scale)[self.row]))

    @property
    def gone_hours(self) -> Array:
        """The real time from the asset's leaving to the span's end."""
        return floats((self.spans.age[self.row] - self.age) * self.spans.time_scale[self.row])

    @cached_property
    def firsts(self) -> Indices:
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    @cached_property
    def is_sure(self) -> Flags:
        """For each of `spans`."""
        return np.asarray(np.bincount(self.row, minlength=len(self.spans.age)) == 0)

    @cached_property
    def _reading_of_piece(self) -> Indices:
        return np.repeat(np.arange(len(self.row)), 1 + (self.hidden_jobs > 0))

    @cached_property
    def pieces(self) -> Spans:
        """Each reading as a position of its own. One piece stands for all its whole turns."""
        reading = self._reading_of_piece
        own, turn, hidden = (
            self.spans.only(self.row[reading]),
            self.turn[self.row[reading]],
            self.hidden_jobs[reading],
        )
        is_turns = np.append(np.diff(reading) == 0, False)[: len(reading)]
        is_rest, skipped = (hidden > 0) & ~is_turns, np.nan_to_num(hidden * turn)
        # A job comes a little early or late, so what follows it is never quite new.
        rest = np.where(is_rest, np.maximum(self.age[reading] - skipped, 0.02 * turn), self.age[reading])
        failed = own.failed & ~self.is_mistyped[reading] & ~is_turns
        return replace(
            own,
            component=self.spans.owner[self.row],
            copies=self.spans.count[self.row],
            position=reading,
            entry=np.where(is_rest, 0.0, np.where(is_turns, np.minimum(own.entry, turn), own.entry)),
            age=np.where(is_turns, turn, rest),
            failed=failed,
            replaced=own.replaced | is_turns | self.is_mistyped[reading],
            since_renewal=own.since_renewal * ~is_rest,
            end=own.end - own.age + np.where(is_turns, skipped, self.age[reading]),
            hazard_ratio=own.hazard_ratio * np.where(is_turns, hidden, 1),
        )

    @cached_property
    def _doubtful(self) -> Spans:
        return self.spans.only(self.row[self.firsts])

    @cached_property
    def _span_of_reading(self) -> Indices:
        return np.cumsum(np.diff(self.row, prepend=-1) > 0) - 1

    @cached_property
    def _readings_to_span(self) -> sparse.csr_array:
        count = len(self.row)
        return sparse.csr_array((np.ones(count), np.arange(count), np.append(self.firsts, count)))

    def _log_sums(self, values: Array) -> Array:
        values = np.fmax(values + self.log_weight[:, None], -1e200)
        peak = np.maximum.reduceat(values, self.firsts)
        return floats(peak + np.log(self._readings_to_span @ np.exp(values - peak[self._span_of_reading])))

    def total(self, values: Array) -> Array:
        """From each reading's log-likelihood to that of each component's doubtful spans."""
        return self._doubtful.total(self._log_sums(values))

    def chances(self, values: Array) -> Array:
        """The posterior probability of each reading, given one log-likelihood for each."""
        whole = self._log_sums(values[:, None])[self._span_of_reading, 0]
        return floats(np.nan_to_num(np.exp(values + self.log_weight - whole)))

    def mend(self, chances: Array) -> Spans:
        """The spans with one reading of each, chosen in proportion to the chances and with no seed."""
        sizes, row = np.diff(self.firsts, append=len(self.row)), self.row[self.firsts]
        rank = row - np.searchsorted(self.spans.owner, self.spans.owner[row])
        reached = chances.cumsum()
        reached -= np.repeat((reached - chances)[self.firsts], sizes)
        is_short = reached < np.repeat((0.5 + rank * (np.sqrt(5) - 1) / 2) % 1, sizes)
        chosen = self.firsts + np.minimum(np.add.reduceat(is_short.astype(int), self.firsts), sizes - 1)
        is_kept = np.isin(self._reading_of_piece, chosen)
        return self.spans.with_rows(self.row[self._reading_of_piece[is_kept]], self.pieces.only(is_kept))


def _joined(*readings: _Reading) -> _Reading:
    return _Reading(*map(np.concatenate, zip(*readings, strict=True)))


def _as_planned(spans: Spans, own: FlawRates, turn: Array) -> _Reading:
    """Its weight is the hazard of mistyped jobs, as the weight of a failure is its own hazard."""
    rate = own.mistyped * own.booked.job_hazard(spans.age / turn)
    row = np.flatnonzero(spans.failed & (rate > _NEGLIGIBLE))
    none = np.zeros(len(row))
    return _Reading(row, np.log(rate / turn)[row], spans.age[row], none, none == 0, none > 0)


def _as_gone(spans: Spans, own: FlawRates, turn: Array) -> list[_Reading]:
    """Weighed against staying, which on a timetable also means that every turn since was missed."""
    row = np.flatnonzero((own.gone * spans.quiet_years > _NEGLIGIBLE) & ~np.isfinite(spans.planned_age))
    age, turn, booked, rate = spans.age[row], turn[row], own.booked[row], own.gone[row]
    pace = age / np.maximum(spans.end_date - spans.start_date, spans.quiet_years)[row]
    seen = np.maximum(age - spans.quiet_years[row] * pace, spans.entry[row])
    # After a turn or two with no job, it had all but surely left.
    reach = np.fmin(age - seen, turn / (1 - booked.missed_share))
    none, readings = np.zeros(len(row)), []
    for share, width in _DEPARTURES:
        left = seen + reach * share
        unrecorded = booked.log_chance_of_no_job(left / turn) - booked.log_chance_of_no_job(age / turn)
        log_weight = np.log(rate * reach * width / pace) + rate * (age - left) / pace
        readings.append(
            _Reading(row, log_weight + np.nan_to_num(unrecorded), left, none, none > 0, none == 0)
        )
    return readings


def _with_hidden_jobs(found: _Reading, spans: Spans, own: FlawRates, turn: Array) -> _Reading:
    """Each reading that passes a turn becomes two: the jobs were all done, or all skipped."""
    at = np.flatnonzero((own.unlogged[found.row] > 0) & (found.age > 0.9 * turn[found.row]))
    row = found.row[at]
    turns, is_job = found.age[at] / turn[row], spans.replaced[row] | found.is_mistyped[at]
    passed = own.booked[row].share_passed(turns) * ~is_job
    hidden = turns.round() - 1 + np.where(turns < 1.5, passed > _NEGLIGIBLE, passed > 0.5)
    done = own.unlogged[row] ** hidden
    share = done / (done + (1 - own.unlogged[row]) ** hidden) * np.where(turns < 1.5, passed, 1)
    at, hidden, share = at[hidden > 0], hidden[hidden > 0], np.minimum(share[hidden > 0], 0.999)
    split = found.take(at)
    log_weight = found.log_weight.copy()
    log_weight[at] += np.log1p(-share)
    return _joined(
        found._replace(log_weight=log_weight),
        split._replace(log_weight=split.log_weight + np.log(share), hidden_jobs=hidden),
    )
