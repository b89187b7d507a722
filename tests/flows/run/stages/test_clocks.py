"""Running hours, calendar time and other units, across the studies."""

import math
from datetime import datetime

import pytest

from flows.run.stages.systems import plan_maintenance

PRICES = {"failure_cost": 9000.0, "pm_cost": 700.0, "mttr_hours": 60.0, "pm_hours": 4.0}
STUDIES = """
[system.s]
blocks.all.series = ["fan", "seal", "valve"]
[plan.p]
system = "s"
horizon = "5 years"
objective = "cost"
target_availability = 0.5
intervals = ["6 months", "12 months", "never"]
allowed.seal = {intervals}
fixed.valve = "9 months"
[comparison.c]
system = "s"
horizon = "4 years"
first_task = "8 h"
step = "6 months"
[crew_study.k]
component = "seal"
units = 6
required = 5
crews = [1, 2]
replications = 100
crew_cost_per_year = 300
downtime_cost_per_hour = {hourly}
"""


def restated(studied, running_share):
    """One plant, with two lives stated in hours of which this share of the calendar passes."""
    clock = {"operating_hours_per_year": 8760 * running_share}
    sheet = [
        {"component": "fan", "scale_hours": 30_000.0, "shape": 2.5} | PRICES,
        {"component": "seal", "scale_hours": 20_000 * running_share, "shape": 3.0} | PRICES | clock,
        {"component": "valve", "scale_hours": 50_000 * running_share, "shape": 4.0} | PRICES | clock,
    ]
    answers = {"failure_mode": "leak", "is_hidden": False, "consequence": "economic"}
    modes = [
        answers | {"component": "seal", "pf_interval_hours": 2000 * running_share, "check_cost": 5.0},
        answers | {"component": "valve", "max_interval_hours": 8760.0},
    ]
    intervals = [f"{hours * running_share} h" for hours in (4000, 8000, 16000)]
    return studied(STUDIES.format(intervals=intervals, hourly=100 / running_share), sheet, modes)


def near(value):
    return pytest.approx(value, rel=1e-4) if isinstance(value, float) else value


@pytest.mark.slow
def test_every_study_gives_the_same_answer_in_running_hours_and_in_calendar_time(studied):
    running, calendar = restated(studied, 0.25), restated(studied, 1.0)
    for table, *columns in [
        ("action_list", "component", "task", "check_calendar_hours", "current_cost_per_year"),
        ("rcm_tasks", "component", "task", "calendar_hours", "failures_per_year"),
        ("rcm_costs", "component", "recommended_cost_per_year"),
        ("systems", "availability", "reliability"),
        ("plans", "method", "tasks", "cost", "availability"),
        ("plan_items", "method", "unit", "calendar_hours", "tasks", "cost"),
        ("programs", "program", "availability", "failures", "cost", "is_within_limits"),
        ("program_stops", "program", "ends_at_hours", "unit"),
        ("crew_studies", "crews", "is_recommended", "availability", "cost_per_year", "from_new_availability"),
    ]:
        expected = calendar.rows(table, *columns)
        assert expected, table
        assert running.rows(table, *columns) == [tuple(map(near, row)) for row in expected], table


def test_a_package_of_unlike_paces_is_renewed_together(studied):
    life = {"scale_hours": 20_000.0, "shape": 3.0} | PRICES
    found = studied(
        """
        system.s.blocks.all.series = ["fan", "seal"]
        [plan.p]
        system = "s"
        horizon = "4 years"
        target_availability = 0.5
        intervals = ["12 months"]
        packages.both = ["all"]
        """,
        [{"component": "fan"} | life, {"component": "seal", "operating_hours_per_year": 2000.0} | life],
    )
    assert found.rows("plan_items", "interval_hours", "calendar_hours", "tasks", method="optimal") == [
        pytest.approx((8760, 8760, 2)),
        pytest.approx((2000, 8760, 2)),
    ]
    repairs = 60 / (20_000 * math.gamma(4 / 3))
    today = pytest.approx(1 / (1 + repairs) / (1 + repairs * 2000 / 8760), rel=1e-9)
    assert found.value("plans", "availability", method="current") == today
    assert found.value("systems", "availability") == today


