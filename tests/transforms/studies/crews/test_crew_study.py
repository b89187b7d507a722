import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError
from scipy import stats

from models.failure.model import FailureModel, Verdicts
from models.failure.process import FailureProcess, Repair
from models.life.distribution import Life
from tests.harness.profiles import model_components
from transforms.common.checks import check_table
from transforms.common.executors import in_turn
from transforms.common.frames import frame_of
from transforms.errors import StudyError
from transforms.reliability.fits.fitting import fit_samples
from transforms.reliability.fits.settings import FitSettings
from transforms.studies.crews.history import History
from transforms.studies.crews.settings import CrewStudySettings
from transforms.studies.crews.study import study_crews
from warehouse.tables.audit import FINDINGS
from warehouse.tables.crews import (
    CREW_CONTOURS,
    CREW_COSTS,
    CREW_INPUTS,
    CREW_RANGES,
    CREW_SENSITIVITY,
    CREW_STUDIES,
    CREW_USES,
)
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES

PUMP = {"mttf_hours": 100.0, "mttr_hours": 10.0}
BANK = {"component": "pump", "units": 2, "required": 1, "horizon": "1 year", "replications": 300}
ALARMS = {
    "to_alarm": [300, 500, 650, 900, 1400],
    "alarm_to_failure": [20, 45, 60, 110],
    "repair": [30, 40, 55, 90],
}


def history(sheet=None, spans=None, more=()):
    common = {"component": "pump", "entry_hours": 0.0, "failed": True, "count": 1}
    rows = [{"measure": measure, "age_hours": age} for measure, ages in (spans or {}).items() for age in ages]
    lives = frame_of(LIFETIMES, [common | row for row in (*rows, *more)])
    fits = fit_samples(lives, FitSettings())[0]
    cells = frame_of(COMPONENT_SHEET, [{"component": "pump", "scenario": "base"} | sheet] if sheet else [])
    profiles, _ = model_components({LIFETIMES: lives, COMPONENT_SHEET: cells}, fits)
    return History.of("pump", profiles, fits, lives)


def study(known, executor=in_turn, **settings):
    stated = {key: value for key, value in (BANK | settings).items() if value is not None}
    tables = study_crews("s", CrewStudySettings(**stated), known, executor)
    for table, frame in tables.items():
        check_table(table, frame)
    assert tables[CREW_STUDIES]["is_recommended"].sum() == 1
    return tables


def recommended(tables):
    return tables[CREW_STUDIES].filter("is_recommended").row(0, named=True)


def codes(tables):
    return set(tables[FINDINGS]["code"])


def sources(tables):
    return dict(tables[CREW_INPUTS]["stage", "source"].rows())


@pytest.fixture(scope="module")
def pump():
    return history(PUMP)


@pytest.fixture(scope="module")
def alarmed():
    return history(spans=ALARMS)


def test_without_costs_the_most_available_wins_and_equals_are_said_to_tie(pump):
    tables = study(pump, crews=[3, 1, 2])
    best = recommended(tables)
    assert (best["crews"], best["criterion"], best["cost_per_year"]) == (2, "availability", None)
    assert tables[CREW_STUDIES]["is_tied"].to_list() == [False, False, True]
    assert "cannot be told apart" in best["reason"]


@pytest.mark.parametrize(("price", "crews"), [(100, 1), (1000, 2)])
def test_the_cheapest_wins_and_its_items_add_up(pump, price, crews):
    tables = study(pump, crew_cost_per_year=30_000, downtime_cost_per_hour=price, corrective_repair_cost=10)
    best = recommended(tables)
    down = {1: 1 / 61, 2: 1 / 121}[crews]
    assert (best["crews"], codes(tables)) == (crews, set())
    expected = 30_000 * crews + 8760 * down * price + 10 * best["corrective_repairs_per_year"]
    assert best["cost_per_year"] == pytest.approx(expected, abs=4 * best["cost_per_year_se"])
    assert tables[CREW_COSTS].filter(crews=crews)["cost_per_year"].sum() == pytest.approx(
        best["cost_per_year"]
    )


