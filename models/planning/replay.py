"""How a watch list would have done on earlier dates, from only what was known on each.

Weighing every failure model again for each date would multiply the night's work. A piecewise-exponential
model with a gamma frailty stands in for them: a component's failure rate depends on the time since a
position's last stop, and each position's own record scales it.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, floats
from models.planning.timelines import Timelines

# A plant with this many failures needs only a few dates, and each of them costs more.
_MOST_DATES, _FEW_DATES, _MANY_FAILURES = 12, 3, 50_000
_SHARE_KEPT_FOR_FITTING = 1 / 3
# Bands of the time since a stop, in units of the component's mean time between stops.
_BANDS = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5])
_WIDTHS = np.append(np.diff(_BANDS), np.inf)
_PRIOR_FAILURES = 2.0
_MOST_STOPS, _FEWEST_STOPS_EACH = 400_000, 4


@dataclass(frozen=True)
class WatchRecord:
    """Totals over the dates: the failures that followed, and those at listed positions."""

    failures: int = 0
    caught: int = 0
    positions: int = 0
    listed: int = 0


def likeliest(chances: Array, length: int) -> Indices:
    """Up to `length` of the highest, without those that tie with one left out: nothing sets them apart."""
    cut = np.partition(chances, -length - 1)[-length - 1] if len(chances) > length else 0.0
    return np.flatnonzero(chances > cut * (1 + 1e-6))


@dataclass(frozen=True)
class _AgeRates:
    """Each position's `unit` of time, and its component's failures in one unit within each band."""

    unit: Array
    rates: Array

    def hazard(self, years: Array) -> Array:
        spent = np.clip((years / self.unit)[:, None] - _BANDS, 0, _WIDTHS)
        return floats((spent * self.rates).sum(axis=1))


def _last_stop(lines: Timelines, date: float) -> Array:
    """The time of each position's last stop, or the start of its observation if it has none by then."""
    return lines.time_of(lines.next_stop(np.array([date]))[:, 0] - 1, lines.start)


def _watched(lines: Timelines, date: float) -> Array:
    return floats(np.maximum(np.minimum(lines.end, date) - lines.start, 0))


def _age_rates(lines: Timelines, date: float) -> _AgeRates:
    """From each position's latest stops before the date, which are enough and bound the work."""
    last = lines.next_stop(np.array([date]))[:, 0]
    first = np.maximum(lines.first_stop[:-1], last - max(_MOST_STOPS // len(last), _FEWEST_STOPS_EACH))
    position = np.repeat(np.arange(len(last)), last - first)
    stop = np.arange(len(position)) + (last - np.cumsum(last - first))[position]
    time, failed = lines.time[stop], lines.failed[stop]
    closed = time - np.where(stop == lines.first_stop[position], lines.start[position], lines.time[stop - 1])
    running = np.minimum(lines.end, date) - _last_stop(lines, date)
    owner, size = np.append(lines.component[position], lines.component), int(lines.component.max()) + 1
    gap = np.maximum(np.append(closed, running), 0)
    stops = np.maximum(np.bincount(owner[: len(time)], minlength=size), 1)
    unit = np.maximum(np.bincount(owner, gap, size) / stops, 1e-9)
    gap /= unit[owner]
    cell = owner * len(_BANDS) + np.searchsorted(_BANDS, gap, "right") - 1

    def by_band(cells: Indices, weights: Array | None = None) -> Array:
        return floats(np.bincount(cells, weights, size * len(_BANDS))).reshape(size, -1)

    ended, failures = by_band(cell), by_band(cell[: len(time)][failed])
    exposure = by_band(cell, gap) - ended * _BANDS
    exposure[:, :-1] += (ended.sum(axis=1, keepdims=True) - ended.cumsum(axis=1))[:, :-1] * _WIDTHS[:-1]
    mean = failures.sum(axis=1, keepdims=True) / np.maximum(exposure.sum(axis=1, keepdims=True), 1e-9)
    rates = mean * (failures + _PRIOR_FAILURES) / (exposure * mean + _PRIOR_FAILURES)
    return _AgeRates(unit[lines.component], rates[lines.component])


def _frailty(lines: Timelines, failures: Array, date: float) -> Array:
    """Posterior means, with each component's variance by the method of moments."""

    def total(values: Array) -> Array:
        return floats(np.bincount(lines.component, values)[lines.component])

    watched = _watched(lines, date)
    expected = watched * total(failures) / np.maximum(total(watched), 1e-9)
    variance = np.maximum(total((failures - expected) ** 2 - failures) / (total(expected**2) + 1e-9), 0)
    return floats((1 + variance * failures) / (1 + variance * expected))


def replay_watch_list(lines: Timelines, horizon: float, length: int) -> WatchRecord:
    """The dates go back from the end a horizon apart, so that no failure is counted twice."""
    start, end = lines.start.min(), lines.end.max()
    most = _FEW_DATES if lines.failed.sum() > _MANY_FAILURES else _MOST_DATES
    count = min(int((end - start) * (1 - _SHARE_KEPT_FOR_FITTING) / horizon), most)
    if not count:
        return WatchRecord()
    dates = end - horizon * np.arange(count, 0, -1)
    failures = lines.failures_between(lines.next_stop(np.array([start - 1, *dates, end + 1])))
    by_age, totals = _age_rates(lines, dates[0]), np.zeros(4, int)
    known_from = lines.known_from
    for index, date in enumerate(dates, start=1):
        age = date - _last_stop(lines, date)
        is_served = (known_from <= date) & (date < lines.end)
        risk = by_age.hazard(age + horizon) - by_age.hazard(age)
        risk *= _frailty(lines, failures[:, :index].sum(axis=1), date) * is_served
        listed, followed = likeliest(risk, length), failures[:, index]
        totals += np.array([followed.sum(), followed[listed].sum(), is_served.sum(), len(listed)], int)
    return WatchRecord(*totals.tolist())
