import math
from dataclasses import replace

import numpy as np
import pytest

from models.failure.model import FailureModel
from models.life.distribution import Life
from models.maintenance.due_ages import DueAges
from models.maintenance.policy import MaintenancePolicy
from models.maintenance.practice import Practice, Practices
from models.maintenance.practice_reading import JobLog, read_practice
from tests.harness.practices import HABITS, INTERVAL, SCALE, SHAPE, follow

MODEL = FailureModel.of_life(Life.weibull(SCALE, SHAPE))


def read(rows, units, hours, stated=None, **options):
    unit, time, is_planned = (np.array(each) for each in zip(*rows, strict=True))
    log = JobLog(np.zeros(units), np.full(units, hours), np.zeros(units), unit, time, is_planned)
    return read_practice(log, np.ones(len(rows), bool), stated, MODEL, **options)


def rates(practice, interval=None, model=MODEL):
    found = MaintenancePolicy(interval or practice.interval).rates(practice.applied_to(model))
    return float(found.failures[0]), float(found.planned)


@pytest.mark.parametrize("habit", HABITS)
def test_the_practice_that_is_read_gives_the_rates_of_the_history(habit):
    units, hours = 20, 1e6
    rows = follow(habit, units, hours)
    practice, planned = read(rows, units, hours), sum(row[2] for row in rows)
    seen = (len(rows) - planned) / units / hours, planned / units / hours
    assert rates(practice) == pytest.approx(seen, rel=0.05)
    assert practice.is_calendar == (habit == "calendar")
    assert practice.is_irregular == (habit in ("half early", "at random"))
    assert practice.is_tidy == (habit == "tidy")
    assert practice.skipped_share == pytest.approx(0.3 * (habit == "skipped"), abs=0.03)


def test_block_replacement_of_a_random_part_prevents_nothing():
    constant = FailureModel.of_life(Life.exponential(1000.0))
    fixed = Practice(1500.0, 1500.0, is_calendar=True)
    assert rates(fixed, model=constant) == pytest.approx((1 / 1000, 1 / 1500), rel=2e-3)
    assert rates(fixed, 1499.0, constant) == pytest.approx((1 / 1000, 1 / 1000 / math.expm1(1.499)))


def test_habits_go_on_under_another_interval():
    constant, ages = FailureModel.of_life(Life.exponential(1000.0)), np.linspace(0, 4000, 400)
    random = Practice(ages=tuple(ages), escapes=tuple(np.exp(-ages / 500)), off_schedule_rate=1 / 500)
    at_interval = 3e-3 / math.expm1(3e-3 * 700)
    assert rates(random, 700.0, constant) == pytest.approx((1e-3, 2e-3 + at_interval), rel=1e-3)
    lasting = FailureModel.of_life(Life.weibull(1e9, 3.0))
    every_other = Practice(100.0, 100.0, (1.0, 2.0), (0.5, 0.5))
    assert rates(every_other, 400.0, lasting)[1] == pytest.approx(1 / 600)


def test_a_stated_interval_stands_unless_the_orders_deny_it():
    rows = follow("tidy", 10, 40_000)
    assert read(rows, 10, 40_000, 1.03 * INTERVAL) == Practice(1.03 * INTERVAL, 1.03 * INTERVAL)
    late = read(rows, 10, 40_000, 1400.0)
    assert (late.interval, late.achieved) == (1400, pytest.approx(INTERVAL, rel=0.02))
    assert rates(late) == pytest.approx(rates(Practice(), late.achieved))
    assert read([row for row in rows if not row[2]], 10, 40_000, 1400.0) == Practice(1400.0, 1400.0)


def test_turns_that_were_done_but_never_booked_are_not_skipped():
    assert read(follow("skipped", 20, 1e5), 20, 1e5, INTERVAL, unlogged_share=0.4).is_tidy


def test_one_replacement_in_a_long_history_stays_that_rare():
    rows = [(unit, time, at == 5) for at, (unit, time, _) in enumerate(follow("tidy", 5, 1e5))]
    practice = read(rows, 5, 1e5)
    assert (practice.interval, practice.is_irregular) == (math.inf, True)
    assert rates(practice)[1] == pytest.approx(1 / 5e5, rel=0.01)


def test_due_ages_follow_the_practice_from_the_present_age():
    ages = np.linspace(0, 9000, 10)
    random = Practice(ages=tuple(ages), escapes=tuple(np.exp(-ages / 500)), off_schedule_rate=1 / 500)
    skipping = Practice(100.0, 100.0, (1.0, 2.0, 3.0), (0.5, 0.3, 0.2))
    practices = Practices([random, skipping, replace(skipping, is_calendar=True)])
    due, shares = (
        DueAges(practices, np.arange(3), np.ones(3), np.full(3, 250.0)),
        (np.arange(1000) + 0.5) / 1000,
    )

    def mean_wait(position, age):
        same = np.ones(1000, int)
        return due.hours_to_next(position * same, age * same, shares, same > 0).mean()

    assert mean_wait(0, 700.0) == pytest.approx(500, rel=0.01)
    assert mean_wait(1, 150.0) == pytest.approx(0.6 * 50 + 0.4 * 150, rel=0.01)
    assert (mean_wait(1, 350.0), mean_wait(2, 10.0)) == (0, 50)