def test_a_close_call_between_crew_counts_is_a_warning(pump):
    tables = study(pump, crew_cost_per_year=8760 * (1 / 61 - 1 / 121) * 1000, downtime_cost_per_hour=1000)
    assert ("warning", "crew_tie") in tables[FINDINGS]["severity", "code"].rows()


@pytest.mark.parametrize(
    ("settings", "crews", "found"),
    [
        ({"min_availability": 0.95}, 1, set()),
        ({"min_availability": 0.988, "crew_cost_per_year": 1}, 2, set()),
        ({"min_availability": 0.9999, "crew_cost_per_year": 1}, 2, {"availability_not_reached"}),
        ({"crew_cost_per_year": 1}, 1, {"downtime_not_priced"}),
        ({"downtime_cost_per_hour": 1}, 2, {"crews_not_priced"}),
    ],
)
def test_floors_and_missing_prices(pump, settings, crews, found):
    tables = study(pump, **settings)
    assert (recommended(tables)["crews"], codes(tables)) == (crews, found)


def test_lives_in_operating_hours_are_stretched_to_the_calendar():
    tables = study(history(PUMP | {"operating_hours_per_year": 2190.0}), units=1)
    assert recommended(tables)["availability"] == pytest.approx(400 / 410, abs=0.002)
    assert codes(tables) == {"operating_hours"}


ENGINES = {"units": 40, "required": 37, "crew_cost_per_year": 150_000, "downtime_cost_per_hour": 1000}


def test_crews_are_sized_for_the_long_run_of_a_finite_source_queue():
    known = history({"scale_hours": 25_000.0, "shape": 3.0, "mttr_hours": 500.0})
    tables = study(known, **ENGINES, horizon=None, replications=1500)

    def availability(crews):
        """With exponential repairs, the long run depends on the life's mean alone."""
        load, down = 500 / (25_000 * math.gamma(4 / 3)), np.arange(1, 41)
        weights = np.append(1, np.cumprod(load * (41 - down) / np.minimum(down, crews)))
        return weights[:4].sum() / weights.sum()

    for row in tables[CREW_STUDIES].iter_rows(named=True):
        assert row["availability"] == pytest.approx(
            availability(row["crews"]), abs=4 * row["availability_se"]
        )
        assert row["is_long_run"] and row["from_new_availability"] > 0.999
    assert recommended(tables)["crews"] == 3

    at_first = study(known, **ENGINES)
    assert (recommended(at_first)["crews"], codes(at_first)) == (1, {"crews_change_later"})
    assert recommended(at_first)["long_run_availability"] == pytest.approx(availability(1), abs=0.06)


def test_hourly_prices_are_charged_for_running_hours_alone():
    known = history(PUMP | {"operating_hours_per_year": 2190.0})
    tables = study(known, units=1, per_hour={"0": {"gas": 1}}, prices={"gas": 1})
    assert recommended(tables)["cost_per_year"] == pytest.approx(2190)
    assert ("warning", "operating_hours") in tables[FINDINGS]["severity", "code"].rows()


def test_a_pinned_weibull_spans_melani_s_contour():
    times = pl.read_csv(Path(__file__).parents[4] / "examples" / "cooling-tower" / "gearbox.csv")
    known = history(spans={"to_alarm": times.filter(measure="to_alarm")["duration"].to_list()})
    typed = {"alarm_to_failure": "300 h", "repair": "100 h", "crews": 1, "replications": 20}
    tables = study(known, to_alarm={"distribution": "weibull"}, policies="first_come", **typed)
    for points in (tables[CREW_SENSITIVITY], tables[CREW_CONTOURS]):
        spans = [extreme(points[name]) for name in ("shape", "scale_hours") for extreme in (min, max)]
        assert spans == pytest.approx([0.84, 1.73, 1190, 2770], rel=0.015)
    ages, ring = times.filter(measure="to_alarm")["duration"], tables[CREW_CONTOURS]
    best = stats.weibull_min.logpdf(ages, *stats.weibull_min.fit(ages, floc=0)).sum()
    for shape, scale, is_cut_off in ring["shape", "scale_hours", "is_cut_off"].rows():
        drop = best - stats.weibull_min.logpdf(ages, shape, 0, scale).sum()
        assert (drop, is_cut_off) == (pytest.approx(stats.chi2.ppf(0.9, 2) / 2, abs=1e-3), False)
    with pytest.raises(StudyError, match="no usable loglogistic fit of to_alarm"):
        study(known, to_alarm={"distribution": "loglogistic"}, **typed)


