from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from models.failure.averaging import average_models
from models.failure.candidates import Background
from models.failure.likelihood import HistoryLikelihood
from models.failure.log_steps import find_log_step
from models.failure.plant_priors import USUAL_PEAK_SHARES
from models.failure.process import FailureProcess
from models.failure.readings import FlawRates
from models.failure.seasons import Season, SeasonEvidence
from models.failure.spans import Spans
from models.failure.timetables import BookedAges
from models.life.distribution import Family, Life
from models.planning.spares import base_stock, seasonal_base_stock
from models.summaries import probability_of_gain

LAW = stats.weibull_min(2.5, scale=1500)
PROCESS = FailureProcess(Life.weibull(np.array([[1500.0]]), np.array([[2.5]])))


def likelihood_of(spans, interval=np.nan, missed=0.0, mistyped=0.0, unlogged=0.0, gone=0.0):
    booked = BookedAges(*np.array([[interval], [0.05], [0], [0], [missed]]))
    flaws = FlawRates(booked, *np.array([[mistyped], [unlogged], [gone]]))
    plain, compiled = (
        HistoryLikelihood(spans, is_compiled=each, flaws=flaws)(PROCESS) for each in (False, True)
    )
    assert compiled == pytest.approx(plain)
    return np.exp(plain.item())


def in_years(failures, end):
    """Units that were new at the start of 2000, with ages in years."""
    spans = Spans.of_events(failures, [end] * len(failures))
    return replace(spans, start_date=30 + spans.end - spans.age, end_date=30 + spans.end)


def test_a_breakdown_on_a_turn_may_be_a_failure_or_a_mistyped_job():
    due = stats.lognorm(0.05, scale=1000)
    expected = LAW.pdf(1020) + 0.2 * LAW.sf(1020) * due.pdf(1020) / due.sf(1020)
    assert likelihood_of(Spans.of_events([[1020]], [1020]), 1000, mistyped=0.2) == pytest.approx(expected)


def test_a_missed_turn_may_have_been_done_or_skipped():
    expected = 0.7 * LAW.sf(1000) * LAW.pdf(400) + 0.3 * LAW.pdf(1400)
    assert likelihood_of(Spans.of_events([[1400]], [1400]), 1000, 0.3, unlogged=0.7) == pytest.approx(
        expected
    )


def test_an_open_life_may_have_ended_with_its_asset():
    one = np.ones(1)
    spans = replace(
        Spans.of_events([[]], [3000]), start_date=30 * one, end_date=33 * one, quiet_years=3 * one
    )
    rate = 0.1 / 1000
    left = integrate.quad(lambda age: rate * np.exp(-rate * age) * LAW.sf(age), 0, 3000)[0]
    assert likelihood_of(spans, gone=0.1) == pytest.approx(LAW.sf(3000) + left * np.exp(0.3), rel=0.02)


def test_a_season_s_mean_factor_is_its_integral():
    def factor(date):
        return np.exp(1.2 * np.cos(2 * np.pi * (date - 0.3)))

    expected = integrate.quad(factor, 0.1, 0.35)[0] / 0.25 / integrate.quad(factor, 0, 1)[0]
    assert Season(1.2, 0.3).mean_factor(54.1, 54.35) == pytest.approx(expected, rel=1e-4)


def test_a_planted_season_is_found_and_one_storm_is_not():
    generator = np.random.default_rng(0)

    def posterior(failures):
        return SeasonEvidence.of(in_years(list(np.sort(failures)), 8), np.ones(1)).posterior(
            USUAL_PEAK_SHARES
        )

    years = generator.integers(0, 8, (20, 10))
    probability, amplitude, peak = posterior(
        years + generator.vonmises(np.pi / 2, 1.0, years.shape) / (2 * np.pi) % 1
    )
    assert probability > 0.99
    assert (amplitude.item(), peak.item()) == pytest.approx((1.0, 0.25), rel=0.2)
    storm = generator.uniform(3.0, 3.02, (20, 3))
    assert posterior(np.hstack([generator.uniform(0, 8, (20, 7)), storm]))[0] < 0.2


def test_wear_before_a_yearly_shutdown_is_no_season():
    ages = np.minimum(1.3 * np.random.default_rng(0).weibull(4, 2000), 1)
    spans = replace(in_years([[]] * 2000, 1), age=ages, failed=ages < 1)
    start = 30.0 + np.arange(2000) % 8
    evidence = SeasonEvidence.of(replace(spans, start_date=start, end_date=start + ages), np.full(1, 4.0))
    assert evidence.posterior(USUAL_PEAK_SHARES)[0] < 0.1


def test_seasonal_stock_gives_its_fill_rate_in_a_simulation():
    generator, years, lead = np.random.default_rng(0), 4000, 0.12
    count = generator.poisson(40 * years)
    times = np.sort(generator.integers(0, years, count) + generator.vonmises(0, 1.2, count) / (2 * np.pi) % 1)
    on_order = np.arange(count) - np.searchsorted(times, times - lead)
    demand = np.array([40.0]), np.array([40.0]), np.array([lead])
    stock = seasonal_base_stock(*demand, 0.95, Season(np.array([1.2]), np.zeros(1)), np.array([lead]))
    assert stock.fill_rate == pytest.approx((on_order < stock.level).mean(), abs=0.005)
    assert (on_order < stock.level - 1).mean() < 0.95 < stock.fill_rate
    assert (on_order < base_stock(*demand, 0.95).level).mean() < 0.8


@pytest.mark.parametrize(
    ("rates", "month"),
    [
        (np.where(np.arange(96) < 50, 1.0, 2.5), 50),
        (np.arange(96) / 20, None),
        (np.exp(np.cos(np.arange(96) * np.pi / 6)), None),
        (np.where((np.arange(96) < 50) | (np.arange(12)[:, None] > 1), 1.0, 12.0), None),
    ],
    ids=["step", "ageing", "seasons", "two components"],
)
def test_only_a_step_that_the_plant_shares_is_a_new_log(rates, month):
    found = find_log_step(np.random.default_rng(0).poisson(rates * np.ones((12, 96))), np.ones((12, 96)))
    assert (found and found.month) == month


def test_the_chance_of_a_gain_has_no_steps_and_keeps_to_the_law():
    gains = stats.norm.ppf((np.arange(149) + 0.5) / 149) + np.linspace(0, 1, 2001)[:, None]
    found = probability_of_gain(gains, np.full(gains.shape, 1 / 149))
    assert found == pytest.approx(stats.norm.cdf(np.linspace(0, 1, 2001)), abs=0.003)
    assert 0 < np.diff(found).min() < np.diff(found).max() < 0.0003


def test_draws_move_smoothly_as_quiet_days_pass():
    failures = list(Life.weibull(400, 1.6).draw(np.random.default_rng(1), (5, 4)).cumsum(axis=1))
    last = np.array([each[-1] for each in failures])
    spans = Spans.stacked([Spans.of_events(failures, last + 100 + day / 4) for day in range(40)])
    draws = average_models(spans, Background.of(spans), {Family.LOGNORMAL: np.ones(40, bool)}).draws()
    b10 = (draws.each(lambda process: process.quantile(0.1)) * draws.weights).sum(axis=1)
    assert np.abs(np.diff(np.log(b10))).max() < 0.001
