"""Redundancy and proof tests, in the action list, plans and programs."""

import itertools
import math

import pytest
from scipy import integrate

PUMP = {"component": "pump", "scale_hours": 15_000.0, "shape": 2.5, "mttr_hours": 24.0, "pm_hours": 4.0}
PUMP |= {"part_cost": 6000.0}
COSTS = "costs = { labour_cost_per_hour = 60, production_loss_per_hour = %d }\n"
PAIR = '[system.s]\nunits.pump = { component = "pump", count = 2 }\nblocks.all.%s = ["pump"]\n'
PLAN = """
[plan.p]
system = "s"
horizon = "5 years"
objective = "cost"
target_availability = 0
intervals = ["4000 h", "8000 h", "never"]
"""


@pytest.mark.parametrize(
    ("system", "task"),
    [
        (PAIR % "series", "age_replacement"),
        (PAIR % "standby", "run_to_failure"),
        (PAIR % "parallel", "run_to_failure"),
        (PAIR % "parallel" + "common_cause.pump.beta = 0.5", "age_replacement"),
        (PAIR % "parallel" + '[system.t]\nblocks.all.series = ["pump"]', "age_replacement"),
    ],
)
def test_the_action_list_prices_lost_production_by_the_system_s_downtime(studied, system, task):
    found = studied(COSTS % 5000 + system, [PUMP])
    assert found.value("action_list", "task") == task
    assert ("Others cover for it" in found.value("action_list", "reason")) == ("series" not in system)


def per_hour(interval, failure, planned):
    uptime = integrate.quad(lambda age: math.exp(-((age / 15_000) ** 2.5)), 0, min(interval, 1e5))[0]
    surviving = math.exp(-((interval / 15_000) ** 2.5))
    return (failure * (1 - surviving) + planned * surviving) / uptime


@pytest.mark.parametrize("loss", [5000, 2_000_000])
def test_a_plan_for_a_parallel_pair_and_a_unit_in_series_matches_enumeration(studied, loss):
    system = (
        PAIR.replace("all", "pair") % "parallel" + 'units.main = "main"\nblocks.all.series = ["pair", "main"]'
    )
    found = studied(COSTS % loss + system + PLAN, [PUMP, PUMP | {"component": "main"}])

    def cost(*intervals):
        one, other, main = (per_hour(each, 24, 4) for each in intervals)
        both = one / (1 + one) * other / (1 + other)
        return 43_800 * (sum(per_hour(each, 7440, 6240) for each in intervals) + loss * (main + both))

    least = min(cost(*each) for each in itertools.product((4000, 8000, math.inf), repeat=3))
    assert found.value("plans", "cost", method="current") == pytest.approx(cost(*[math.inf] * 3))
    assert found.rows("plans", "cost", "lower_bound", method="optimal") == [pytest.approx((least, least))]


def test_a_program_ages_a_standby_pair_in_turn_and_charges_only_their_joint_outage(studied):
    comparison = '[comparison.c]\nsystem = "s"\nhorizon = "5 years"\nprogram.no_stops.stops = {}'
    pump = PUMP | {"shape": 1.0, "scale_hours": 1000.0}
    found = studied(COSTS % 5000 + PAIR % "standby" + comparison, [pump])
    # One pump runs at a time. With d = MTTR / MTTF, both are down d² / 2 for each 1 + d that they are not.
    outage = 43_800 * 0.024**2 / 2 / 1.024
    assert found.rows("programs", "failures", "repair_hours", "cost") == [
        pytest.approx((43.8, outage, 43.8 * 7440 + 5000 * outage))
    ]


def test_a_proof_tested_component_is_never_left_to_run_to_failure(studied):
    system = (
        '[system.s]\nunits.v = { component = "valve", proof_test = "6 months" }\nblocks.all.series = ["v"]'
    )
    found = studied(system, [{"component": "valve", "mttf_hours": 1e6}])
    assert found.rows("action_list", "task", "advice", "check_calendar_hours") == [
        ("function_test", "Keep testing its function every 6 months", 4380)
    ]
