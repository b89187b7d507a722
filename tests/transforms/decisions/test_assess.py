import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.advice import excess, followed, plain
from benchmarks.advice_fleets import plant_fleets
from benchmarks.advice_pipeline import advised, analysed
from benchmarks.coverage import LIVES, coverage
from flows.project import Configuration
from flows.run.pipeline import advance
from flows.run.stages.decisions import forecast_failures
from flows.run.stages.histories import fit_lives_and_trends
from transforms.common.frames import frame_of
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from warehouse.tables.audit import FINDINGS
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import ACTION_LIST, UNCERTAINTY
from warehouse.tables.fits import FITS, TRENDS
from warehouse.tables.forecasts import FORECASTS, POSITION_FORECASTS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

COSTS = {"failure_cost": 800.0, "pm_cost": 100.0}
_HOURS = st.sampled_from([1e-3, 1.0, 999.0, 1000.0, 1000.001, 3e4, 1e8])
WORN = {"scale_hours": 10_000.0, "shape": 3.0}
POSITION = {"clock": "calendar", "observed_hours": 5000.0, "downtime_hours": 0.0, "exposure_hours": 5000.0}
POSITION |= {"failures": 0, "replacements": 0, "is_in_service": True, "operating_hours_per_year": 8760.0}
POSITION |= {"asset_id": "P1", "observed_from": datetime(2023, 1, 1), "observed_to": datetime(2024, 1, 1)}


def lives(failed=(), running=(), component="pump"):
    row = {"component": component, "measure": "life", "entry_hours": 0.0, "count": 1}
    return [
        row | {"age_hours": float(age), "failed": index < len(failed)}
        for index, age in enumerate([*failed, *running])
    ]


def weibull_lives(shape, count, component="pump"):
    return lives(1000 * (-np.log1p(-(np.arange(count) + 0.5) / count)) ** (1 / shape), component=component)


class PumpResults:
    """The results for `pump`, from rows that give only what a test is about."""

    def __init__(self, *sheet, history=(), positions=(), trends=(), **choices):
        sheet = [{"scenario": "base", "file": "sheet.csv", "line": 2} | row for row in sheet]
        listed = {LIFETIMES: history, POSITIONS: positions, STOPS: (), COMPONENT_SHEET: sheet, TRENDS: trends}
        tables = {
            table: frame_of(table, [{"component": "pump"} | row for row in rows])
            for table, rows in listed.items()
        }
        given = Configuration(fit=FitSettings(engine="batched"), trust=TrustSettings(**choices))
        run = advised(tables, given, fit_lives_and_trends)
        if trends:
            run.steps.tables[TRENDS] = tables[TRENDS]
        self.tables = advance(run, forecast_failures).steps.tables
        assert self.tables[FINDINGS].filter(severity="error").is_empty()

    def __getitem__(self, table):
        return self.tables[table].filter(component="pump").row(0, named=True)


def test_nothing_in_gives_empty_tables():
    assert all(
        frame.equals(frame_of(table))
        for table, frame in PumpResults().tables.items()
        if table.name != "steps"
    )


@pytest.mark.parametrize(
    ("cells", "history", "action"),
    [
        (COSTS, weibull_lives(3, 40), "change_interval"),
        (COSTS | {"current_interval_hours": 420.0}, weibull_lives(3, 200), "keep"),
        (COSTS | {"current_interval_hours": 300.0}, weibull_lives(0.7, 40), "stop_replacing"),
        (COSTS, weibull_lives(0.7, 40), "keep"),
        ({}, weibull_lives(0.7, 40), "keep"),
        (COSTS, lives([300, 900, 1800], [2000, 1500, 700]), "evidence_too_thin"),
        (COSTS | {"current_interval_hours": 300.0}, lives([200], [300] * 9), "evidence_too_thin"),
        (
            COSTS | {"pm_cost": 900.0, "current_interval_hours": 300.0},
            lives([200], [300] * 9),
            "stop_replacing",
        ),
        ({"failure_cost": 800.0}, weibull_lives(3, 40), "input_missing"),
        (COSTS | {"pm_cost": 0.0}, weibull_lives(3, 40), "input_missing"),
        (COSTS | {"failure_cost": 0.0}, weibull_lives(3, 40), "keep"),
        (COSTS, lives([], [500]), "input_missing"),
        (COSTS | WORN, [], "change_interval"),
        (COSTS | {"mu": 9.0, "sigma": 0.3}, [], "change_interval"),
        (COSTS | {"mttf_hours": 900.0}, [], "keep"),
        (COSTS | {"mttf_hours": 900.0, "current_interval_hours": 300.0}, [], "evidence_too_thin"),
        (COSTS | {"failures_per_million_hours": 1.0, "service_life_hours": 1e5}, [], "evidence_too_thin"),
        (COSTS | {"prior_mttf_low_hours": 500.0, "prior_mttf_high_hours": 900.0}, [], "evidence_too_thin"),
    ],
)
def test_each_situation_gets_its_action(cells, history, action):
    row = PumpResults(cells, history=history)[ACTION_LIST]
    assert row["action"] == action
    assert (row["advised_interval_hours"] is not None) == (action == "change_interval")
    assert row["is_change_advised"] == (action in ("change_interval", "stop_replacing"))
    assert not row["is_change_advised"] or row["probability_of_saving"] >= 0.7


