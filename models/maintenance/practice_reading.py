"""What one component's orders show of its planned work: a timetable by age or by the calendar, or none."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats
from models.maintenance.policy import CycleModel
from models.maintenance.practice import Practice

# A job within this factor of the interval is on the timetable, and within the second it is punctual.
_ALIKE, _PUNCTUAL = 1.5, 1.15
# Where jobs are punctual, a part that passes the interval by this factor has missed its turn.
_OVERDUE = 1.2
_MOST, _NEARLY_ALL = 0.6, 0.8
FEWEST_FOR_A_TIMETABLE = 3
# A habit counts once it shows twice, and in this share of the jobs.
_NOTABLE = 0.03
_JOBS_IN_A_BAND, _MOST_BANDS, _AGES = 4, 7, 16
_SURPRISE = 0.001


@dataclass(frozen=True)
class Runs:
    """Each run of the planner's clock that was watched from `entry` until `age`, and what ended it."""

    entry: Array
    age: Array
    is_planned: Flags
    is_open: Flags

    def hours_below(self, ages: Array) -> Array:
        return floats([(np.minimum(self.age, each) - np.minimum(self.entry, each)).sum() for each in ages])

    def escapes(self, start: float, end: float) -> tuple[Array, Array]:
        """The ages of the jobs in this range, and the Kaplan-Meier chance of no such job until each."""
        is_within = self.is_planned & (start < self.age) & (self.age < end)
        ages, jobs = np.unique(self.age[is_within], return_counts=True)
        at_risk = np.searchsorted(np.sort(self.entry), ages) - np.searchsorted(np.sort(self.age), ages)
        return ages, floats(np.cumprod(1 - jobs / np.maximum(at_risk, jobs)))


@dataclass(frozen=True)
class JobLog:
    """One component's stops, sorted by `position` and `time` of exposure.

    Each position counts from the exposure `start` until `end`. At the exposure 0 its part had the age
    `entry_age`, which is NaN if unknown.
    """

    start: Array
    end: Array
    entry_age: Array
    position: Indices
    time: Array
    is_planned: Flags

    @property
    def jobs(self) -> int:
        return int((self.is_planned & (self.time >= self.start[self.position])).sum())

    @property
    def hours(self) -> float:
        return float(np.maximum(self.end - self.start, 0).sum())

    def runs(self, resets: Flags) -> Runs:
        """The runs whose beginning is known, on a clock that these stops reset."""
        count = len(self.end)
        position = np.append(self.position[resets], np.arange(count))
        order = np.argsort(position, kind="stable")
        position, is_open = position[order], order >= len(order) - count
        end = np.minimum(np.append(self.time[resets], self.end)[order], self.end[position])
        began = np.where(np.roll(is_open, 1), -self.entry_age[position], np.roll(end, 1))
        entry, age = np.maximum(self.start[position] - began, 0), end - began
        is_planned, kept = np.append(self.is_planned[resets], np.zeros(count, bool))[order], age > entry
        return Runs(entry[kept], age[kept], is_planned[kept], is_open[kept])


def read_practice(
    log: JobLog, renews: Flags, stated: float | None, model: CycleModel | None, unlogged_share: float = 0.0
) -> Practice:
    """`renews` marks the stops that leave a new part. A `stated` interval stands unless the jobs deny it.

    Of the turns that seem to be skipped, `unlogged_share` of all were done and never booked.
    """
    if not log.jobs or not log.hours:
        return Practice(stated or math.inf, stated or math.inf)
    by_age, by_calendar = log.runs(renews | log.is_planned), log.runs(log.is_planned)
    is_calendar = _keeps_to_calendar(by_age, by_calendar)
    runs = by_calendar if is_calendar else by_age
    usual = _usual_age(runs, stated)
    if practice := usual and _read_timetable(runs, usual, usual == stated, unlogged_share):
        practice = replace(practice, interval=stated or usual, is_calendar=is_calendar)
        return practice if is_calendar else _with_early_work(practice, runs)
    return _read_irregular(by_age, log, model, stated or math.inf)