def test_the_life_is_the_failure_model_s_and_what_a_net_cannot_draw_is_a_warning():
    fitted = history({"mttr_hours": 10.0}, {"life": [80, 95, 120, 150, 170]})

    def with_model(model):
        known = replace(fitted, profiles=fitted.profiles.amended(lambda each: replace(each, model=model)))
        return study(known, crews=1, sensitivity=False)

    plain = FailureModel.of_life(Life.exponential(500.0))
    assert with_model(plain)[CREW_INPUTS].filter(stage="life")["mean_hours"][0] == pytest.approx(500)
    patched = FailureProcess(plain.life, repair=Repair(0.0, 1e4))
    doubted = replace(plain, estimate=patched, verdicts=Verdicts(trend="worsening"))
    assert codes(with_model(doubted)) == {"crew_model_simplified", "crews_on_doubtful_model"}


def test_a_typed_row_holds_up_to_the_next_and_the_lowest_below_it(pump):
    per_hour = {"4": {"gas": 1}, "2": {"gas": 3, "oil": 5}}
    uses = study(pump, units=5, crews=1, per_hour=per_hour, prices={"gas": 1, "oil": 1})[CREW_USES]
    assert uses.filter(item="gas")["use_per_hour"].to_list() == [3, 3, 3, 3, 1, 1]
    assert uses.filter(item="oil")["use_per_hour"].to_list() == [5, 5, 5, 5, 0, 0]


def test_delays_come_from_the_fits_and_a_planned_repair_is_a_fifth_shorter(alarmed):
    tables = study(alarmed, sensitivity=False)
    means = dict(tables[CREW_INPUTS]["stage", "mean_hours"].rows())
    assert sources(tables) == dict.fromkeys(ALARMS, "fit") | {"planned_repair": "repair"}
    assert means["planned_repair"] == pytest.approx(0.8 * means["repair"])
    assert (tables[CREW_STUDIES].height, recommended(tables)["is_robust"]) == (6, None)


def test_unheeded_alarms_leave_the_whole_life(alarmed):
    tables = study(alarmed, units=1, horizon="20 years", condition_monitoring=False, sensitivity=False)
    means, best = dict(tables[CREW_INPUTS]["stage", "mean_hours"].rows()), recommended(tables)
    assert best["availability"] == pytest.approx(1 - means["repair"] / sum(means.values()), abs=0.001)
    assert best["planned_repairs_per_year"] == 0


def test_failures_that_had_no_alarm_are_not_lost():
    sudden = {"measure": "to_alarm", "age_hours": 125, "failed": False, "ended_by": "failure", "count": 2}
    tables = study(history(spans=ALARMS, more=[sudden]), crews=2, sensitivity=False)
    assert tables[CREW_INPUTS].filter(stage="sudden_failure")["mean_hours"][0] == pytest.approx(4000 / 2)
    assert recommended(tables)["corrective_repairs_per_year"] == pytest.approx(2 * 8760 / 2000, rel=0.12)


def test_too_few_alarms_fall_back_on_the_life_unless_monitoring_was_asked_for():
    known = history(PUMP, {"to_alarm": [50, 70]})
    tables = study(known)
    assert (sources(tables)["life"], codes(tables)) == ("component", {"too_few_alarms"})
    with pytest.raises(StudyError, match="no fit of to_alarm or alarm_to_failure"):
        study(known, condition_monitoring=True)


