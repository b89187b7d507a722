"""Failures and planned replacements to come, from each position's present state, under any process.

A position's chance of failing is exact for each draw. A component's counts, repeat failures included, come
from following a fixed, evenly spread set of futures, and are scaled to those exact chances.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from models.arrays import Array, Flags, Indices, floats
from models.failure.draws import ProcessDraws
from models.failure.process import FailureProcess
from models.maintenance.due_ages import DueAges

FORECAST_DRAWS = 16
_PATHS = 32
# A future with more events than this goes on at the pace that it has shown.
_MOST_EVENTS = 24
_AGE_EDGES = np.linspace(0, 1, 13) ** 1.5
_CERTAIN = 50.0


@dataclass(frozen=True)
class PositionStates:
    """Positions sorted by `component`, with ages as in `Spans`, and `pace` the age gained in a year.

    A part is replaced at `interval` since it was new. One that is already past it goes at `overdue_interval`.
    The position's frailty is learnt from its `failures` and from the `expected` under each draw.
    """

    component: Indices
    age: Array
    since_renewal: Array
    since_failure: Array
    asset_age: Array
    planned_age: Array
    pace: Array
    interval: Array
    overdue_interval: Array
    failures: Array
    expected: Array

    def __getitem__(self, rows: Indices | Flags) -> "PositionStates":
        return PositionStates(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True)
class CountForecast:
    """For each component. The variance of the failures holds both chance and the doubt about the model."""

    failures: Array
    variance: Array
    replacements: Array


@dataclass(frozen=True)
class DrawnParts:
    """Pairs of a position and a draw, all of one kind of process. Arrays are columns, like its parameters.

    `turns` has the due ages of the parts that follow. Only where it `is_untidy` are they not all alike.
    """

    process: FailureProcess
    since: Array
    age: Array
    due_in: Array
    turns: Array
    is_untidy: Flags
    is_calendar: Flags
    pace: Array
    frailty_shape: Array | None
    frailty_rate: Array

    def hazards(self, years: Array) -> Array:
        """By horizon, the cumulative hazard to come if nothing fails, over this part and its successors."""
        ahead = self.pace * years[:, None, None]
        left = np.minimum(self.due_in, ahead)
        hazards = self.process.hazard_between(self.since, self.age, self.age + left)
        for hazard, after_replacement in zip(hazards, ahead - left, strict=True):
            if len(rows := np.flatnonzero((after_replacement > 0) & self.is_untidy)):
                hazard[rows] += _over_turns(
                    self.process.take(rows), self.turns[rows], after_replacement[rows]
                )
            if len(rows := np.flatnonzero((after_replacement > 0) & ~self.is_untidy)):
                process, interval = self.process.take(rows), self.turns[rows, :1]
                whole, rest = np.divmod(after_replacement[rows], interval)
                hazard[rows] += whole * np.minimum(process.cumulative_hazard(interval), 1e6)
                hazard[rows] += process.cumulative_hazard(rest)
        return hazards

    def chances(self, years: Array) -> Array:
        """The chance of any failure, as (pair, horizon)."""
        hazards = self.hazards(years)
        if self.frailty_shape is not None:
            hazards = self.frailty_shape * np.log1p(hazards / self.frailty_rate)
        return floats(-np.expm1(-hazards))[..., 0].T


def _over_turns(process: FailureProcess, turns: Array, hours: Array) -> Array:
    """The cumulative hazard of new parts that are replaced at these ages, and then at the same pace."""
    lasted = np.diff(np.minimum(turns.cumsum(axis=1), hours), prepend=0, axis=1)
    hazard = np.minimum(process.cumulative_hazard(lasted), 1e6).sum(axis=1, keepdims=True)
    return floats(hazard * hours / lasted.sum(axis=1, keepdims=True))


def _likely_age(process: FailureProcess, states: PositionStates, share: Array) -> Array:
    """A quantile of the unknown age when watching began, given that the part has lasted since."""
    lasted, before, planned = (each[:, None] for each in (states.age, states.asset_age, states.planned_age))
    spent = process.age_at_hazard(process.cumulative_hazard(lasted) + 7)
    edges = np.maximum(np.minimum(np.minimum(before, planned - lasted), spent - lasted), 0) * _AGE_EDGES
    ages = np.hstack([(edges[:, 1:] + edges[:, :-1]) / 2, before])
    renewals = -np.expm1(-process.cumulative_hazard(before)) / process.mean_uptime(before)
    prior = np.hstack([np.diff(edges) * renewals, np.isinf(planned)])
    reached = np.nan_to_num(prior * np.exp(-process.hazard_between(0.0, lasted, lasted + ages))).cumsum(
        axis=1
    )
    cell = np.minimum((reached < share[:, None] * reached[:, -1:]).sum(axis=1), ages.shape[1] - 1)
    return floats(ages[np.arange(len(ages)), cell])


def pair_with_draws(
    draws: ProcessDraws,
    states: PositionStates,
    position: Indices,
    draw: Indices,
    share: Array,
    due_ages: DueAges | None,
) -> Iterator[tuple[Indices, DrawnParts]]:
    component = states.component[position]
    for is_own, kind in draws.kinds:
        rows = np.flatnonzero(is_own[component, draw])
        process = kind.take((np.cumsum(is_own) - 1).reshape(is_own.shape)[component[rows], draw[rows]])
        own = replace(states, expected=states.age)[position[rows]]
        age, since = own.age, own.since_renewal if process.is_patched else own.since_failure
        if not process.is_patched and len(unseen := np.flatnonzero(~np.isnan(own.asset_age))):
            age[unseen] += _likely_age(process.take(unseen), own[unseen], share[rows[unseen]])
        due_in = np.where(since + age < own.interval, own.interval, own.overdue_interval) - since - age
        shape, rate = None, np.ones((len(rows), 1))
        if process.frailty_variance is not None:
            shape = floats(1 / process.frailty_variance + own.failures[:, None])
            rate = 1 / process.frailty_variance + states.expected[position[rows], draw[rows], None]
        turns, (is_untidy, is_calendar) = own.interval[:, None], np.zeros((2, len(rows)), bool)
        if due_ages and (is_untidy := due_ages.is_untidy[position[rows]]).any():
            at, own_share = position[rows[is_untidy]], share[rows[is_untidy]]
            is_enforced = np.isfinite(own.overdue_interval[is_untidy])
            due_in[is_untidy] = due_ages.hours_to_next(at, (since + age)[is_untidy], own_share, is_enforced)
            drawn = due_ages.of_new_parts(at, own_share)
            turns, is_calendar = np.repeat(turns, drawn.shape[1], 1), due_ages.is_calendar[position[rows]]
            turns[is_untidy] = drawn
        state = since[:, None], age[:, None], np.maximum(due_in, 0)[:, None]
        practice = turns, is_untidy[:, None], is_calendar[:, None]
        yield rows, DrawnParts(process, *state, *practice, own.pace[:, None], shape, rate)


def failure_chances(
    draws: ProcessDraws, states: PositionStates, years: Array, due_ages: DueAges | None = None
) -> Array:
    """The chance of any failure, as (position, draw, horizon). Without `due_ages`, every practice is tidy."""
    positions, count = len(states.component), draws.shape[1]
    position, draw = np.divmod(np.arange(positions * count), count)
    chances = np.empty((len(position), len(years)))
    with np.errstate(all="ignore"):
        for rows, parts in pair_with_draws(
            draws, states, position, draw, (draw * 7 % count + 0.5) / count, due_ages
        ):
            chances[rows] = parts.chances(years)
    return np.nan_to_num(chances, nan=1.0).reshape(positions, count, len(years))


@cache
def _shares() -> Array:
    """(number, draw, path): each draw's paths take one value from every equal slice of 0 to 1."""
    generator = np.random.default_rng(0)
    size = 2 * _MOST_EVENTS + 2, FORECAST_DRAWS, _PATHS
    within = (generator.random(size).argsort(axis=1) + 0.5) / FORECAST_DRAWS
    return floats((generator.random(size).argsort(axis=2) + within) / _PATHS)


