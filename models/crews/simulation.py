"""Simulating every option of a crew study on the same random numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from models.arrays import Array
from models.crews.net import UNITS_UP, Bank, Option, crew_net
from models.petri.compiler import compile_net
from models.petri.plan import Plan
from models.petri.replication import Moments, Summary, summarise_part
from models.petri.simulation import ReplicationBlock, simulate

_HOURS_PER_YEAR = 8760.0


@dataclass(frozen=True)
class CostItem:
    """A price on each crew, on each hour by the number of units up (from 0), or on a result of the run."""

    price: float
    per_crew_year: float = 0.0
    per_year: float = 0.0
    per_hour: tuple[float, ...] = ()
    per_result: str | None = None


@dataclass(frozen=True)
class CrewModel:
    bank: Bank
    options: tuple[Option, ...]
    plan: Plan
    costs: Mapping[str, CostItem] = field(default_factory=dict)


@dataclass(frozen=True)
class CrewJob:
    model: CrewModel
    part: range
    threads: int | None = None


def run_crews(job: CrewJob) -> Summary:
    """The first axis of every entry is the option.

    `cost_gaps[a, b]` and `availability_gaps[a, b]` are a's result less b's, paired by replication.
    """
    model, tallied = job.model, (UNITS_UP, job.model.bank.units)
    nets = [compile_net(crew_net(model.bank, option), model.plan, tallied) for option in model.options]

    def summarise(replications: range) -> Summary:
        blocks = [simulate(net, replications) for net in nets]
        each = [_results(model, option, block) for option, block in zip(model.options, blocks, strict=True)]
        results = {name: np.stack([option[name] for option in each], axis=1) for name in each[0]}
        for name, gaps in (("cost_per_year", "cost_gaps"), ("availability", "availability_gaps")):
            results[gaps] = results[name][:, :, None] - results[name][:, None, :]
        curves = {
            "availability_curve": np.array([block.holding_curves[0] for block in blocks]),
            "reliability_curve": np.array([block.intact_curves[0] for block in blocks]),
        }
        return {name: Moments.of(values) for name, values in results.items()} | {
            name: Moments.of_successes(counts, len(replications)) for name, counts in curves.items()
        }

    return summarise_part(summarise, job.part, job.threads)


def _results(model: CrewModel, option: Option, block: ReplicationBlock) -> dict[str, Array]:
    horizon = model.plan.horizon_hours
    years = horizon / _HOURS_PER_YEAR
    crew_hours, waiting_hours, jobs, planned, corrective, stock_out_hours = block.rewards.T
    results = {
        "availability": 1 - (block.lost_hours[:, 0] / horizon).clip(max=1),
        "reliability": block.is_intact[:, 0],
        "crew_utilisation": (crew_hours / (option.crews * horizon)).clip(0, 1),
        "waiting_hours_per_year": waiting_hours / years,
        "jobs_per_year": jobs / years,
        "planned_repairs_per_year": planned / years,
        "corrective_repairs_per_year": corrective / years,
        "stock_out_share": (stock_out_hours / horizon).clip(max=1),
        "level_hours": block.level_hours,
    }
    quantities = np.zeros((len(jobs), len(model.costs)))
    for quantity, item in zip(quantities.T, model.costs.values(), strict=True):
        quantity += item.per_year + item.per_crew_year * option.crews
        if item.per_hour:
            quantity += (block.level_hours * item.per_hour).sum(axis=1) / years
        if item.per_result:
            quantity += results[item.per_result]
    cost = (quantities * [item.price for item in model.costs.values()]).sum(axis=1)
    return results | {"quantities": quantities, "cost_per_year": cost}