@pytest.mark.parametrize(("crew_cost", "holds"), [(1, True), (60_000, False)])
def test_sensitivity_says_whether_the_choice_holds(alarmed, crew_cost, holds):
    costs = {"crew_cost_per_year": crew_cost, "downtime_cost_per_hour": 1000}
    tables = study(alarmed, units=5, required=3, crews=[1, 2], policies="keep_required", **costs)
    assert recommended(tables)["is_crew_count_robust"] is holds
    assert ("crew_choice_uncertain" in codes(tables)) is not holds
    assert set(tables[CREW_SENSITIVITY]["stage"]) == set(ALARMS)
    ranges = tables[CREW_RANGES].filter(result="availability")
    assert (
        ranges.select((pl.col("lowest") < pl.col("estimate")) & (pl.col("estimate") < pl.col("highest")))
        .to_series()
        .all()
    )


def test_a_constant_rate_from_two_failures_gets_a_wide_range():
    tables = study(history({"mttr_hours": 10.0}, {"life": [80, 120]}), crews=1)
    expected_failures = 200 / tables[CREW_SENSITIVITY]["mean_hours"].to_numpy()
    drops = stats.poisson.logpmf(2, 2) - stats.poisson.logpmf(2, expected_failures)
    assert drops == pytest.approx([stats.chi2.ppf(0.9, 1) / 2] * 2)


def test_a_contour_that_cannot_be_simulated_leaves_the_question_open(alarmed):
    def first_rerun_fails(work, jobs):
        results = in_turn(work, jobs)
        return [None, *results[1:]] if len(jobs) > 1 else results

    tables = study(alarmed, first_rerun_fails, crews=1, policies="first_come", replications=20)
    assert (recommended(tables)["is_robust"], codes(tables)) == (None, {"contour_too_wide"})


def test_jobs_can_run_elsewhere_in_any_order(pump):
    counts = []

    def elsewhere(work, jobs):
        work, jobs = pickle.loads(pickle.dumps((work, jobs)))
        counts.append(len(jobs))
        return pickle.loads(pickle.dumps([work(job) for job in jobs[::-1]][::-1]))

    here, there = (
        study(pump, executor, replications=20_000, horizon="100 h") for executor in (in_turn, elsewhere)
    )
    assert max(counts) > 1
    assert all(here[table].equals(there[table]) for table in here)


def test_what_is_missing_is_named(pump):
    unknown = History.of("pmup", pump.profiles, pump.fits, pump.lifetimes)
    for known, settings, words in [
        (unknown, {"component": "pmup"}, "no component 'pmup'. Did you mean 'pump'"),
        (history({"mttf_hours": 100.0}), {}, "No repair time"),
        (history({"mttr_hours": 10.0}), {}, "no life model"),
        (pump, {"units": None}, "Set units"),
    ]:
        with pytest.raises(StudyError, match=words):
            study(known, **settings)
    assert "unknown_component" in codes(study(unknown, component="pmup", life="9 h", repair="1 h"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"required": 3}, "only 2 units"),
        ({"policies": ["fifo"]}, "first_come"),
        ({"crews": [0]}, "greater than or equal to 1"),
        ({"crews": []}, "from 1 to 30"),
        ({"per_hour": {"3": {}}}, "row for 3 units"),
        ({"per_hour": {"2": {"gas": 1}}}, "prices has no 'gas'"),
        ({"prices": {"gas": 1}}, "uses no 'gas'"),
        ({"repair": {"distribution": "weibull", "mu": 1}}, "takes scale_hours and shape"),
        ({"repair": 8}, "a number and a unit"),
        ({"life": "1 h", "to_alarm": "1 h"}, "without alarms"),
    ],
)
def test_settings_that_cannot_be_right_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        CrewStudySettings(**BANK | settings)
