import math
from dataclasses import replace
from datetime import datetime

import pytest

from models.life.distribution import Family, Life
from tests.harness.profiles import model_components
from transforms.common.checks import check_table
from transforms.common.frames import frame_of, merged
from transforms.decisions.intervals import IntervalSettings, best_intervals
from transforms.reliability.fits.plain_fits import PlainFit, SampleFits
from warehouse.tables.audit import FINDINGS
from warehouse.tables.common import LIFE_MODEL
from warehouse.tables.components import COMPONENTS, INTERVALS
from warehouse.tables.inputs import COMPONENT_SHEET
from warehouse.tables.lifetimes import LIFETIMES, POSITIONS, STOPS

WORN = {"scale_hours": 1000.0, "shape": 2.5}
PRICED = WORN | {"failure_cost": 5.0, "pm_cost": 1.0}
WEIBULL = PlainFit(Life.weibull(400.0, 3.0), shape_bounds=(0.9, 5.0))
FIT = SampleFits(5, 500.0, {Family.WEIBULL: WEIBULL}, WEIBULL)
POSITION = {"clock": "calendar", "observed_hours": 10100.0, "downtime_hours": 100.0, "exposure_hours": 1e4}
POSITION |= {
    "failures": 2,
    "replacements": 0,
    "asset_id": "P1",
    "is_in_service": True,
    "observed_to": datetime(2024, 1, 1),
}
REPAIR = {"measure": "repair", "age_hours": 10.0, "entry_hours": 0.0, "failed": True, "count": 1}
ORDERS = [
    {"work_type": "failure", "cost": 700.0, "stop_hours": 10.0},
    {"work_type": "failure", "cost": 900.0},
    {"work_type": "replacement", "cost": 200.0, "stop_hours": 2.0},
]


class ComponentResults:
    """The results for one component, from rows that give only what a test is about."""

    def __init__(self, *sheet, fits=(), lifetimes=(), positions=(), stops=(), **costs):
        sheet = [{"scenario": "base", "file": "sheet.csv", "line": 2} | row for row in sheet]
        given = {LIFETIMES: lifetimes, POSITIONS: positions, STOPS: stops, COMPONENT_SHEET: sheet}
        frames = {
            table: frame_of(table, [{"component": "pump"} | row for row in rows])
            for table, rows in given.items()
        }
        self.profiles, written = model_components(frames, fits and {"pump": {"life": fits[0]}}, **costs)
        self.tables = merged(written, best_intervals(written[COMPONENTS], self.profiles, IntervalSettings()))
        for table, frame in self.tables.items():
            check_table(table, frame)
        self.codes = set(self.tables[FINDINGS]["code"])

    def row(self, scenario="base"):
        return self.tables[COMPONENTS].filter(scenario=scenario).row(0, named=True)

    def model(self, scenario="base"):
        return [value for column in LIFE_MODEL if (value := self.row(scenario)[column.name]) is not None]

    def answer(self, criterion="cost"):
        return self.tables[INTERVALS].filter(scenario="base", criterion=criterion).row(0, named=True)


def test_nothing_in_gives_empty_tables():
    assert all(frame.equals(frame_of(table)) for table, frame in ComponentResults().tables.items())


def test_basis_falls_from_history_to_handbook_to_constant_rate_to_none():
    plants = [
        ComponentResults(WORN, fits=[FIT], positions=[POSITION]),
        ComponentResults(WORN, positions=[POSITION]),
        ComponentResults(positions=[POSITION]),
        ComponentResults(positions=[POSITION | {"failures": 0}]),
    ]
    assert [plant.row()["basis"] for plant in plants] == ["history", "handbook", "constant_rate", "none"]
    assert [plant.row()["scale_hours"] for plant in plants] == [
        pytest.approx(400, rel=1e-12),
        1000,
        5000,
        None,
    ]
    assert plants[-1].answer()["status"] == "missing_input"


