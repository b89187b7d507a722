"""Each component's failures and planned work in the years to come, from its positions' present ages."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Array, floats
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS
from models.failure.outlook import follow_years
from models.maintenance.due_ages import DueAges
from models.maintenance.practice import Practice, Practices
from transforms.forecasts.failures import forecast_states
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.profiles import Profile, known

_FEWEST_FUTURES, _MOST_FUTURES, _BATCH = 256, 4096, 64
# A handbook's mean life is taken to be right within a factor of 2, nine times in ten.
_HANDBOOK_DOUBT = (math.log(2) / 1.645) ** 2


class Course(NamedTuple):
    """A component's positions under an interval, or with the years `due_in` which each is renewed once."""

    profile: Profile
    fleet: pl.DataFrame
    interval: float
    due_in: Array | None = None


class Outlook(NamedTuple):
    """By year. The variance is that of the cost."""

    failures: Array
    renewals: Array
    variance: Array


def follow_courses(courses: Sequence[Course], years: int) -> list[Outlook]:
    batches = (courses[first : first + _BATCH] for first in range(0, len(courses), _BATCH))
    return [each for batch in batches for each in _follow_batch(batch, years)]


def _draws_of(profile: Profile) -> ProcessDraws:
    assert profile.model
    is_stated = profile.basis == "handbook"
    return (ProcessDraws.of(profile.model.estimate) if is_stated else profile.model.draws).thinned(
        FORECAST_DRAWS
    )


def _follow_batch(courses: Sequence[Course], years: int) -> list[Outlook]:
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
    practices, samples, draws = [], [], []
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
        draws.append(np.arange(count) * 7 % FORECAST_DRAWS)
    due_ages = DueAges(
        Practices(practices), owner, numbers(fleet, "life_ratio"), numbers(fleet, "since_planned")
    )
    stacked = ProcessDraws.stacked([_draws_of(each.profile) for each in courses])
    futures = follow_years(stacked, states, samples, np.concatenate(draws), due_ages, years)
    presence = numbers(fleet, "presence")
    return [
        _sum_up(course, own * presence[sample, None], draw)
        for course, own, sample, draw in zip(courses, futures, samples, draws, strict=True)
    ]


def _sum_up(course: Course, futures: Array, draw: np.ndarray) -> Outlook:
    profile, size = course.profile, course.fleet.height
    assert profile.model
    caught, price = profile.model.caught_share, known(profile.failure_cost)
    ends, planned = futures[2:].mean(axis=1) * size
    failures = ends * (1 - caught)
    by_draw = floats([futures[2, draw == each].mean() for each in range(FORECAST_DRAWS)])
    doubt = by_draw.var() / max(by_draw.mean() ** 2, 1e-300)
    if profile.basis == "handbook":
        doubt += _HANDBOOK_DOUBT
    return Outlook(failures, planned + ends * caught, price**2 * (failures + doubt * failures**2))
