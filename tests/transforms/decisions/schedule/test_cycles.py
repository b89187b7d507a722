import numpy as np
import pytest

from transforms.decisions.schedule.cycles import PmCycle, cycle_within
from transforms.decisions.schedule.inspections import Findings
from transforms.decisions.schedule.lines import Place
from transforms.decisions.schedule.rounding import Visit, choose_cycle

MONTHLY = PmCycle(1, "months")


def chosen(size, allowance, longest=np.inf, like=MONTHLY, visits=()):
    cycle, _ = choose_cycle(size, longest, like, visits, lambda x: np.log(x.size / size) ** 2, allowance)
    return cycle.words


def test_a_cycle_is_as_plain_as_its_cost_allows():
    assert [chosen(5200, each) for each in (0.05, 0.001, 0)] == ["6 months", "7 months", "31 weeks"]
    assert chosen(4020, 0.001, like=PmCycle(500, "km")) == "4,000 km"
    assert chosen(5500, 0.05, visits=[Visit(PmCycle(4, "months"), "A")]) == "8 months"
    assert chosen(2800, 0.05, visits=[Visit(PmCycle(1, "years"), "A")]) == "4 months"


def test_no_cycle_passes_its_limit():
    for size in np.geomspace(30, 3e5, 200):
        for like in (MONTHLY, PmCycle(1, "hours")):
            assert cycle_within(size, like).size <= size * (1 + 1e-9)
            assert choose_cycle(size, size, like, [], lambda x: 1 / x.size, 0)[0].size <= size * (1 + 1e-9)


def test_months_are_by_the_calendar_and_hours_are_running_hours():
    pump, truck = Place("c", "A", None, 2190, 4380, "hours", 1), Place("c", "A", None, 8760, 8760, "km", 4)
    assert (pump.age_of(PmCycle(1, "years")), pump.age_of(PmCycle(500, "hours"))) == (2190, 500)
    assert truck.age_of(PmCycle(1000, "miles")) == pytest.approx(1609.344 / 4)
    assert np.isnan(pump.age_of(PmCycle(1000, "km")))


def test_the_gain_from_closer_visits_is_that_of_simulated_defects():
    rng = np.random.default_rng(1)
    arising, delay = rng.random(100_000), rng.exponential(0.4, 100_000)
    found, closer = (int((delay > gap - arising % gap).sum()) for gap in (1, 0.5))
    missed = 100_000 - found
    assert Findings(1, found, missed, missed, 0).extra_finds(0.5) == pytest.approx(closer - found, rel=0.02)
