import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from distributed import Client, LocalCluster

SETTINGS = """
[[source]]
kind = "lifetimes"
files = "lives.csv"

[crew_study.bank]
component = "c0"
units = 6
required = 4
crews = [1, 2]
repair = { distribution = "lognormal", mu = 3, sigma = 0.5 }
replications = 2000
sensitivity_replications = 100
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback, each worker in an empty folder of its own."""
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
            workers[name] = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name))
            stack.callback(workers[name].kill)
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def test_results_equal_a_local_run_even_when_a_worker_is_killed(site, cluster):
    client, workers = cluster
    chance = np.random.default_rng(1)
    lives = "".join(f"c{index % 14},{900 * chance.weibull(2):.2f},1\n" for index in range(280))
    site.write("meantime.toml", SETTINGS).write("lives.csv", "component,duration,failed\n" + lives).run()
    local = site.snapshot("results")
    assert local["results", "crew_studies"]
    shutil.rmtree(site.root / "output")

    site.settings(f'[dask]\naddress = "{client.scheduler.address}"')
    second = next(
        address for address, each in client.scheduler_info()["workers"].items() if each["name"] == "second"
    )
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(site.command, "run")
        while not client.processing().get(second):
            assert not run.done(), run.result().stderr
            time.sleep(0.02)
        workers["second"].kill()
    assert (run.result().returncode, "Traceback" in run.result().stderr) == (0, False), run.result().stderr
    assert site.snapshot("results") == local
    [jobs_done] = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    assert jobs_done >= 4