def test_the_setting_decides_how_much_evidence_is_enough():
    history = lives([400, 700, 1100, 1500], [900, 1200])
    bold, wary = (
        PumpResults(COSTS, history=history, min_probability=each)[ACTION_LIST] for each in (0.7, 0.99)
    )
    assert (bold["action"], wary["action"]) == ("change_interval", "evidence_too_thin")
    assert bold["saving_lower_per_year"] < bold["saving_per_year"] < bold["saving_upper_per_year"]


def test_a_trend_gets_no_interval_and_an_assumed_shape_no_saving():
    trending = PumpResults(COSTS, history=weibull_lives(3, 40), trends=[{"status": "worsening"}])[ACTION_LIST]
    assumed = PumpResults(COSTS | {"current_interval_hours": 300.0}, history=lives([200], [300] * 9))[
        ACTION_LIST
    ]
    assert trending["action"] == "investigate_trend"
    for row in (trending, assumed):
        assert [
            row[name] for name in ("best_interval_hours", "saving_per_year", "probability_of_saving")
        ] == [None] * 3


def test_a_handbook_s_assumed_doubt_is_said_and_its_clash_with_history_too():
    plant = PumpResults(COSTS | WORN, history=lives([90, 120]), handbook_life_factor=3)
    assert plant[UNCERTAINTY]["mttf_upper_hours"] / plant[COMPONENTS]["mttf_hours"] == pytest.approx(
        3, rel=0.01
    )
    assert "factor of 3" in plant[ACTION_LIST]["reason"]
    assert "Check the handbook" in plant[ACTION_LIST]["reason"]


def test_no_change_is_advised_on_a_poor_fit():
    two_modes = lives([*np.linspace(1000, 1010, 60), *np.linspace(1500, 1510, 60)])
    action = PumpResults(COSTS, history=two_modes)[ACTION_LIST]
    assert action["action"] == "evidence_too_thin"
    assert action["probability_of_saving"] > 0.9
    assert "too poor" in action["reason"]


def test_a_poor_fit_is_said():
    two_modes = lives([*np.linspace(10, 12, 60), *np.linspace(1000, 1200, 60)])
    assert "None fits" in PumpResults(COSTS, history=two_modes)[UNCERTAINTY]["reason"]
    assert "None fits" not in PumpResults(COSTS, history=weibull_lives(3, 120))[UNCERTAINTY]["reason"]


@pytest.mark.parametrize("cell", ["known_shape", "shape"])
def test_weibayes_fits_only_the_scale(cell):
    plant = PumpResults(COSTS | {cell: 3.0}, history=lives([800], [500, 1000]))
    row = plant[COMPONENTS]
    assert (row["basis"], row["shape"]) == ("weibayes", 3)
    assert row["scale_hours"] == pytest.approx((800**3 + 500**3 + 1000**3) ** (1 / 3))
    assert plant[ACTION_LIST]["action"] == "change_interval"
    assert set(plant.tables[FINDINGS]["code"]) == {"missing_input"}


def test_with_no_failure_a_known_shape_gives_a_bound_and_a_prior_a_life():
    survivors = lives([], [1000] * 12)
    row = PumpResults({"known_shape": 2.0}, history=survivors)[COMPONENTS]
    assert (row["basis"], row["scale_hours"]) == ("none", None)
    assert f"above {math.sqrt(12e6 / -math.log(0.05)):.4g} h" in row["reason"]
    ranges = {"known_shape": 2.0, "prior_mttf_low_hours": 500.0, "prior_mttf_high_hours": 8000.0}
    assert PumpResults(ranges)[COMPONENTS]["mttf_hours"] == pytest.approx(2000, rel=0.01)
    assert PumpResults(ranges, history=survivors)[COMPONENTS]["mttf_hours"] > 3000
    row = PumpResults({"known_shape": 2.0, "mttf_hours": 900.0}, history=survivors)[COMPONENTS]
    assert (row["basis"], row["shape"], row["mttf_hours"]) == ("handbook", 2, pytest.approx(900))


def test_a_prior_pulls_a_thin_history_and_yields_to_a_rich_one():
    cells = {"prior_shape_low": 2.0, "prior_shape_high": 4.0}
    thin, rich = (PumpResults(cells, history=weibull_lives(1, count))[COMPONENTS] for count in (2, 2000))
    assert (thin["basis"], rich["basis"]) == ("prior", "prior")
    assert thin["shape"] > 2
    assert rich["shape"] == pytest.approx(1, rel=0.02)


