from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import stats

from meantime import Life, WarehouseError, fit_history, fit_lives, optimise_policy, read_table
from models.life.sample import Sample

LIFE = Life.weibull(1000, 3)
COSTS = {"failure_cost": 9000, "pm_cost": 1000}


@pytest.mark.slow
def test_the_life_is_scipys_maximum_likelihood_fit():
    failures, suspensions = [410, 620, 700, 880, 950], [500, 1000]
    fit = fit_lives(failures + suspensions, list("FFFFFSS"))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failures, right=suspensions), floc=0)
    assert fit.life.parameters == pytest.approx({"scale_hours": scale, "shape": shape}, rel=1e-3)
    assert fit.models["weight"].sum() == pytest.approx(1, abs=0.01)
    assert fit.summary().select((pl.col("lower") < pl.col("upper")).all()).item()


def test_one_failure_gives_a_constant_rate_and_no_advice():
    fit = fit_lives([100, 200, 300], ["F", "S", "S"])
    assert fit.life.mean == pytest.approx(600)
    assert "1 failure." in repr(fit)
    assert "too thin" in repr(fit)
    advice = optimise_policy(fit, **COSTS)
    assert (advice.interval_hours, advice.saving_per_year) == (None, 0)
    for thin in (fit, advice):
        with pytest.raises(ValueError, match=r"too few failures|no cost curve"):
            thin.plot()


@pytest.mark.slow
def test_a_planted_power_law_gives_the_closed_form_overhaul_interval():
    scale, shape, end = 1000, 2.5, 3000
    arrivals = scale * np.random.default_rng(1).exponential(size=(12, 40)).cumsum(axis=1) ** (1 / shape)
    rows = [(unit, age, age < end) for unit, own in enumerate(arrivals) for age in (*own[own < end], end)]
    unit, age, failed = zip(*rows[::-1], strict=True)
    fit = fit_history(age, failed, unit=unit, repair="as_old")
    advice = optimise_policy(fit, failure_cost=1000, pm_cost=5000)
    assert advice.row["task"] == "periodic_replacement"
    assert advice.interval_hours == pytest.approx(scale * (5 / (shape - 1)) ** (1 / shape), rel=0.1)
    axes = Figure().subplots()
    assert fit.plot(axes) is axes
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(sum(failed) / 12)


def test_spans_of_time_are_taken_as_hours():
    assert Sample.of(pl.Series([timedelta(days=2)])).age == [48]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_lives([]), "at least one"),
        (lambda: fit_lives([[1, 2], [3, 4]]), "flat list"),
        (lambda: fit_lives(["long"]), "age must be in hours"),
        (lambda: fit_lives(pl.Series([date(2024, 1, 1)])), "holds dates"),
        (lambda: fit_lives([1, 2], ["F", "X"]), "index 1"),
        (lambda: fit_lives([1, 2, 3], [1, 0]), "differ in length"),
        (lambda: fit_lives([1, 2], count=[1, 0.5]), "whole number"),
        (lambda: fit_lives([1, 2], "S"), "Nothing has failed"),
        (lambda: fit_lives([1, 2], known_shape=-2), "known_shape -2.0 is not above 0"),
        (lambda: fit_lives([1, 2], confidence=90), "confidence"),
        (lambda: fit_lives([1, 2], families=["weibul"]), "Did you mean 'weibull'"),
        (lambda: fit_history([5, 9], ["S", "F"]), "has a later row"),
        (lambda: fit_history([5, 9], unit=["A"]), "differ in length"),
        (lambda: fit_history([5, 9], unit=["A", None]), "index 1 has none"),
        (lambda: fit_history([5, 9], repair="old"), "not one of as_new"),
        (lambda: optimise_policy(LIFE, failure_cost=-1, pm_cost=1), "failure_cost -1.0 is below 0"),
        (lambda: optimise_policy(LIFE, failure_cost=np.nan, pm_cost=1), "not a finite number"),
        (lambda: optimise_policy(LIFE, failure_cost=[1, 2], pm_cost=1), "one number"),
        (lambda: optimise_policy(Life.weibull(1, np.array([2, 3])), **COSTS), "one life"),
        (lambda: Life.weibull(1000, -2), "shape must be above 0"),
        (lambda: Life.weibull(1000, np.nan), "shape must be a number"),
        (lambda: Life("weibull", 7.0, -0.5), "spread must be above 0"),
        (lambda: read_table(".", "lifetimes"), "Did you mean 'core.lifetimes'"),
    ],
)
def test_an_unusable_argument_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_project_that_has_not_run_has_no_tables(tmp_path):
    with pytest.raises(WarehouseError, match="no warehouse"):
        read_table(tmp_path, "action_list")


@pytest.mark.parametrize("name", ["age", "failed", "entry", "count"])
def test_a_masked_value_is_refused_and_never_read_through_its_mask(name):
    given = {"age": [400, 600, 900], "failed": [1, 1, 1], "entry": [0, 0, 0], "count": [1, 1, 1]}
    given[name] = np.ma.array(given[name], mask=[0, 1, 0])
    with pytest.raises(ValueError, match=f"{name} is masked at index 1"):
        fit_lives(**given)


def test_a_masked_inspection_is_none_and_a_masked_unit_is_refused():
    last_good = np.ma.array([100, 200], mask=[0, 1])
    assert Sample.of([400, 600], last_good=last_good).is_interval.tolist() == [True, False]
    with pytest.raises(ValueError, match="index 1 has none"):
        fit_history([400, 600], unit=np.ma.array(["a", "b"], mask=[0, 1]))


@pytest.mark.parametrize("life", [Life.weibull(1000, 0.5), Life.lognormal(7, 1)])
def test_nothing_fails_before_age_zero(life):
    assert life.reliability(-5) == 1
    assert life.unreliability(-5) == life.hazard(-5) == life.mean_uptime(-5) == 0
    assert life.hazard([-5, 300])[1] == life.hazard(300)


def test_a_decimal_cost_is_a_number():
    life = Life.weibull(1000, 3)
    advice = optimise_policy(life, failure_cost=Decimal("9000.00"), pm_cost=Decimal(1000))
    assert advice.row == optimise_policy(life, failure_cost=9000, pm_cost=1000).row
