import pytest

from models.petri.plan import Plan
from models.petri.replication import combined, parts_of
from models.petri.study import NetJob, run_net


@pytest.fixture
def run():
    def run(net, horizon=10.0, replications=2, threads=1, **limits):
        plan = Plan(horizon, replications, "test", **limits)
        return combined(run_net(NetJob(net, plan, part, threads)) for part in parts_of(replications))

    return run
