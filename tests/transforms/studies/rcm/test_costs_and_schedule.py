import math

import pytest
from scipy import integrate, stats

RATES = {
    "labour_cost_per_hour": 500,
    "crew_size": 4,
    "logistic_share": 0.15,
    "production_loss_per_hour": 25_000,
}
RATES |= {"operating_hours_per_year": 7200}
HEADER = {"mttf_hours": 95_714.0, "mttr_hours": 34.005, "part_cost": 200_000.0}
WORN = {"scale_hours": 20_000.0, "shape": 3.0, "failure_cost": 1e4, "pm_cost": 1e3, "mttr_hours": 10.0}
WORN |= {"pm_hours": 2.0}
ECONOMIC = {"is_hidden": False, "consequence": "economic"}
POSITION = {"clock": "calendar", "is_in_service": True, "failures": 0, "replacements": 0}
LIFE = stats.weibull_min(3, scale=20_000)


def yearly(age, per_failure, per_visit):
    return (
        8760 * (per_failure * LIFE.cdf(age) + per_visit * LIFE.sf(age)) / integrate.quad(LIFE.sf, 0, age)[0]
    )


def test_equation_4_on_the_paper_s_header_with_planned_time_from_the_delays(study):
    delays = {"maintenance_delay_hours": 3.0, "supply_delay_hours": 5.005}
    found = study([HEADER | delays], costs=RATES, rcm=None)
    row, failures = found.row("rcm_costs"), (7200 - 34.005) / 95_714
    assert row["corrective_cost_per_year"] == pytest.approx(85_959.52, abs=0.01)
    parts = [
        row[f"scheduled_{part}_cost_per_year"] for part in ("labour", "part", "logistic", "production_loss")
    ]
    assert parts == pytest.approx([failures * each for each in (26 * 2000, 200_000, 30_000, 26 * 25_000)])
    assert sum(parts) == pytest.approx(row["scheduled_cost_per_year"])
    assert found.row("components")["pm_hours_source"] == "delays"
    assert (row["recommended_task"], row["saving_per_year"]) == ("run_to_failure", 0)


@pytest.mark.parametrize(
    ("cells", "costs", "hours", "source"),
    [
        ({"pm_hours": 7.0, "supply_delay_hours": 4.0}, {}, 7, "sheet"),
        ({"supply_delay_hours": 4.005}, {"maintenance_delay_hours": "1 day", "pm_hours": 1}, 6, "delays"),
        ({}, {"supply_delay_hours": 4.005}, 30, "delays"),
        ({}, {"supply_delay_hours": 4, "pm_hours": 1}, 1, "settings"),
        ({"supply_delay_hours": 40.0}, {}, None, None),
    ],
)
def test_where_the_planned_time_comes_from(study, cells, costs, hours, source):
    row = study([HEADER | cells], costs=costs, rcm=None).row("components")
    assert (row["pm_hours"], row["pm_hours_source"]) == (pytest.approx(hours), source)
    assert ("leave nothing" in (row["cost_note"] or "")) == (hours is None)


def test_a_project_that_has_not_asked_gets_costs_and_no_findings(study):
    found = study([WORN, {"component": "unknown"}], positions=[POSITION] * 3, rcm=None)
    row = found.row("rcm_costs", component="pump")
    assert row["recommended_cost_per_year"] == pytest.approx(
        3 * yearly(row["recommended_interval_hours"], 1e4, 1e3)
    )
    assert (row["corrective_unsplit_cost_per_year"], row["corrective_labour_cost_per_year"]) == (
        row["corrective_cost_per_year"],
        None,
    )
    assert "life model" in found.row("rcm_costs", component="unknown")["reason"]
    assert found.rows("pareto")
    assert [row["code"] for row in found.rows("findings")] == ["no_life_model"]
    assert found.rows("rcm_tasks") == []


def test_two_modes_share_one_renewal_whose_extra_visits_are_paid_for(study):
    modes = [ECONOMIC, ECONOMIC | {"failure_mode": "worn", "is_restorable": True}]
    found = study([WORN | {"crew_size": 2.0}], modes, positions=[POSITION] * 3)
    job, cost = found.row("rcm_schedule"), found.row("rcm_costs")
    assert (job["task"], job["failure_modes"], job["labour_hours"]) == (
        "scheduled_replacement",
        "leak; worn",
        4,
    )
    assert job["jobs_per_year"] == pytest.approx(3 * yearly(13_140, 0, 1))
    assert cost["recommended_cost_per_year"] == pytest.approx(3 * yearly(13_140, 1e4, 1e3))
    assert cost["current_cost_per_year"] == pytest.approx(3 * 8760 * 1e4 / LIFE.mean())
    assert cost["recommended_cost_per_year"] > cost["scheduled_cost_per_year"]


def test_jobs_are_packaged_by_asset_class_and_step_in_every_scenario(study):
    sheet = [WORN | {"component": name} for name in ("pump/seal", "pump/bearing", "fan/belt")]
    sheet.append({"component": "pump/seal", "scenario": "better", "scale_hours": 40_000.0})
    check = {"component": "fan/belt", "pf_interval_hours": 1500.0, "check_cost": 1.0}
    found = study(
        sheet,
        [ECONOMIC | {"component": "pump/seal"}, ECONOMIC | {"component": "pump/bearing"}, ECONOMIC | check],
    )
    packages = found.rows("rcm_packages")
    assert [(row["scenario"], row["package"], row["tasks"], row["labour_hours"]) for row in packages] == [
        ("base", "fan, every month", 1, None),
        ("base", "pump, every 18 months", 2, 4),
        ("better", "fan, every month", 1, None),
        ("better", "pump, every 18 months", 1, 2),
        ("better", "pump, every 3 years", 1, 2),
    ]
    assert "no labour hours" in packages[0]["reason"]


def test_before_and_after_by_component_and_for_the_plant(study):
    random = {"mttf_hours": 8760.0, "mttr_hours": 40.0, "failure_cost": 100.0}
    better = {"scenario": "better", "mttf_hours": 17_520.0, "mttr_hours": 10.0}
    found = study([random, better, random | {"component": "fan"}, {"component": "unknown"}], rcm=None)
    pump, plant = (found.row("rcm_comparisons", level=level) for level in ("component", "plant"))
    figures = [
        pump[f"{name}_{side}"] for name in ("reliability", "availability") for side in ("before", "after")
    ]
    assert figures == pytest.approx([math.exp(-1), math.exp(-0.5), 8760 / 8800, 17_520 / 17_530])
    assert [plant["cost_per_year_before"], plant["saving_per_year"]] == pytest.approx([200, 50])
    assert "1 component(s) have no cost" in plant["reason"]


@pytest.mark.parametrize(("shape", "hours", "step"), [(1.0, 28_352, "4 years"), (0.493, 3826, "6 months")])
def test_patil_s_table_4_needs_a_falling_failure_rate_for_the_header(study, shape, hours, step):
    header = {"mttf_hours": 98_553.91, "shape": shape, "operating_hours_per_year": 7200.0}
    item = study([header]).row("rcm_items")
    assert (item["target_age_hours"], item["target_step"]) == (pytest.approx(hours, rel=0.005), step)
