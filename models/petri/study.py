"""Everything that is measured of a user's own net."""

from dataclasses import dataclass

from models.petri.compiler import compile_net
from models.petri.net import Net
from models.petri.plan import Plan
from models.petri.replication import Moments, Summary, summarise_part
from models.petri.simulation import simulate


@dataclass(frozen=True)
class NetJob:
    net: Net
    plan: Plan
    part: range
    threads: int | None = None


def run_net(job: NetJob) -> Summary:
    """Places, transitions, rewards and conditions are in the net's order."""
    compiled, horizon = compile_net(job.net, job.plan), job.plan.horizon_hours

    def summarise(replications: range) -> Summary:
        block = simulate(compiled, replications)
        return {
            "mean_tokens": Moments.of(block.token_hours / horizon),
            "final_tokens": Moments.of(block.final_tokens),
            "firings_per_hour": Moments.of(block.firings / horizon),
            "total": Moments.of(block.rewards),
            "availability": Moments.of(1 - (block.lost_hours / horizon).clip(max=1)),
            "reliability": Moments.of(block.is_intact),
            "availability_curves": Moments.of_successes(block.holding_curves, len(replications)),
            "reliability_curves": Moments.of_successes(block.intact_curves, len(replications)),
        }

    return summarise_part(summarise, job.part, job.threads)