def test_a_thin_component_borrows_its_group_s_shape_only_when_asked():
    others = [row for name in "abc" for row in weibull_lives(3, 50, name)]
    history = [*lives([300, 1400], [600]), *others]
    grouped = [{"component": name, "shape_group": "Seals"} for name in "abc"]
    plant = PumpResults({"shape_group": "seals"}, *grouped, history=history)
    assert dict(plant.tables[COMPONENTS]["component", "basis"].rows()) == dict.fromkeys("abc", "history") | {
        "pump": "shrunk"
    }
    assert 2 < plant[COMPONENTS]["shape"] < 3.2
    assert PumpResults(*grouped, history=history)[COMPONENTS]["basis"] == "constant_rate"


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"prior_shape_low": 2.0}, "Give both"),
        ({"prior_mttf_low_hours": 9.0, "prior_mttf_high_hours": 2.0}, "must be below"),
        ({"known_shape": 1e4}, "must lie between"),
        ({"known_shape": 1.0, "prior_shape_low": 1.0, "prior_shape_high": 2.0}, "Clear the other"),
        ({"known_shape": 6.0}, "own 10 failures"),
        ({"shape_group": "alone"}, "borrows nothing"),
    ],
)
def test_faulty_knowledge_is_a_finding(cells, words):
    [message] = (
        PumpResults(cells, history=weibull_lives(1, 10))
        .tables[FINDINGS]
        .filter(code="sheet_prior")["message"]
    )
    assert words in message


def test_a_position_s_chance_follows_its_age_its_duty_and_the_interval():
    aged = POSITION | {"current_age_hours": 8000.0, "entry_age_hours": 3000.0}
    row = PumpResults(WORN | {"operating_hours_per_year": 4380.0}, positions=[aged])[POSITION_FORECASTS]
    assert row["failure_probability_90_days"] == pytest.approx(1 - math.exp(0.4**3 - 0.508**3))
    row = PumpResults(WORN | {"current_interval_hours": 7000.0}, positions=[aged])[POSITION_FORECASTS]
    assert (row["due_in_days"], row["failure_probability_90_days"]) == (
        0,
        pytest.approx(1 - math.exp(-(0.216**3))),
    )
    row = PumpResults(WORN, positions=[POSITION])[POSITION_FORECASTS]
    assert (row["is_age_known"], row["age_hours"]) == (False, 5000)


def test_a_handbook_rate_gives_its_own_yearly_figures():
    fleet = [POSITION | {"asset_id": str(number)} for number in range(10)]
    row = PumpResults(COSTS | {"mttf_hours": 4380.0}, positions=fleet)[FORECASTS]
    assert (row["failures"], row["spares"], row["cost"]) == pytest.approx((20, 20, 16_000), rel=0.005)
    assert row["failures_lower"] < 13 and row["failures_upper"] > 28
    alone = PumpResults({"mttf_hours": 4380.0})[FORECASTS]
    assert (alone["method"], alone["failures"], alone["cost"]) == ("long_run", pytest.approx(2), None)


def test_bounds_cover_planted_truth_with_five_failures():
    shares = coverage(LIVES["Weibull 2.5"], 5, 500, np.random.default_rng(7))[1:7]
    # The aim is 85-95%, and 500 samples measure a share to within 3 points.
    assert [int(share.removesuffix("%")) for share in shares] == pytest.approx([90] * 6, abs=5 + 3)


def test_the_advice_costs_less_than_trusting_a_thin_fit():
    fleets = plant_fleets(7, "3-10", 600)
    [tables] = analysed(fleets, TrustSettings())
    assert (
        excess(fleets, followed(tables[ACTION_LIST])).mean()
        < excess(fleets, plain(np.array([fleet.failure_cost for fleet in fleets]), tables[FITS])).mean()
    )


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(_HOURS, st.booleans(), st.sampled_from([0, 0.5, 1 - 1e-9]), st.sampled_from([1, 5000])),
        max_size=7,
    ),
    st.fixed_dictionaries(
        {},
        optional={
            "known_shape": st.sampled_from([0.05, 1.0, 100.0]),
            "prior_mttf_low_hours": st.just(1e-3),
            "prior_mttf_high_hours": st.sampled_from([1.1e-3, 1e9]),
            "mttf_hours": _HOURS,
            "current_interval_hours": _HOURS,
            "mttr_hours": st.sampled_from([0.0, 10.0]),
        },
    ),
    _HOURS,
)
def test_extreme_inputs_give_valid_tables_and_ordered_bounds(history, cells, age):
    rows = [
        lives([hours])[0] | {"failed": failed, "entry_hours": hours * late, "count": count}
        for hours, failed, late, count in history
    ]
    plant = PumpResults(COSTS | cells, history=rows, positions=[POSITION | {"entry_age_hours": age}])
    for table in (UNCERTAINTY, FORECASTS, ACTION_LIST):
        row = plant[table]
        for name in (name for name in row if "_lower" in name):
            assert None in (pair := (row[name], row[name.replace("_lower", "_upper")])) or pair[0] <= pair[1]
    assert (plant[FORECASTS]["failures"] is None) == (plant[COMPONENTS]["basis"] == "none")