def _is_near(ages: Array, usual: float, factor: float) -> Flags:
    return np.asarray((usual / factor < ages) & (ages < usual * factor))


def _keeps_to_calendar(by_age: Runs, by_calendar: Runs) -> bool:
    """Whether clearly more jobs are punctual when counted from the last job than from the last renewal."""
    aged, periods = by_age.age[by_age.is_planned], by_calendar.age[by_calendar.is_planned]
    if len(periods) < FEWEST_FOR_A_TIMETABLE or not len(aged):
        return False
    on_period = _is_near(periods, float(np.median(periods)), _PUNCTUAL).mean()
    on_age = max(_is_near(aged, float(np.median(each)), _PUNCTUAL).mean() for each in (aged, periods))
    return bool(on_period >= _MOST and (on_period - on_age) * len(periods) >= max(2, _NOTABLE * len(periods)))


def _usual_age(runs: Runs, stated: float | None) -> float | None:
    """The stated interval, unless most jobs come at like ages that differ from it by more than chance."""
    ages = runs.age[runs.is_planned]
    if len(ages) < FEWEST_FOR_A_TIMETABLE:
        return stated
    median = float(np.quantile(ages, 0.5, method="lower"))
    if stated and _is_near(ages, stated, _PUNCTUAL).mean() >= 1 - _MOST:
        median = stated  # Jobs that are early or skipped must not pull it away.
    alike = np.log(ages[_is_near(ages, median, _ALIKE)])
    usual = float(np.exp(np.median(alike)))
    if not stated:
        return usual
    is_apart = abs(math.log(usual / stated)) > 0.05 + 3 * max(alike.std(), 0.05) / math.sqrt(len(alike))
    return usual if is_apart and len(alike) >= max(_MOST * len(ages), FEWEST_FOR_A_TIMETABLE) else stated


def _read_timetable(runs: Runs, usual: float, is_stated: bool, unlogged_share: float) -> Practice | None:
    """None where the jobs keep to no timetable at this interval."""
    turns = runs.age / usual
    done = turns[runs.is_planned & _is_near(turns, 1.0, _ALIKE)]
    is_loose = _is_near(done, 1.0, _PUNCTUAL).sum() < _NEARLY_ALL * len(done)
    overdue = _ALIKE if is_loose else _OVERDUE
    # A run that is still open may be an asset that has gone, so it denies no timetable.
    if (~runs.is_open & (turns >= _ALIKE)).sum() > max(len(done), 2 * is_stated):
        return None
    if not is_stated:
        early = (runs.is_planned & (turns <= 1 / _ALIKE)).sum()
        # Jobs that catch a part as it wears out come at like ages too, but failures come among them.
        outlasted = (~runs.is_planned & ~runs.is_open & (turns > 1)).sum() * is_loose
        needed = _MOST * (len(done) + early), (turns >= _ALIKE).sum(), outlasted / (1 - _NEARLY_ALL)
        if len(done) < max(FEWEST_FOR_A_TIMETABLE, *needed):
            return None
    if (skipped := _skipped_share(runs, usual, overdue, len(done))) is None:
        return None
    skipped = max(skipped - unlogged_share, 0) / (1 - unlogged_share)
    skipped *= skipped >= _NOTABLE
    multiples = [1.0]
    if is_loose and len(done) >= 2 * FEWEST_FOR_A_TIMETABLE:
        # Failures forestall late jobs more than early ones, so the jobs done are no fair sample.
        ages, escapes = runs.escapes(usual / _ALIKE, usual * _ALIKE)
        multiples = np.interp(np.array([1, 3, 5]) / 6 * (1 - escapes[-1]), 1 - escapes, ages / usual).tolist()
    weights = [(1 - skipped) / len(multiples)] * len(multiples)
    if skipped:
        # The last stands for every later turn, at their mean.
        multiples += [2.0, 3 + skipped / (1 - skipped)]
        weights += [skipped * (1 - skipped), skipped**2]
    return Practice(usual, usual, tuple(multiples), tuple(weights), skipped)


