"""Each component's failures and planned work in the years to come, from its positions' present ages."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS
from models.failure.outlook import follow_years
from models.maintenance.due_ages import DueAges
from models.maintenance.practice import Practice, Practices
from transforms.forecasts.failures import forecast_states
from transforms.forecasts.sizes import size_ratios
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile

_FEWEST_FUTURES, _MOST_FUTURES, _BATCH = 256, 4096, 64
# The same few futures are followed under every draw, so that the draws differ by the model alone.
_SHARED_FUTURES = 16


class Course(NamedTuple):
    """A component's positions under an interval, or with the years `due_in` which each is renewed once.

    `areas` numbers each position's area from 0, with no gaps.
    """

    profile: Profile
    fleet: pl.DataFrame
    interval: float
    due_in: Array | None = None
    areas: Indices | None = None


class YearsAhead(NamedTuple):
    """By year, but `area_shares` is (failures or renewals, area, year).

    The failures of a period vary by `dispersion * failures + doubt * failures**2`. Those two are by period.
    `cost_ratios` is what a renewal costs over `pm_cost`, by area and year.
    """

    failures: Array
    renewals: Array
    dispersion: Array
    doubt: Array
    area_shares: Array
    cost_ratios: Array | float = 1.0

    @property
    def paid_renewals(self) -> Array:
        """As many renewals of the mean size as cost the same."""
        return floats(self.renewals * (self.area_shares[1] * self.cost_ratios).sum(axis=0))


def by_period(yearly: Array) -> Array:
    """The periods are each year, and then the time up to each year's end."""
    return np.concatenate([yearly, yearly.cumsum(axis=-1)], axis=-1)


def share_out(by_area: Array) -> Array:
    """(..., area, year). Where there is nothing to share, the shares are alike."""
    weights = by_area + 1e-200
    return floats(weights / weights.sum(axis=-2, keepdims=True))


def mean_ratio(paid: Array, renewals: Array) -> Array:
    return floats(np.divide(paid, renewals, out=np.ones_like(paid), where=renewals > 0))


def follow_courses(courses: Sequence[Course], years: int) -> list[YearsAhead]:
    batches = (courses[first : first + _BATCH] for first in range(0, len(courses), _BATCH))
    return [each for batch in batches for each in _follow_batch(batch, years)]


def _draws_of(profile: Profile) -> ProcessDraws:
    """Those for the mean, and then those for the doubt. A handbook's mean stays as stated."""
    assert profile.model
    doubted = profile.model.draws
    central = ProcessDraws.of(profile.model.estimate) if profile.basis == "handbook" else doubted
    return ProcessDraws(np.hstack([each.thinned(FORECAST_DRAWS).packed for each in (central, doubted)]))


def _follow_batch(courses: Sequence[Course], years: int) -> list[YearsAhead]:
    fleet, sizes = pl.concat([each.fleet for each in courses]), [each.fleet.height for each in courses]
    owner, starts = np.repeat(np.arange(len(sizes)), sizes), np.cumsum(sizes) - sizes
    intervals = floats([each.interval for each in courses])
    # An interval that is only inferred is no reason to expect an overdue part to be replaced today.
    is_inferred = [
        c.interval == c.profile.todays_interval_hours and not c.profile.current_interval_hours
        for c in courses
    ]
    states = forecast_states(fleet, owner, intervals, np.where(is_inferred, math.inf, intervals))
    uptime = floats([each.profile.observed_availability or 1.0 for each in courses])
    states = replace(states, pace=states.pace * uptime[owner])
    practices, samples, shared, draws = [], [], [], []
    for course, start, size in zip(courses, starts, sizes, strict=True):
        own = slice(start, start + size)
        practices.append(course.profile.practice.at(course.interval) if course.due_in is None else Practice())
        if course.due_in is not None:
            due = numbers(course.fleet, "age_hours") / numbers(course.fleet, "life_ratio")
            due += course.due_in * np.maximum(states.pace[own], 1e-9)
            states.interval[own] = states.overdue_interval[own] = due
        # A small fleet's positions take turns. A large one is sampled evenly, in order of age.
        count = min(size * math.ceil(_FEWEST_FUTURES / size), _MOST_FUTURES)
        by_age = np.argsort(states.age[own] + states.since_renewal[own], kind="stable")
        samples.append(start + by_age[((np.arange(count) + 0.5) * size / count).astype(int)])
        shared.append(
            start + by_age[((np.arange(_SHARED_FUTURES) + 0.5) * size / _SHARED_FUTURES).astype(int)]
        )
        draws.append(np.arange(count) * 7 % FORECAST_DRAWS)
    due_ages = DueAges(
        Practices(practices), owner, numbers(fleet, "life_ratio"), numbers(fleet, "since_planned")
    )
    stacked = ProcessDraws.stacked([_draws_of(each.profile) for each in courses])
    draws.append(np.tile(FORECAST_DRAWS + np.arange(FORECAST_DRAWS).repeat(_SHARED_FUTURES), len(courses)))
    repeated = [each for each in shared for _ in range(FORECAST_DRAWS)]
    states = replace(states, expected=np.tile(states.expected, 2))
    found = follow_years(stacked, states, samples + repeated, np.concatenate(draws), due_ages, years)
    futures, under_draws = found[: len(courses)], np.stack(found[len(courses) :])
    by_draw = by_period(under_draws[:, 2].mean(axis=1)).reshape(len(courses), FORECAST_DRAWS, -1)
    doubts = by_draw.var(axis=1, ddof=1) / np.maximum(by_draw.mean(axis=1) ** 2, 1e-300)
    return [
        _sum_up(course, own, sample - start, doubt)
        for course, own, sample, start, doubt in zip(courses, futures, samples, starts, doubts, strict=True)
    ]


def _sum_up(course: Course, futures: Array, sample: Indices, doubt: Array) -> YearsAhead:
    assert course.profile.model
    caught, size = course.profile.model.caught_share, course.fleet.height
    ends, planned = futures[2:] * numbers(course.fleet, "presence")[sample, None]
    ratios = size_ratios(course.fleet)
    # A sample may hold more than its share of large assets.
    often, dear = (ratios[:, sample] * (ratios.mean(axis=1) / ratios[:, sample].mean(axis=1))[:, None])[
        ..., None
    ]
    renewed = planned + ends * often * caught
    counts = np.stack([ends * often * (1 - caught), renewed, renewed * dear])
    failures, renewals = counts[:2].mean(axis=1) * size
    seen = by_period(futures[0])
    # One more event, as if at random, steadies the ratio where few were seen.
    scatter = (len(seen) * seen.var(axis=0) + 1) / (seen.sum(axis=0) + 1)
    areas = np.zeros(size, int) if course.areas is None else course.areas
    sizes = np.bincount(areas)[:, None]
    sums = np.zeros((3, len(sizes), len(failures)))
    np.add.at(sums.swapaxes(0, 1), areas[sample], counts.swapaxes(0, 1))
    followed = np.bincount(areas[sample], minlength=len(sizes))[:, None]
    # An area that the sample of a large fleet misses is taken to be like the rest.
    means = np.where(followed > 0, sums / np.maximum(followed, 1), counts.mean(axis=1, keepdims=True))
    return YearsAhead(
        failures,
        renewals,
        scatter * (1 - caught) + caught,
        doubt,
        share_out(means[:2] * sizes),
        mean_ratio(means[2], means[1]),
    )
