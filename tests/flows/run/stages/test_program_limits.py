import pytest

ROPE = {"component": "rope", "scale_hours": 90_000.0, "shape": 3.0, "mttr_hours": 8.0}
ROPE |= {"failure_cost": 2000.0, "pm_cost": 1500.0}
LAW = {"component": "rope", "failure_mode": "worn", "is_hidden": False, "consequence": "economic"}
LAW |= {"max_interval_hours": 8760.0}
COMPARISON = """
system.s.blocks.all.series = ["rope"]
[comparison.c]
system = "s"
horizon = "%s"
first_task = "8 h"
step = "%s"
"""


@pytest.mark.parametrize("years", [3, 12])
def test_every_strategy_keeps_within_a_limit_and_having_no_stops_is_ruled_out(studied, years):
    found = studied(COMPARISON % (f"{years} years", "6 months"), [ROPE], [LAW])
    assert found.rows("programs", "program", is_within_limits=False) == [("no_stops",)]
    assert found.rows("program_stops", "ends_at_hours", program="optimal") == [
        (8760.0 * year,) for year in range(1, years)
    ]
    assert "must be renewed within 1 year" in found.value("programs", "reason", program="no_stops")
    assert "plans no renewal" in found.value("programs", "departure", program="no_stops")
    assert found.value("programs", "departure", program="optimal") is None


def test_a_step_longer_than_the_limit_is_a_warning(studied):
    found = studied(COMPARISON % ("4 years", "2 years"), [ROPE], [LAW])
    assert found.rows("programs", "program", is_within_limits=True) == []
    assert "Shorten step" in found.said("program_passes_limit")


def test_a_doubtful_model_is_named_in_each_row(studied):
    rope = {"component": "rope", "mttf_hours": 9000.0, "mttr_hours": 8.0, "current_interval_hours": 4000.0}
    found = studied(COMPARISON % ("1 year", "6 months"), [rope])
    assert "provisional for 'rope'" in found.said("program_on_doubtful_model")
    assert all("too thin" in reason for (reason,) in found.rows("programs", "reason"))
