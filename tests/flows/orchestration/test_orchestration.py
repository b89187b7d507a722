"""The decisions around a scheduled run, which need no running Prefect server."""

import json
import os
import socket
import threading
import urllib.request
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from unittest.mock import create_autospec, patch

import httpx
import pytest

from flows.orchestration.environment import (
    bypass_proxies_for_loopback,
    configured_server,
    prepare_environment,
)
from flows.orchestration.errors import ServerError
from flows.project import open_project
from flows.run.failures import failure_message
from transforms.errors import ConfigurationError
from warehouse.storage.draft import sole_writer


@pytest.fixture(autouse=True)
def private_prefect(monkeypatch, tmp_path):
    prepare_environment()
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name in ("PREFECT_API_URL", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def client(monkeypatch):
    """A stand-in with the signatures of Prefect's client."""
    from prefect.client.orchestration import SyncPrefectClient

    stand_in = create_autospec(SyncPrefectClient, instance=True)
    for module in ("moves", "deployment", "flow"):
        monkeypatch.setattr(f"flows.orchestration.{module}.get_client", lambda **_: nullcontext(stand_in))
    return stand_in


def test_the_next_run_follows_the_time_zone_and_a_missed_one_is_noticed(published):
    from flows.orchestration.deployment import has_missed_a_run, next_run

    project = open_project(published.settings('[schedule]\ncron = "0 2 * * *"\ntimezone = "Asia/Tokyo"').root)
    assert next_run(project, datetime(2025, 1, 1, tzinfo=UTC)) == datetime(2025, 1, 1, 17, tzinfo=UTC)
    began = published.column("select started_at from audit.runs")[0].replace(tzinfo=UTC)
    assert not has_missed_a_run(project, began)
    assert has_missed_a_run(project, began + timedelta(days=1))


def test_a_schedule_is_announced_as_prefect_runs_it_or_refused(pumps):
    from flows.orchestration.deployment import next_run

    def announced(cron):
        pumps.write("meantime.toml", f'[schedule]\ncron = "{cron}"\ntimezone = "UTC"')
        return next_run(open_project(pumps.root), datetime(2027, 1, 5, 12, tzinfo=UTC))

    # Prefect takes odd days or weekdays, and Debian's cron odd days that are weekdays.
    assert announced("0 2 */2 * 1-5") == datetime(2027, 1, 6, 2, tzinfo=UTC)
    for cron, words in {"0 0 2 * * *": "six fields", "0 2 LW * *": "Prefect cannot run"}.items():
        with pytest.raises(ConfigurationError, match=words):
            announced(cron)


def test_our_own_server_leaves_the_systems_proxy_on_for_other_hosts(monkeypatch):
    of_system = {"https": "http://proxy.example.com:8080"}
    monkeypatch.setattr(
        urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or of_system
    )
    others = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    with patch.dict(os.environ, others, clear=True):
        bypass_proxies_for_loopback()
        assert urllib.request.getproxies()["https"] == of_system["https"]
        assert urllib.request.proxy_bypass_environment("127.0.0.1")
        assert not urllib.request.proxy_bypass_environment("chat.example.com")


def test_an_overtaken_run_is_skipped_and_a_failed_one_is_logged(published, monkeypatch, capsys):
    from flows.orchestration import flow

    run = SimpleNamespace(deployment_id=1, expected_start_time=datetime(2020, 1, 1, tzinfo=UTC))
    monkeypatch.setattr(flow.FlowRunContext, "get", lambda: SimpleNamespace(flow_run=run))
    assert flow.nightly.fn(published.root).name == "Skipped"
    with pytest.raises(ConfigurationError):
        flow.nightly.fn(published.settings("[plnt]").root)
    assert "UTC: The run failed" in (said := capsys.readouterr().err)
    assert "plnt" in said
    assert published.column("select status from audit.runs order by run_id") == ["published", "failed"]


def test_a_run_that_died_with_its_scheduler_is_told_unless_it_still_runs(published, client):
    from flows.orchestration.deployment import close_abandoned_runs

    run = SimpleNamespace(id=7, start_time=datetime.now(UTC), parameters={"folder": str(published.root)})
    client.read_flow_runs.return_value, client.read_flow_run.return_value = [run], run
    project, deployment = open_project(published.root), "0" * 32
    with sole_writer(project.output, on_wait=pytest.fail):
        close_abandoned_runs(project, deployment)
    client.set_flow_run_state.assert_not_called()
    close_abandoned_runs(project, deployment)
    assert client.set_flow_run_state.call_args.args[1].is_crashed()
    assert "scheduler went down" in published.column("select error from bi.run_status")[0]


@pytest.mark.parametrize(("is_own", "paused"), [(False, ["moved"]), (True, ["moved", "abroad", "other"])])
def test_only_a_deployment_that_a_move_left_behind_is_paused(
    pumps, client, tmp_path, monkeypatch, capsys, is_own, paused
):
    from flows.orchestration import moves

    monkeypatch.setattr(moves, "is_own_server", lambda: is_own)
    folders = {name: str(tmp_path / name) for name in ("moved", "abroad", "other", "original", "plant")}
    pumps.write("../original/meantime.toml", "")
    places = dict.fromkeys((folders["moved"], folders["original"]), socket.gethostname())
    pumps.write("output/.prefect/places.json", json.dumps(places | {folders["abroad"]: "another-host"}))
    client.read_deployments.return_value = [
        SimpleNamespace(id=name, name=name, paused=False, parameters={"folder": folder})
        for name, folder in folders.items()
    ]
    moves.pause_former_deployments(open_project(pumps.root), "meantime-nightly")
    assert [call.args[0] for call in client.pause_deployment.call_args_list] == paused
    assert ("'abroad' is still active" in capsys.readouterr().out) != is_own
    assert folders["plant"] in json.loads((pumps.root / "output/.prefect/places.json").read_text())


def test_the_server_is_taken_from_a_profile_unless_the_variable_overrides_it(tmp_path, monkeypatch):
    assert configured_server() is None
    profile = 'active = "works"\n[profiles.works]\nPREFECT_API_URL = "http://127.0.0.1:9/api"\n'
    (tmp_path / "profiles.toml").write_text(profile)
    assert configured_server() == "http://127.0.0.1:9/api"
    monkeypatch.setenv("PREFECT_API_URL", "")
    assert configured_server() is None


def test_refused_credentials_are_named_as_such():
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from flows.orchestration.connection import check_server

    class Guarded(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path.endswith("/health") else 401)
            self.end_headers()

        do_POST = do_GET  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Guarded) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        address = f"127.0.0.1:{server.server_port}/api"
        with (
            temporary_settings({PREFECT_API_URL: f"http://me:s3cret@{address}"}),
            pytest.raises(httpx.HTTPError) as caught,
        ):
            check_server()
        server.shutdown()
    message = failure_message(caught.value)
    assert f"at http://{address} refused the credentials (401" in message
    assert "fault in Meantime" not in message


def test_a_damaged_database_is_replaced_once_and_a_busy_one_is_left_alone(tmp_path, monkeypatch):
    from flows.orchestration import server

    homes = []

    def start(home, port, *, is_bare):
        def wait():
            if (home / "prefect.db").exists():
                raise ServerError("did not start")

        homes.append(home)
        return nullcontext(wait)

    monkeypatch.setattr(server, "own_server", start)
    monkeypatch.setenv("PREFECT_LOGGING_TO_API_ENABLED", "false")
    kept = tmp_path / "output/.prefect/runs"
    kept.mkdir(parents=True)
    (kept / "prefect.db").write_text("garbage")
    with (
        server.server_for_one_run(tmp_path / "output") as wait,
        server.server_for_one_run(tmp_path / "output"),
    ):
        wait()
    assert [home == kept for home in homes] == [True, False, True]