def _follow(parts: DrawnParts, years: Array, number: Indices) -> Array:
    """Rows of each future's failures, two unbiased estimates of their mean, and its planned replacements.

    The estimates add up the chance of each next failure, and the cumulative hazard passed through.
    """
    shares = _shares().reshape(len(_shares()), -1)
    frailty = np.ones_like(parts.age)
    if parts.frailty_shape is not None:
        frailty = special.gammaincinv(parts.frailty_shape, shares[1, number, None]) / parts.frailty_rate
    totals, rows = np.zeros((4, len(number))), np.arange(len(number))
    process, since, age, due_in, ahead = (
        parts.process,
        parts.since,
        parts.age,
        parts.due_in,
        parts.pace * years,
    )
    left = ahead
    for event in range(1, _MOST_EVENTS + 1):
        step, spent = np.minimum(due_in, left), -np.log(shares[2 * event, number[rows], None])
        hazard = np.minimum(frailty[rows] * process.hazard_between(since, age, age + step), _CERTAIN)
        fails, is_due, chance = spent < hazard, due_in < left, -np.expm1(-hazard)
        totals[:, rows] += np.hstack([fails, chance, np.minimum(spent, hazard), (1 - chance) * is_due]).T
        at = np.flatnonzero(fails)
        gained = spent[at] / frailty[rows[at]]
        step[at] = np.minimum(process.take(at).time_to_gain(since[at], age[at], gained), step[at])
        renewing = 1.0 if process.repair is None else process.repair.renewal_share
        is_patched = fails & (shares[2 * event + 1, number[rows], None] > renewing)
        since = np.where(is_patched, np.maximum(since + age + step, 1e-9), 0)
        next_turn = parts.turns[rows, (event - 1) % parts.turns.shape[1], None]
        due_in = np.where(is_patched | (fails & parts.is_calendar[rows]), due_in - step, next_turn)
        goes_on = np.flatnonzero(fails | is_due)
        rows, process, since, due_in = rows[goes_on], process.take(goes_on), since[goes_on], due_in[goes_on]
        age, left = np.zeros_like(since), (left - step)[goes_on]
        if not len(rows):
            return totals
    totals[:, rows] *= (ahead[rows] / np.maximum(ahead[rows] - left, 1e-6 * ahead[rows]))[:, 0]
    return totals


