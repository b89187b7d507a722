"""The age at which each component's planned jobs are booked, where they keep to one."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats
from models.failure.spans import Spans

# Jobs within this much of ln(age) are taken to be aimed at that age.
_NEAR = 0.2
_USUAL_SCATTER, _LEAST_SCATTER, _MOST_SCATTER = 0.05, 0.004, 0.1
_FEWEST_JOBS, _LEAST_ON_TIME, _LEAST_ON_FIRST_TURN = 2, 0.7, 0.5
# A job may be put off, however faithfully the timetable has been kept so far.
_LEAST_MISSED, _MOST_MISSED = 0.05, 0.55
# The plant's share of missed turns counts as this many of a component's own.
_USUAL_WORTH = 20.0


@dataclass(frozen=True)
class BookedAges:
    """For each component: the `age`, NaN if it has none, and the `scatter` of ln(age) about it.

    Each multiple of the age is a turn. `jobs` were booked on one, and `missed` turns show no job.
    `missed_share` is the chance of that, for which the plant's other components count too.
    """

    age: Array
    scatter: Array
    jobs: Array
    missed: Array
    missed_share: Array

    @classmethod
    def of(cls, spans: Spans, usual_missed_share: float = 0.0) -> "BookedAges":
        is_new = starts_new(spans)
        jobs = spans.only(is_new & spans.replaced)
        log_age, owner = np.log(jobs.age * jobs.time_scale), jobs.owner
        tried = _quantiles_by(owner, log_age, spans.components, np.array([0.25, 0.5, 0.8]))
        crowd = jobs.total(np.abs(log_age[:, None] - tried[owner]) < _NEAR / 2)
        centre = tried[np.arange(len(tried)), crowd.argmax(axis=1)]
        for _ in range(2):
            is_near = np.abs(log_age - centre[owner]) < _NEAR
            near = jobs.total(is_near)
            centre = jobs.total(is_near * log_age) / np.maximum(near, 1)
        squares = jobs.total(is_near * (log_age - centre[owner]) ** 2)
        scatter = np.maximum(np.sqrt((squares + _USUAL_SCATTER**2) / np.maximum(near, 1)), _LEAST_SCATTER)
        turns = np.exp(log_age - centre[owner])
        on_time = jobs.total(np.abs(np.log(turns / np.maximum(turns.round(), 1))) < 3 * scatter[owner])
        is_kept = (near >= _FEWEST_JOBS) & (scatter <= _MOST_SCATTER)
        # Where all work waits for a regular visit, jobs and failures alike fall on many of its multiples.
        count = jobs.total(np.ones(len(owner)))
        is_kept &= (on_time >= _LEAST_ON_TIME * count) & (near >= _LEAST_ON_FIRST_TURN * count)
        age = np.where(is_kept, np.exp(centre), np.nan)
        missed, turns = _count_turns(spans, age, scatter)
        # A timetable that is mostly missed is no timetable, but a few jobs that happened to be alike.
        is_kept &= missed <= _MOST_MISSED * turns + 2
        age, missed, turns = np.where(is_kept, age, np.nan), missed * is_kept, turns * is_kept
        share = (missed + _USUAL_WORTH * usual_missed_share) / (turns + _USUAL_WORTH)
        return cls(age, scatter, on_time * is_kept, missed, share)

    @staticmethod
    def usual_missed_share(spans: Spans) -> float:
        own = BookedAges.of(spans)
        missed, turns = _count_turns(spans, own.age, own.scatter)
        return float(missed.sum() / max(turns.sum(), 1))

    def __getitem__(self, rows: Indices) -> "BookedAges":
        return BookedAges(*(values[rows] for values in vars(self).values()))

    def _at_turn(self, turns: Array) -> tuple[Array, Array, Array]:
        """The nearest turn, the distance past it in standard deviations, and the chance of no job yet."""
        turn = np.maximum(turns.round(), 1)
        z, missed = np.log(turns / turn) / self.scatter, self.missed_share
        return turn, z, floats(np.maximum(missed + (1 - missed) * special.ndtr(-z), 1e-3))

    def job_hazard(self, turns: Array) -> Array:
        """The rate of planned jobs, for each turn of age, among parts that are this many turns old."""
        _, z, waiting = self._at_turn(turns)
        density = np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * self.scatter * turns)
        return floats((1 - self.missed_share) * density / waiting)

    def share_passed(self, turns: Array) -> Array:
        """Of the parts this old with no job on record, the share whose nearest turn has come and gone."""
        _, z, waiting = self._at_turn(turns)
        return floats(self.missed_share * special.ndtr(z) / waiting)

    def log_chance_of_no_job(self, turns: Array) -> Array:
        """For a part that is still there, and has not failed."""
        turn, z, _ = self._at_turn(turns)
        missed = np.maximum(self.missed_share, _LEAST_MISSED)
        return floats((turn - 1) * np.log(missed) + np.log(missed + (1 - missed) * special.ndtr(-z)))


def _count_turns(spans: Spans, age: Array, scatter: Array) -> tuple[Array, Array]:
    """The turns that were missed, and all turns, up to each position's last stop, which shows it was there.

    The job that is the last stop is left out, since a missed turn in its place would not have been counted.
    """
    reached, is_closed = spans.age * spans.time_scale / age[spans.owner], spans.failed | spans.replaced
    passed = np.where(spans.replaced, reached.round() - 1, reached // (1 + 2 * scatter[spans.owner]))
    is_counted = starts_new(spans) & is_closed & ~np.isnan(reached)
    is_followed = np.append(is_closed[1:] & (np.diff(spans.position) == 0), False)[: len(is_closed)]
    missed = spans.total(np.where(is_counted, np.maximum(passed, 0), 0))
    return missed, missed + spans.total(is_counted & spans.replaced & is_followed)


def starts_new(spans: Spans) -> Flags:
    """Whether a span's ages are those of a part that was new at its start, and are exact."""
    return np.asarray(np.isnan(spans.asset_age) & np.isnan(spans.last_good) & (spans.since_failure == 0))


def _quantiles_by(group: Indices, values: Array, groups: int, levels: Array) -> Array:
    ordered, sizes = values[np.lexsort((values, group))], np.bincount(group, minlength=groups)[:, None]
    return floats(np.append(ordered, 0.0)[sizes.cumsum(axis=0) - sizes + (sizes * levels).astype(int)])