def _skipped_share(runs: Runs, usual: float, overdue: float, done: int) -> float | None:
    """None where parts that miss one turn are left for good, which no timetable describes."""
    turns = runs.age / usual
    is_gone = runs.is_open & (turns >= 1 + _ALIKE)
    is_missed = (turns >= overdue) & ~is_gone & ~(runs.is_planned & (turns < _ALIKE))
    if not done or is_missed.sum() < max(2, _NOTABLE * done) or runs.is_open[is_missed].all():
        return 0.0
    watched = Runs(*(each[~is_gone] for each in vars(runs).values()))
    # A job that is merely late comes before the next turn, so the share is read only at the end of this one.
    skipped = min(float(watched.escapes(usual / _ALIKE, usual * _ALIKE)[1].min(initial=1)), _MOST)
    again = int(np.floor(np.maximum(turns[is_missed] - _ALIKE, 0)).sum())
    surprise = special.bdtrc(again - 1, again + int(runs.is_planned[is_missed].sum()), skipped)
    return None if again > 2 and surprise < _SURPRISE and skipped > 1 - _NEARLY_ALL else skipped


def _with_early_work(practice: Practice, runs: Runs) -> Practice:
    """Jobs that come well before their turn are taken to come at random, at any age."""
    before = practice.achieved / _ALIKE
    early = int((runs.is_planned & (runs.age <= before)).sum())
    if early < max(2, _NOTABLE * runs.is_planned.sum()):
        return practice
    rate = early / float(runs.hours_below(floats([before]))[0])
    ages = np.append(0, np.geomspace(min(before, 1 / rate) / 4, max(6 / rate, 4 * before), _AGES - 1))
    return _with_hazard(practice, ages, rate * ages, rate)


def _with_hazard(practice: Practice, ages: Array, hazard: Array, rate: float) -> Practice:
    escapes = np.exp(-np.minimum(hazard, 30))
    return replace(
        practice, ages=tuple(ages.tolist()), escapes=tuple(escapes.tolist()), off_schedule_rate=rate
    )


def _read_irregular(runs: Runs, log: JobLog, model: CycleModel | None, interval: float) -> Practice:
    """The hazard in a band of ages is its jobs over its hours. Too few jobs are taken to come at random.

    Runs of unknown age are missing from the bands, so the whole is scaled to give the jobs that were booked.
    """
    rate, planned = log.jobs / log.hours, np.sort(runs.age[runs.is_planned])
    edges, hazard, tail_rate = np.zeros(1), np.zeros(1), rate
    if (bands := min(len(planned) // _JOBS_IN_A_BAND, _MOST_BANDS)) > 1:
        edges = np.unique([0, 0.9 * planned[0], *np.quantile(planned, np.arange(1, bands + 1) / bands)])
        hours = np.maximum(np.diff(runs.hours_below(np.append(edges, np.inf))), 1e-9)
        jobs = np.diff(np.searchsorted(planned, edges, "right"))
        hazard = np.append(0, np.cumsum(jobs / hours[:-1] * np.diff(edges)))
        tail_rate = min(0.5 / hours[-1], 4 / edges[-1])
    gap = log.hours / max(len(log.time), 1)
    tail = np.geomspace(min(gap, 1 / tail_rate) / 6, 12 / tail_rate, _AGES - len(edges))
    ages, hazard = np.append(edges, edges[-1] + tail), np.append(hazard, hazard[-1] + tail_rate * tail)
    if model:
        hazard *= _factor_for_rate(model, ages, hazard, rate)
    return _with_hazard(Practice(interval), ages, hazard, rate)


def _factor_for_rate(model: CycleModel, ages: Array, hazard: Array, rate: float) -> float:
    factors = np.geomspace(1 / 64, 16, 61)
    escapes = np.exp(-factors[:, None] * hazard)
    uptime, _, planned = model.cycle(np.append(np.maximum(ages, 1e-9), np.inf))
    jobs, hours = (
        -np.diff(escapes) @ (each[1:-1] + each[:-2]) / 2 + escapes[:, -1] * min(each[-1], 1e200)
        for each in (planned, uptime)
    )
    rates = np.log(np.maximum.accumulate(jobs / hours) + 1e-300)
    return float(np.exp(np.interp(math.log(rate), rates, np.log(factors))))
