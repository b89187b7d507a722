import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import duckdb
import httpx
import pytest

from flows.orchestration.environment import prepare_environment
from flows.project import open_project


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)
    return found


def date_runs_back(site, days):
    with duckdb.connect(site.warehouse) as connection:
        connection.execute(f"update audit.runs set started_at = started_at - interval {days} days")


@pytest.fixture
def webhook():
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", received
        server.shutdown()


def test_the_next_run_follows_the_time_zone_and_a_missed_one_is_noticed(pumps):
    prepare_environment()
    from flows.orchestration.deployment import has_missed_a_run, next_run

    project = open_project(pumps.settings('[schedule]\ncron = "0 2 * * *"\ntimezone = "Asia/Tokyo"').root)
    assert next_run(project, datetime(2025, 1, 1, tzinfo=UTC)) == datetime(2025, 1, 1, 17, tzinfo=UTC)
    now = datetime.now(UTC)
    pumps.run()
    assert not has_missed_a_run(project, now)
    date_runs_back(pumps, 2)
    assert has_missed_a_run(project, now)


def test_a_schedule_fires_catches_up_once_notifies_and_stops(pumps, webhook, tmp_path):
    """One long test, since a server takes long to start."""
    pumps.run()
    date_runs_back(pumps, 3)
    pumps.settings('[schedule]\ncron = "* * * * *"\nport = 0\n[run]\nnotify = ["custom-webhook/desk"]')
    for package in ("flows", "models"):
        pumps.write(f"{package}/__init__.py", "raise RuntimeError('not ours')")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    log = tmp_path / "log"
    with log.open("w") as file:
        scheduler = subprocess.Popen(
            [Path(sys.executable).with_name("meantime"), "schedule"],
            cwd=pumps.root,
            env=environment
            | {"PREFECT_RUNNER_POLL_FREQUENCY": "2", "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "3"},
            stdout=file,
            stderr=file,
        )
    try:
        said = wait_for(
            lambda: re.search(r"UI: (http://127.0.0.1:\d+)\S+/(\S+)\nNext run.*\n.*missed", log.read_text())
        )
        address, deployment = said.groups()
        api = httpx.Client(base_url=f"{address}/api", trust_env=False, timeout=60)
        assert "<html" in api.get(address, follow_redirects=True).text.lower()

        def post(path, body=None):
            """The server answers 503 while its database is busy, and expects another try."""

            def answer():
                response = api.post(path, json=body)
                return response.status_code != 503 and response

            return wait_for(answer).raise_for_status().json()

        def flow_runs(state):
            return [run for run in post("/flow_runs/filter") if run["state_name"] == state]

        wait_for(lambda: flow_runs("Completed"))
        yesterday = (datetime.now(UTC) - timedelta(days=1)).isoformat()
        missed = {"type": "SCHEDULED", "state_details": {"scheduled_time": yesterday}}
        post(f"/deployments/{deployment}/create_flow_run", {"state": missed})
        wait_for(
            lambda: any(run["expected_start_time"][:10] == yesterday[:10] for run in flow_runs("Skipped"))
        )
        wait_for(lambda: any(run["auto_scheduled"] for run in flow_runs("Completed")))
        assert pumps.column("select count(*) from audit.runs where status = 'published'")[0] >= 3

        url, received = webhook
        save_block = (
            "from prefect.blocks.notifications import CustomWebhookNotificationBlock as Hook; "
            f"Hook(name='desk', url='{url}', json_data={{'text': '{{{{body}}}}'}}).save('desk')"
        )
        on_server = {"PREFECT_API_URL": f"{address}/api", "PREFECT_HOME": str(tmp_path), "DO_NOT_TRACK": "1"}
        subprocess.run([sys.executable, "-c", save_block], env=environment | on_server, check=True)
        pumps.write("inbox/empty.csv", "")
        assert pumps.command("run", env=on_server).returncode == 1
        assert "inbox/empty.csv" in received[0]["text"]
        assert flow_runs("Failed")
    finally:
        scheduler.send_signal(signal.SIGTERM)
        code = scheduler.wait(120)
    assert (code, "Traceback" in log.read_text()) == (0, False), log.read_text()
    with pytest.raises(httpx.ConnectError):
        api.get("/health")
