import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from distributed import Client, LocalCluster, SchedulerPlugin

# Dask's profiler and its timers would keep an idle worker busy.
QUIET = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "5s",
}


class KillOnFirstJob(SchedulerPlugin):
    def __init__(self, scheduler, workers):
        self.scheduler, self.workers, self.has_killed = scheduler, workers, False

    def transition(self, key, start, finish, *args, **kwargs):
        if finish == "processing" and not self.has_killed:
            self.has_killed = True
            self.workers[self.scheduler.tasks[key].processing_on.name].kill()


@contextmanager
def two_workers(tmp_path):
    """A scheduler and two worker processes on loopback, each in an empty folder.

    The one that is given the first job is killed.
    """
    with ExitStack() as stack:
        scheduler = LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        client = stack.enter_context(Client(stack.enter_context(scheduler), set_as_default=False))
        workers = {}
        for name in ("first", "second"):
            (tmp_path / name).mkdir()
            options = f"--name {name} --host 127.0.0.1 --no-nanny --no-dashboard --nthreads 1".split()
            options += ["--dashboard-address", "127.0.0.1:0"]
            command = [
                sys.executable,
                "-m",
                "distributed.cli.dask_worker",
                scheduler.scheduler_address,
                *options,
            ]
            workers[name] = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path / name, env=os.environ | QUIET)
            )
            stack.callback(workers[name].kill)
        scheduler.scheduler.add_plugin(KillOnFirstJob(scheduler.scheduler, workers))
        yield client, workers
