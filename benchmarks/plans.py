"""A synthetic series plan with 12 intervals, against the plain integer program: python -m benchmarks.plans"""

import argparse
import time

import numpy as np
from scipy import optimize, sparse

from models.life.distribution import Life
from models.maintenance.age_replacement import cost_rate
from models.plans.optimum import Planner
from models.plans.problem import Problem, loss_of
from models.system.solved import System, from_downtime
from models.system.structure import Gate, Structure

INTERVALS = 2190.0 * np.arange(1, 13)
TODAY = 3


def series_problem(count: int) -> Problem:
    generator = np.random.default_rng(1)
    life = Life.weibull(generator.uniform(3e4, 2e5, (count, 1)), generator.uniform(1.05, 2.5, (count, 1)))
    chances = from_downtime(cost_rate(life, INTERVALS, generator.uniform(4, 100, (count, 1)), 0.0))
    system = System(Structure("all", {"all": Gate.any_of(f"unit {number}" for number in range(count))}))
    return Problem(system, np.arange(count), chances, np.tile(87600 / INTERVALS, (count, 1)))


def plain_program(problem: Problem) -> tuple[float, float]:
    """Every unit and interval handed to HiGHS as it stands, to within 0.1%."""
    losses = loss_of(problem.chances)
    one_each = sparse.kron(sparse.eye(len(losses)), np.ones((1, len(INTERVALS))))
    floor = optimize.LinearConstraint(1e6 * losses.ravel() / losses[:, TODAY].sum(), ub=1e6)
    result = optimize.milp(
        problem.prices.ravel(),
        integrality=1,
        bounds=(0, 1),
        constraints=[optimize.LinearConstraint(one_each, 1, 1), floor],
        options={"mip_rel_gap": 1e-3},
    )
    return result.fun, result.mip_dual_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=1000)
    count = parser.parse_args().units
    began = time.process_time()
    problem = series_problem(count)
    optimum = Planner(problem).optimum(problem.loss(np.full(count, TODAY)))
    middle = time.process_time()
    rows = {
        "Meantime": (float(problem.price(optimum.choice)), optimum.lower_bound, middle - began),
        "HiGHS alone": (*plain_program(problem), time.process_time() - middle),
    }
    print(f"| {count:,} units | Tasks | Proved within | CPU s |\n|---|---|---|---|")
    for name, (tasks, bound, seconds) in rows.items():
        print(f"| {name} | {tasks:.3f} | {1 - bound / tasks:.5%} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
