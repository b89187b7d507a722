"""Failures and planned replacements in each year to come, by following the forecaster's futures further."""

import numpy as np
from scipy import special

from models.arrays import Array, Indices
from models.failure.draws import ProcessDraws
from models.failure.forecast import DrawnParts, PositionStates, pair_with_draws
from models.maintenance.due_ages import DueAges

# A future with more events than this goes on at the pace that it has shown.
_MOST_EVENTS, _STREAMS = 48, 4096


def follow_years(
    draws: ProcessDraws,
    states: PositionStates,
    samples: list[Indices],
    draw: Indices,
    due: DueAges,
    years: int,
) -> list[Array]:
    """(measure, future, year) for each sample of positions: failures, renewals, and their steadier means."""
    position, sizes = np.concatenate(samples), [len(each) for each in samples]
    shares = np.random.default_rng(0).uniform(1e-12, 1, (2 * _MOST_EVENTS + 2, _STREAMS))
    stream = np.concatenate([np.arange(size) for size in sizes]) % _STREAMS
    totals = np.zeros((4, len(position), years))
    with np.errstate(all="ignore"):
        for rows, parts in pair_with_draws(draws, states, position, draw, shares[-1, stream], due):
            totals[:, rows] = _follow(parts, shares, stream[rows], years)
    return np.split(np.nan_to_num(totals), np.cumsum(sizes)[:-1], axis=1)


def _follow(parts: DrawnParts, shares: Array, stream: Indices, years: int) -> Array:
    frailty = np.ones_like(parts.age)
    if parts.frailty_shape is not None:
        frailty = special.gammaincinv(parts.frailty_shape, shares[-2, stream, None]) / parts.frailty_rate
    totals, rows = np.zeros((4, len(stream), years)), np.arange(len(stream))
    process, since, age, due_in, left = parts.process, parts.since, parts.age, parts.due_in, parts.pace
    year, event = np.zeros((2, len(rows)), int)
    spent = -np.log(shares[0, stream, None])
    while len(rows):
        step, own = np.minimum(due_in, left), stream[rows]
        hazard = np.minimum(frailty[rows] * process.hazard_between(since, age, age + step), 50.0)
        fails, is_due, chance = spent < hazard, due_in < left, -np.expm1(-hazard)
        totals[:, rows, year] += np.hstack([fails, is_due & ~fails, chance, (1 - chance) * is_due]).T
        at = np.flatnonzero(fails)
        gained = spent[at] / frailty[rows[at]]
        step[at] = np.minimum(process.take(at).time_to_gain(since[at], age[at], gained), step[at])
        renewing = 1.0 if process.repair is None else process.repair.renewal_share
        is_patched, stops = fails & (shares[2 * event + 1, own, None] > renewing), fails | is_due
        since = np.where(is_patched, np.maximum(since + age + step, 1e-9), np.where(stops, 0, since))
        keeps_date = ~stops | is_patched | (fails & parts.is_calendar[rows])
        due_in = np.where(keeps_date, due_in - step, parts.turns[rows, event % parts.turns.shape[1], None])
        age, left = np.where(stops, 0, age + step), np.where(stops, left - step, parts.pace[rows])
        year, event = year + ~stops[:, 0], event + stops[:, 0]
        spent = np.where(stops, -np.log(shares[2 * event, own, None]), spent - hazard)
        if len(at := np.flatnonzero(event == _MOST_EVENTS)):
            reached = np.maximum(year[at, None] + 1 - left[at] / parts.pace[rows[at]], 1e-6)
            ahead = np.clip(np.arange(1, years + 1) - reached, 0, 1)
            totals[:, rows[at]] += totals[:, rows[at]].sum(axis=2, keepdims=True) / reached * ahead
        on = np.flatnonzero((year < years) & (event < _MOST_EVENTS))
        rows, year, event, process = rows[on], year[on], event[on], process.take(on)
        since, age, due_in, left, spent = (each[on] for each in (since, age, due_in, left, spent))
    return totals