@pytest.mark.parametrize(
    ("cells", "step"),
    [({}, 336), ({"can_fail_at_rest": False}, 43_800), ({"mttf_hours": 20_000.0, "shape": 3.0}, 336)],
)
def test_an_idle_unit_is_tested_on_the_calendar_unless_it_fails_only_while_running(studied, cells, step):
    diesel = {"component": "diesel", "mttf_hours": 20_000.0, "operating_hours_per_year": 52.0} | PRICES
    mode = {"component": "diesel", "failure_mode": "no start", "is_hidden": True, "consequence": "safety"}
    # A test every 403 h leaves a mean life of 20,000 h failed 1% of the time.
    assert studied("", [diesel], [mode | cells]).rows("rcm_tasks", "task", "calendar_hours") == [
        ("function_test", step)
    ]


def test_ages_of_unknown_use_get_no_calendar_interval_or_yearly_figure(studied):
    answers = {"component": "tyre", "is_hidden": False, "consequence": "economic"}
    found = studied(
        """
        system.s.blocks.all.series = ["tyre"]
        plan.p = { system = "s", horizon = "1 year", intervals = ["never"] }
        comparison.c = { system = "s", horizon = "1 year", first_task = "1 h" }
        crew_study.k = { component = "tyre", units = 2, required = 1 }
        """,
        [{"component": "tyre", "scale_hours": 60_000.0, "shape": 4.0} | PRICES],
        [
            answers | {"failure_mode": "worn", "max_interval_hours": 8760.0},
            answers | {"failure_mode": "valve", "is_hidden": True, "consequence": "mission"},
        ],
        [{"component": "tyre", "age_unit": "km"}],
    )
    assert found.said("study_failed").count("Give use_per_year") == 3
    assert set(found.rows("rcm_tasks", "calendar_hours", "failures_per_year", "missing")) == {
        (None, None, "use_per_year")
    }
    assert found.rows("rcm_schedule", "task") == found.rows("pareto", "component") == []
    assert found.value("rcm_items", "target_step") is None
    assert found.value("rcm_costs", "recommended_cost_per_year") is None


def test_a_standby_falls_due_at_its_own_pace_and_by_its_legal_date(site):
    site.write("components.csv", "component,scale_hours,shape,mttr_hours\npump,9000,3,10\nfan,9000,3,10\n")
    site.write(
        "assets.csv",
        "asset_id,asset_class,installed_at,operating_hours_per_year\n"
        "P1,pump,2024-01-01,8000\nP2,pump,2024-01-01,400\nF1,fan,2024-01-01,\nF2,fan,2024-01-01,\n",
    )
    site.write(
        "modes.csv",
        "component,failure_mode,is_hidden,consequence,max_interval_hours\npump,leak,no,economic,17520\n",
    )
    site.write("orders.csv", "asset_id,work_type,occurred_at\nP1,inspection,2024-01-05\n")
    kinds = {
        "components": "components",
        "assets": "assets",
        "failure_modes": "modes",
        "work_orders": "orders",
    }
    sources = "".join(f'[[source]]\nkind = "{kind}"\nfiles = "{name}.csv"\n' for kind, name in kinds.items())
    site.write(
        "meantime.toml",
        f"""plant = {{ history_start = 2024-01-01, as_of = 2024-02-01 }}\n{sources}
        [system.s]
        units = {{ P1 = "pump", P2 = "pump", F1 = "fan", F2 = "fan" }}
        blocks = {{ all.series = ["p", "f"], p.standby = ["P1", "P2"], f.standby = ["F1", "F2"] }}
        [plan.p]
        system = "s"
        horizon = "1 year"
        target_availability = 0.5
        intervals = ["4380 h"]
        """,
    )
    due = dict(site.compute(through=plan_maintenance).rows("select asset_id, due_at from results.next_due"))
    days = {asset: (at - datetime(2024, 1, 1)).total_seconds() / 86_400 for asset, at in due.items()}
    assert days == pytest.approx({"F1": 365, "F2": 365, "P1": 365 * 4380 / 8000, "P2": 730}, abs=0.01)
