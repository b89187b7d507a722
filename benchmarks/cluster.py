"""How a run's CPU time divides between the flow and a Dask cluster on this machine."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.runs import ENVIRONMENT, Cost, run

_WORKERS = 2
_WORKER = (
    "-P -m distributed.cli.dask_worker --host 127.0.0.1 --no-nanny --no-dashboard "
    "--dashboard-address 127.0.0.1:0 --nthreads 1 --memory-limit 0"
)


def run_on_cluster(folder: Path, program: Path) -> tuple[Cost, float]:
    """The run's cost, and the workers' share of all CPU time, with the scheduler's and Prefect's."""
    from distributed import Client, LocalCluster

    settings = folder / "meantime.toml"
    with ExitStack() as stack:
        cluster: Any = LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")  # type: ignore[no-untyped-call]
        client: Any = stack.enter_context(Client(stack.enter_context(cluster)))  # type: ignore[no-untyped-call]
        command = [str(program.with_name("python")), *_WORKER.split(), cluster.scheduler_address]
        for _ in range(_WORKERS):
            worker = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stderr=subprocess.DEVNULL)
            stack.callback(stack.enter_context(worker).kill)
        client.wait_for_workers(_WORKERS, timeout=120)
        local = settings.read_text()
        stack.callback(settings.write_text, local)
        settings.write_text(f'{local}\n[dask]\naddress = "{cluster.scheduler_address}"\n')

        def spent() -> tuple[float, float]:
            return sum(client.run(time.process_time).values()), time.process_time()

        before, cost, after = spent(), run(folder, program=program), spent()
    workers, scheduler = (end - start for start, end in zip(before, after, strict=True))
    return cost, workers / (workers + scheduler + cost.cpu_seconds)
