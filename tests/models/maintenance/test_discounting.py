import numpy as np
import pytest

from models.failure.cycles import ProcessCycles
from models.failure.process import FailureProcess, Repair
from models.life.distribution import Life
from models.maintenance.age_replacement import cost_rate
from models.maintenance.optimum import best_cost_interval
from models.maintenance.policy import MaintenancePolicy


def test_age_replacement_has_the_optimum_that_relife_gives():
    life = Life.weibull(81.4432, 3.46597)
    best = best_cost_interval(life, 11.0, 3.0, discount_rate=0.04)
    assert best == pytest.approx(59.198, rel=1e-3)
    assert cost_rate(life, best, 11.0, 3.0, 0.04) == pytest.approx(0.035023, rel=1e-4)


def test_overhaul_under_minimal_repair_has_the_optimum_that_relife_gives():
    cycles = ProcessCycles(FailureProcess(Life.weibull(10, 2.5), repair=Repair(0.0, 200.0)), 0.04)
    ages = np.linspace(15, 20, 501)
    costs = MaintenancePolicy(ages).rates(cycles).cost_rate([2.0], 10.0)
    assert (ages[costs.argmin()], costs.min()) == pytest.approx((17.820, 0.78938), rel=1e-3)
