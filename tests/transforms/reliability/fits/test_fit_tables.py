import numpy as np
import polars as pl
import pytest
from scipy import stats

from transforms.common.checks import check_table
from transforms.common.frames import frame_of
from transforms.reliability.fits.fitting import fit_lives
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.fits.trends import assess_trends
from warehouse.tables.audit import FINDINGS
from warehouse.tables.fits import FITS, SURVIVAL_POINTS, TRENDS
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS


def lives(component, ages, failed=True, count=1):
    row = {"component": component, "measure": "life", "entry_hours": 0.0, "failed": failed, "count": count}
    return [row | {"age_hours": float(age)} for age in ages]


def checked(tables):
    for table, frame in tables.items():
        check_table(table, frame)
    return tables


def fitted(rows):
    return checked(fit_lives(frame_of(LIFETIMES, rows), FitSettings()))


def test_planted_families_are_selected_and_bounded_whatever_the_row_order():
    chance = np.random.default_rng(3)
    ages = 900 * chance.weibull(3, 400)
    rows = lives("worn", ages) + lives("skewed", chance.lognormal(5, 1, 400))
    tables = fitted(rows)
    skewed, worn = tables[FITS].filter("is_selected").to_dicts()
    assert skewed["mu_lower"] < 5 < skewed["mu_upper"] and skewed["sigma_lower"] < 1 < skewed["sigma_upper"]
    assert worn["shape_lower"] < 3 < worn["shape_upper"]
    assert worn["b10_lower_hours"] < stats.weibull_min.ppf(0.1, 3, scale=900) < worn["b10_upper_hours"]
    peer = stats.weibull_min.logpdf(ages, worn["shape"], scale=worn["scale_hours"]).sum()
    assert worn["log_likelihood"] == pytest.approx(peer)
    assert tables[SURVIVAL_POINTS].height == 200
    assert all(frame.equals(tables[table]) for table, frame in fitted(rows[::-1]).items())


def test_thin_and_awkward_data_get_a_status_and_a_reason():
    tables = fitted(
        lives("a_few", [5, 9])
        + lives("b_equal", [7], count=4)
        + lives("c_three", [5, 9, 20])
        + lives("d_young", [10, 20, 30])
        + lives("d_young", [60], failed=False, count=500)
    )
    weibull = tables[FITS].filter(distribution="weibull")
    assert weibull["status"].to_list() == ["too_few_failures", "no_estimate", "ok", "ok"]
    assert weibull["aicc"].is_null().to_list() == weibull["reason"].is_not_null().to_list()
    assert tables[FITS].filter("is_selected")["component"].to_list() == ["c_three", "d_young"]
    found = tables[FINDINGS].select("code", "subject").rows()
    assert found == [("no_estimate", "b_equal"), ("extrapolated_fit", "d_young")]


def test_trends_are_told_apart():
    gaps = {"better": np.arange(1, 21), "even": [3, 9] * 10, "rare": [5, 5], "worse": np.arange(20, 0, -1)}
    positions = [{"component": name, "asset_id": name, "exposure_hours": 220.0} for name in gaps]
    positions.append({"component": "unused", "asset_id": "unused", "exposure_hours": 0.0})
    stops = [
        {"component": name, "asset_id": name, "work_type": "failure", "exposure_hours": float(time)}
        for name in gaps
        for time in np.cumsum(gaps[name])[::-1]
    ]
    tables = checked(assess_trends(frame_of(POSITIONS, positions), frame_of(STOPS, stops), FitSettings()))
    verdicts = ["improving", "no_trend", "too_few_failures", "too_few_failures", "worsening"]
    assert tables[TRENDS]["status"].to_list() == verdicts
    assert tables[FINDINGS].filter(pl.col("message").str.contains("Crow-AMSAA"))["subject"].to_list() == [
        "better",
        "worse",
    ]


def test_empty_input_gives_empty_tables():
    tables = fitted([]) | assess_trends(frame_of(POSITIONS), frame_of(STOPS), FitSettings())
    assert all(frame.equals(frame_of(table)) for table, frame in tables.items())


def test_listed_repairs_give_the_closed_form_power_law():
    ages = np.array([40.0, 65, 80, 90, 96, 100, 103, 105, 106, 106.5, 106.8, 107])
    gaps = zip(lives("engine", np.diff(ages, prepend=0)), ages, strict=True)
    rows = frame_of(LIFETIMES, [gap | {"asset_id": "A", "cumulative_age_hours": age} for gap, age in gaps])
    [trend] = checked(assess_trends(frame_of(POSITIONS), frame_of(STOPS), FitSettings(), rows))[
        TRENDS
    ].to_dicts()
    assert trend["crow_amsaa_shape"] == pytest.approx(len(ages) / np.log(ages[-1] / ages).sum())


def test_the_log_logistic_is_fitted_only_when_asked_for_and_needs_a_mean_to_be_selected():
    shares = (np.arange(300) + 0.5) / 300
    rows = lives("heavy", stats.fisk.ppf(shares, 0.7, scale=50)) + lives(
        "light", stats.fisk.ppf(shares, 3, scale=50)
    )
    assert FitSettings().families == ("weibull", "lognormal")
    settings = FitSettings(families=["weibull", "lognormal", "loglogistic"], engine="batched")
    fits = checked(fit_lives(frame_of(LIFETIMES, rows), settings, cross_check=False))[FITS]
    heavy, light = fits.filter(distribution="loglogistic").to_dicts()
    assert light["is_selected"] and light["shape_lower"] < 3 < light["shape_upper"]
    assert light["scale_hours"] == pytest.approx(50)
    assert not heavy["is_selected"] and "no finite mean" in heavy["reason"]
    with pytest.raises(ValueError, match="Did you mean 'loglogistic'"):
        FitSettings(families=["log-logistic"])


def test_failures_found_at_inspections_give_a_fit_and_a_curve():
    found = [row | {"last_good_hours": row["age_hours"] - 10} for row in lives("x", [10, 20, 30], count=5)]
    tables = fitted(found + lives("x", [30], failed=False, count=5))
    assert tables[FITS]["status", "interval_failures"].rows() == [("ok", 15)] * 2
    assert tables[SURVIVAL_POINTS]["at_risk", "failures", "reliability"].rows() == [
        (20, 5, 0.75),
        (15, 5, 0.5),
        (10, 5, 0.25),
    ]
