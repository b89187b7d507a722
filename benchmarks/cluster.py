"""How a run's CPU time divides between the flow and a Dask cluster on this machine."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.runs import ENVIRONMENT, Cost, run

_WORKERS = 2
_ON_LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
_SCHEDULER = f"-P -m distributed.cli.dask_scheduler --port 0 {_ON_LOOPBACK}"
_WORKER = f"-P -m distributed.cli.dask_worker --no-nanny --nthreads 1 --memory-limit 0 {_ON_LOOPBACK}"


def run_on_cluster(folder: Path, program: Path) -> tuple[Cost, float]:
    """The run's cost, and the workers' share of all CPU time, with the scheduler's and Prefect's."""
    import distributed

    settings, meeting_place = folder / "meantime.toml", folder / "scheduler.json"
    meeting_place.unlink(missing_ok=True)
    connect: Any = distributed.Client
    with ExitStack() as stack:
        # The scheduler unpacks the jobs, so it too needs the program's own code.
        for role in (_SCHEDULER, *[_WORKER] * _WORKERS):
            command = [str(program.with_name("python")), *role.split(), f"--scheduler-file={meeting_place}"]
            process = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stderr=subprocess.DEVNULL)
            stack.callback(stack.enter_context(process).kill)
        client = stack.enter_context(connect(scheduler_file=str(meeting_place), timeout=120))
        client.wait_for_workers(_WORKERS, timeout=120)
        local = settings.read_text()
        stack.callback(settings.write_text, local)
        settings.write_text(f'{local}\n[dask]\naddress = "{client.scheduler.address}"\n')

        def spent() -> tuple[float, float]:
            workers = client.run(lambda: time.process_time())
            return sum(workers.values()), client.run_on_scheduler(lambda: time.process_time())

        before, cost, after = spent(), run(folder, program=program), spent()
    workers, scheduler = (end - start for start, end in zip(before, after, strict=True))
    return cost, workers / (workers + scheduler + cost.cpu_seconds)