def count_forecast(
    draws: ProcessDraws, states: PositionStates, chances: Array, years: Array, due_ages: DueAges | None = None
) -> CountForecast:
    """`chances` are (position, draw), over the same time. Every component has a position, and its `years`."""
    components, count = draws.shape
    sizes = np.bincount(states.component, minlength=components)[:, None, None]
    starts = np.cumsum(sizes).reshape(sizes.shape) - sizes
    path, draw = np.arange(_PATHS), np.arange(count)[:, None]
    # A small fleet's positions take turns. A large one is sampled evenly, in order of risk.
    spaced = ((path + (draw * 7 % count + 0.5) / count) * sizes / _PATHS).astype(int)
    is_small = sizes <= _PATHS
    by_risk = np.lexsort((states.pace, chances.mean(axis=1), states.component))
    position = by_risk[starts + np.where(is_small, path % sizes, spaced)]
    weight = np.where(is_small, 1 / np.maximum((_PATHS - 1 - path % sizes) // sizes + 1, 1), sizes / _PATHS)

    column = np.broadcast_to(draw, position.shape).ravel()
    number = np.broadcast_to(draw * _PATHS + path, position.shape).ravel()
    totals = np.empty((4, position.size))
    with np.errstate(all="ignore"):
        for rows, parts in pair_with_draws(
            draws, states, position.ravel(), column, _shares()[0].ravel()[number], due_ages
        ):
            own_years = years[states.component[position.ravel()[rows]], None]
            totals[:, rows] = _follow(parts, own_years, number[rows])
    seen, by_chance, by_hazard, planned = np.nan_to_num(totals).reshape(4, *position.shape)

    is_steadier = by_hazard.var(axis=1).sum(axis=1) < by_chance.var(axis=1).sum(axis=1)
    means = (weight * np.where(is_steadier[:, None, None], by_hazard, by_chance)).sum(axis=2)
    exact, sampled = np.add.reduceat(chances, starts.ravel()), (weight * chances[position, draw]).sum(axis=2)
    by_draw = np.minimum(
        np.where(sampled > 1e-300, means * exact / np.maximum(sampled, 1e-300), exact), 1e100
    )
    mean = by_draw.mean(axis=1)
    scatter = (weight[:, 0] * seen.var(axis=1, ddof=1)).sum(axis=1)
    events = (weight[:, 0] * seen.mean(axis=1)).sum(axis=1)
    dispersion = np.where(events > 0, scatter / np.maximum(events, 1e-300), 1.0)
    return CountForecast(
        mean, dispersion * mean + by_draw.var(axis=1), (weight * planned).sum(axis=2).mean(axis=1)
    )