def test_constant_rate_adds_listed_lives_and_counts_derived_ones_once():
    life = REPAIR | {"measure": "life", "age_hours": 1500.0, "entry_hours": 500.0, "count": 2}
    row = ComponentResults(positions=[POSITION], lifetimes=[life, life | {"asset_id": "P1"}, REPAIR]).row()
    assert row["mttf_hours"] == row["observed_mtbf_hours"] == 12000 / 4
    assert row["availability"] == pytest.approx(3000 / 3010)
    assert row["observed_availability"] == pytest.approx(10000 / 10100)


def test_stops_of_unknown_length_do_not_read_as_full_availability():
    row = ComponentResults(positions=[POSITION | {"downtime_hours": 0.0}], stops=ORDERS[1:2]).row()
    assert row["observed_availability"] is None
    assert "1 of 1 stops" in row["reason"]


@pytest.mark.parametrize(
    ("base", "fits", "change", "expected"),
    [
        (WORN, [], {"mttf_hours": 50.0}, ["exponential", 50]),
        ({"mttf_hours": 50.0}, [], WORN, ["weibull", 1000, 2.5]),
        ({"mttf_hours": 50.0}, [], {"failures_per_million_hours": 100.0}, ["exponential", 1e4]),
        ({"mttf_hours": 50.0}, [], {"shape": 2.0}, ["weibull", 50 / math.gamma(1.5), 2]),
        (WORN | {"distribution": "weibull"}, [], {"mu": 7.0, "sigma": 1.0}, ["lognormal", 7, 1]),
        (WORN, [], {"scale_hours": 2000.0}, ["weibull", 2000, 2.5]),
        ({}, [FIT], WORN, ["weibull", 1000, 2.5]),
        ({}, [FIT], {"scale_hours": 2000.0}, ["weibull", 2000, 3]),
        (WORN, [FIT], {"mttr_hours": 1.0}, ["weibull", 400, 3]),
        (WORN, [], {"mu": 7.0}, []),
    ],
)
def test_a_scenario_overrides_the_life_model(base, fits, change, expected):
    plant = ComponentResults(base, change | {"scenario": "new"}, fits=fits)
    assert plant.model("new") == pytest.approx(expected)
    assert ("sheet_life_model" in plant.codes) == (not expected)


def test_a_scenario_rate_keeps_the_service_life_and_the_cut_off_is_flagged():
    base = {"failures_per_million_hours": 10.0, "service_life_hours": 280e3}
    plant = ComponentResults(base, {"scenario": "new", "failures_per_million_hours": 1.2})
    assert plant.model("new")[1:] == pytest.approx([145140, 1.5186], rel=4e-3)
    assert "cut_off_weibull" in plant.codes
    assert "cut-off" in plant.answer("reliability")["reason"]


@pytest.mark.parametrize(
    ("cells", "basis"),
    [
        ({"shape": 2.0}, "none"),
        ({"distribution": "lognormal"} | WORN, "none"),
        ({"mu": 7.0, "sigma": 1.0} | WORN, "none"),
        ({"mu": 7000.0, "sigma": 1.0}, "none"),
        ({"mttf_hours": 5.0} | WORN, "handbook"),
    ],
)
def test_a_faulty_life_model_is_a_finding(cells, basis):
    plant = ComponentResults(cells)
    assert plant.row()["basis"] == basis
    assert "sheet_life_model" in plant.codes


def test_later_rows_win_and_only_conflicts_are_findings():
    assert "sheet_conflict" not in ComponentResults({"scale_hours": 1000.0}, WORN, {"mttr_hours": 3.0}).codes
    plant = ComponentResults(WORN | {"mttr_hours": 3.0}, {"mttf_hours": 70.0})
    assert (plant.model(), plant.row()["mttr_hours"]) == (["exponential", 70], 3)
    assert "sheet_conflict" in plant.codes


