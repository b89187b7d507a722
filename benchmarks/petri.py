"""The net engine against SimPy on the 16-cell tower, and its cost as units and replications grow.

Run as `python -m benchmarks.petri`. Rounds alternate, and the best of each is kept.
"""

import random
import time
import tracemalloc
from collections.abc import Callable, Iterator

import simpy

from models.crews.net import UNITS_UP, Bank, Option, crew_net
from models.crews.simulation import CrewJob, CrewModel, run_crews
from models.life.distribution import Life
from models.petri.compiler import compile_net
from models.petri.plan import Plan
from models.petri.replication import Summary, combined, parts_of
from models.petri.simulation import simulate

YEAR = 8760.0
ROUNDS = 5
DELAYS = {
    "to_alarm": Life.weibull(1840, 1.24),
    "alarm_to_failure": Life.weibull(292, 1.08),
    "repair": Life.lognormal(4.78, 0.87),
    "planned_repair": Life.lognormal(4.56, 0.87),
}


def simpy_year(draws: random.Random) -> float:
    """The tower's availability over one year, with three crews that serve in order of alarm."""
    clock = simpy.Environment()
    crews = simpy.Resource(clock, capacity=3)
    hours, up, since = [0.0] * 17, 16, 0.0

    def change(by: int) -> None:
        nonlocal up, since
        hours[up] += clock.now - since
        up, since = up + by, clock.now

    def cell() -> Iterator[simpy.Event]:
        while True:
            yield clock.timeout(draws.weibullvariate(1840, 1.24))
            with crews.request() as turn:
                yield turn | clock.timeout(draws.weibullvariate(292, 1.08))
                is_planned = turn.triggered
                change(-1)
                if not is_planned:
                    yield turn
                yield clock.timeout(draws.lognormvariate(4.56 if is_planned else 4.78, 0.87))
            change(1)

    for _ in range(16):
        clock.process(cell())
    clock.run(until=YEAR)
    change(0)
    return sum(hours[13:]) / YEAR


def tower(years: int, threads: int | None) -> Summary:
    model = CrewModel(Bank(16, 13, DELAYS), (Option(3, "first_come"),), Plan(YEAR, years, "benchmark"))
    return combined(run_crews(CrewJob(model, part, threads)) for part in parts_of(years))


def best_times(works: list[Callable[[], object]]) -> list[tuple[float, float]]:
    """The least wall and CPU seconds of each piece of work."""
    seen: list[list[tuple[float, float]]] = [[] for _ in works]
    for _ in range(ROUNDS):
        for work, times in zip(works, seen, strict=True):
            wall, cpu = time.perf_counter(), time.process_time()
            work()
            times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return [(min(wall for wall, _ in times), min(cpu for _, cpu in times)) for times in seen]


def against_simpy() -> None:
    draws = random.Random(1)
    runs = {
        "SimPy": (400, lambda: sum(simpy_year(draws) for _ in range(400)) / 400),
        "Meantime, one thread": (18_000, lambda: tower(18_000, 1)["availability"].mean[0]),
        "Meantime, all cores": (18_000, lambda: tower(18_000, None)["availability"].mean[0]),
    }
    times = best_times([work for _, work in runs.values()])
    each = [(wall / years, cpu / years) for (years, _), (wall, cpu) in zip(runs.values(), times, strict=True)]
    print("| Simulator | Availability | Wall µs a year | CPU µs a year | Wall ratio | CPU ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    for (name, (_, work)), (wall, cpu) in zip(runs.items(), each, strict=True):
        ratios = f"{each[0][0] / wall:.0f} | {each[0][1] / cpu:.0f}"
        print(f"| {name} | {work():.3f} | {wall * 1e6:.1f} | {cpu * 1e6:.1f} | {ratios} |")


def by_units() -> None:
    print("\n| Units | Crews | CPU ns a firing | Against 16 units |\n|--:|--:|--:|--:|")
    for crews_in_16 in (3, 1):
        sizes = [(units, round(units * crews_in_16 / 16)) for units in (16, 100, 500)]
        works, firings = [], []
        for units, crews in sizes:
            net = crew_net(Bank(units, units * 13 // 16, DELAYS), Option(crews, "keep_required"))
            plan, years = Plan(YEAR, 64_000 // units, "benchmark"), range(64_000 // units)
            firings.append(simulate(compile_net(net, plan), years).firings.sum())
            compiled = compile_net(net, plan, (UNITS_UP, units))
            works.append(lambda compiled=compiled, years=years: simulate(compiled, years))
        costs = [cpu / count for (_, cpu), count in zip(best_times(works), firings, strict=True)]
        for (units, crews), cost in zip(sizes, costs, strict=True):
            print(f"| {units} | {crews} | {cost * 1e9:.0f} | {cost / costs[0]:.2f} |")


def by_replications() -> None:
    print("\n| Replications | Peak MB allocated |\n|--:|--:|")
    for years in (20_000, 200_000):
        tracemalloc.start()
        tower(years, None)
        print(f"| {years:,} | {tracemalloc.get_traced_memory()[1] / 1e6:.1f} |")
        tracemalloc.stop()


if __name__ == "__main__":
    tower(100, 1)
    against_simpy()
    by_units()
    by_replications()
