"""A real `meantime schedule`. Its server takes long to start, so all that needs a server shares it."""

import re
import shutil
import signal
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import httpx
import numpy as np
import psutil
import pytest

from benchmarks.fleet import write_fleet
from tests.harness.scheduler import RunningSchedule, chat_server, wait_for
from tests.harness.site import MEANTIME, Site, environment
from warehouse.storage.draft import sole_writer

BLOCKS = '[run]\nnotify = ["mattermost-webhook/gone", "mattermost-webhook/desk"]'
# These services of Prefect's server only feed its UI and automations, and would keep a core busy.
QUIET = {
    f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false"
    for name in ("EVENT_PERSISTER", "TASK_RUN_RECORDER", "TRIGGERS")
}
USERS_FLOW = re.findall(
    r"```python\n(.*?)```", (Path(__file__).parents[3] / "docs/guide/python.md").read_text("utf-8"), re.S
)[0]


CREW_STUDY = """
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


@pytest.fixture(scope="module")
def chat():
    with chat_server() as port_and_messages:
        yield port_and_messages


@pytest.fixture(scope="module")
def scheduler(first_run, chat, tmp_path_factory):
    """A schedule that has missed a night, and whose catch-up run was killed. It must stop cleanly."""
    folder, (port, messages) = tmp_path_factory.mktemp("schedule"), chat
    site, log = Site(shutil.copytree(first_run.root, folder / "plant")), folder / "log"
    site.settings(f"[schedule]\nport = 0\n{BLOCKS}")
    with duckdb.connect(site.warehouse) as connection:
        connection.execute("update audit.runs set started_at = started_at - interval 3 days")
    for package in ("flows", "models"):
        site.write(f"{package}/__init__.py", "raise RuntimeError('not ours')")
    with log.open("w") as file:
        process = subprocess.Popen(
            [MEANTIME, "schedule"],
            cwd=site.root,
            env=environment(PREFECT_RUNNER_POLL_FREQUENCY="1", **QUIET),
            stdout=file,
            stderr=file,
        )
    try:
        # Holding the lock keeps the catch-up run waiting, so that it can be killed at a known point.
        with sole_writer(site.root / "output", on_wait=pytest.fail):
            opening = r"UI: (http://127.0.0.1:\d+)\S+\nNext run.*\n.*missed"
            address = wait_for(lambda: re.search(opening, log.read_text()))[1]
            assert "'mattermost-webhook/desk' will not be told" in log.read_text()
            api = httpx.Client(base_url=f"{address}/api", trust_env=False, timeout=60)
            assert "<html" in api.get(address, follow_redirects=True).text.lower()
            scheduler = RunningSchedule(site, log, api, messages)
            for name in ("gone", "desk"):
                scheduler.save_chat_block(name, port)
            wait_for(lambda: "Wait for another run" in log.read_text())
            [run] = [
                each for each in psutil.Process(process.pid).children() if "prefect.engine" in each.cmdline()
            ]
            run.suspend()
        run.kill()
        wait_for(lambda: site.column("select status from bi.run_status") == ["failed"])
        yield scheduler
    finally:
        process.send_signal(signal.SIGTERM)
        code = process.wait(120)
    assert (code, "Traceback" in log.read_text()) == (0, False), log.read_text()
    with pytest.raises(httpx.ConnectError):
        api.get("/health")


def test_a_killed_run_is_told(scheduler):
    [message] = scheduler.messages
    assert "killed" in message
    said = scheduler.log.read_text()
    assert re.search(r"UTC: The run failed.*killed", said)
    assert "'mattermost-webhook/gone' could not notify: its server answered 404" in said
    assert "s3cret" not in said


def test_the_cron_run_publishes(scheduler):
    site = scheduler.site
    due = min(wait_for(lambda: scheduler.flow_runs("Scheduled")), key=lambda run: run["expected_start_time"])
    assert due["auto_scheduled"]
    # Brought forward, or the test would wait for the night.
    now = {"type": "SCHEDULED", "state_details": {"scheduled_time": datetime.now(UTC).isoformat()}}
    scheduler.call(f"/flow_runs/{due['id']}/set_state", {"state": now, "force": True})
    assert [run["id"] for run in wait_for(lambda: scheduler.flow_runs("Completed"))] == [due["id"]]
    assert site.column("select status from audit.runs order by run_id") == [
        "published",
        "failed",
        "published",
    ]


def test_a_users_own_flow_calls_the_nightly_one(scheduler, published, tmp_path):
    """The flow in the manual, run once as it is and once on a broken export."""
    site = Site(published.settings(BLOCKS).root.rename(tmp_path / "own"))
    script = tmp_path / "users_flow.py"
    script.write_text(
        f"{USERS_FLOW}\nplant_night(Path('own'))\nPath('own/inbox/b.csv').write_text('foo,bar\\n1,2\\n')\n"
        "print('Second night:', plant_night(Path('own'), return_state=True).name)\n"
    )
    done = subprocess.run(
        [sys.executable, script],
        cwd=tmp_path,
        env=environment(**scheduler.client_settings(tmp_path / "home")),
        capture_output=True,
        text=True,
    )
    assert "Run 2 is ready" in done.stdout, done.stderr
    assert "Second night: Failed" in done.stdout
    assert [bool(run["parent_task_run_id"]) for run in scheduler.flow_runs("Failed")].count(True) == 1
    assert site.column("select status from audit.runs order by run_id") == [
        "published",
        "published",
        "failed",
    ]
    _, message = scheduler.messages
    assert "inbox/b.csv" in message


@pytest.fixture
def cluster(tmp_path):
    from tests.harness.cluster import two_workers

    with two_workers(tmp_path) as client_and_workers:
        yield client_and_workers


def test_results_on_dask_equal_a_local_run_even_when_a_worker_is_killed(scheduler, site, cluster, tmp_path):
    client, workers = cluster
    chance = np.random.default_rng(1)
    lives = "".join(f"c{index % 14},{900 * chance.weibull(2):.2f},1\n" for index in range(280))
    write_fleet(site.root, 0.002)
    fleet = (site.root / "meantime.toml").read_text().partition("[[source]]")
    site.write("meantime.toml", CREW_STUDY + "\n" + "".join(fleet[1:]))
    site.write("lives.csv", "component,duration,failed\n" + lives).run()
    local = site.snapshot("core", "results")
    assert all(local["results", name] for name in ("crew_studies", "failure_models", "position_forecasts"))
    shutil.rmtree(site.root / "output")

    site.settings(f'[dask]\naddress = "{client.scheduler.address}"')
    client.wait_for_workers(2, timeout=120)
    # Taken for its own server, so that the run also checks that the workers are on this machine.
    settings = scheduler.client_settings(tmp_path / "home") | {"MEANTIME_OWN_SERVER": "yes"}
    run = site.command("run", env=settings)
    assert (run.returncode, "Traceback" in run.stderr) == (0, False), run.stderr
    assert {each.poll() for each in workers.values()} == {None, -9}
    assert site.snapshot("core", "results") == local
    [jobs_done] = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    assert jobs_done >= 9