@pytest.mark.parametrize(
    ("cells", "stops", "expected"),
    [
        ({"failure_cost": 42.0, "part_cost": 100.0}, ORDERS, (42, "sheet")),
        ({"part_cost": 100.0}, ORDERS, (10 * (50 * 2 + 1000) + 115, "rates")),
        ({}, ORDERS, (800 + 10 * 1000, "history")),
        ({}, [ORDERS[0] | {"cost": 0.0}], (77, "settings")),
    ],
)
def test_costs_come_from_the_most_specific_source_with_loss_counted_once(cells, stops, expected):
    rates = {"labour_cost_per_hour": 50, "crew_size": 2, "logistic_share": 0.15, "failure_cost": 77}
    row = ComponentResults(
        cells, stops=stops, lifetimes=[REPAIR], production_loss_per_hour=1000, **rates
    ).row()
    assert (row["failure_cost"], row["failure_cost_source"]) == pytest.approx(expected)


def test_production_loss_is_never_left_out_silently():
    assert "Production loss is left out" in ComponentResults(WORN, stops=ORDERS).answer()["reason"]
    answer = ComponentResults(WORN, stops=ORDERS, production_loss_per_hour=1000).answer()
    assert answer["status"] == "missing_input"
    assert "mttr_hours" in answer["reason"]


def test_a_scenario_that_cannot_move_a_whole_cost_is_a_finding():
    assert "scenario_cost_unchanged" in ComponentResults(PRICED, {"scenario": "new", "part_cost": 0.5}).codes


def test_the_plant_s_running_hours_do_not_apply_to_a_calendar_life():
    assert (
        ComponentResults(WORN, operating_hours_per_year="300 days").row()["operating_hours_per_year"] == 7200
    )
    assert (
        ComponentResults(positions=[POSITION], operating_hours_per_year=7200).row()[
            "operating_hours_per_year"
        ]
        == 8760
    )


def test_saving_is_against_running_to_failure_for_the_whole_fleet():
    answer = ComponentResults(PRICED, positions=[POSITION | {"asset_id": name} for name in "abc"]).answer()
    assert (answer["status"], answer["interval_hours"]) == ("replace", pytest.approx(493.04696))
    assert answer["saving_per_year"] == pytest.approx(
        (5 / (1000 * math.gamma(1.4)) - 0.0034620427) * 8760 * 3
    )


def test_observed_replacements_count_as_today_s_policy():
    # Replacing at 493 h plans R / U = 0.8431 / 469.9 h replacements an hour, so there is nothing to gain.
    position = POSITION | {"replacements": 1794, "exposure_hours": 1e6}
    answer = ComponentResults(PRICED, positions=[position]).answer()
    assert answer["current_policy"] == "observed"
    assert answer["current_interval_hours"] == pytest.approx(493, rel=0.01)
    assert 0 <= answer["saving_per_hour"] < 1e-6


@pytest.mark.parametrize(
    ("cells", "status", "words"),
    [
        (WORN | {"failure_cost": 5.0}, "missing_input", "needs pm_cost"),
        (PRICED | {"pm_cost": 0.0}, "no_optimum", "pm_cost = 0"),
        (PRICED | {"pm_cost": 9.0}, "run_to_failure", "at least as much"),
        (PRICED | {"shape": 1.1, "failure_cost": 2.0}, "run_to_failure", "0.1%"),
        ({"mttf_hours": 100.0}, "run_to_failure", "constant failure rate"),
    ],
)
def test_each_answer_without_an_interval_says_why(cells, status, words):
    answer = ComponentResults(cells).answer()
    assert (answer["status"], answer["interval_hours"]) == (status, None)
    assert words in answer["reason"]


def test_doubtful_wear_out_and_extrapolation_are_said():
    answer = ComponentResults(PRICED, fits=[replace(FIT, longest_age_hours=100.0)]).answer()
    assert answer["is_extrapolated"]
    assert "not established" in answer["reason"]
    assert ComponentResults(PRICED, fits=[FIT]).answer()["is_extrapolated"] is False


def test_profiles_fall_back_to_base():
    profiles = ComponentResults(PRICED, {"scenario": "new", "mttf_hours": 50.0}).profiles
    assert profiles.scenarios() == ["base", "new"]
    assert profiles.get("pump", "new").life.mean == pytest.approx(50)
    assert profiles.get("pump", "other").life.shape == pytest.approx(2.5)
    assert profiles.get("pump").todays_interval_hours == math.inf
    assert profiles.get("fan") is None
