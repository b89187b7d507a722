"""A real Superset on loopback, from an environment of its own."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
from filelock import FileLock

from tests.harness.scheduler import wait_for

PINS = Path(__file__).parents[1] / "superset.txt"
ENVIRONMENT = Path(sys.prefix) / "superset"
VISITOR = Path(__file__).with_name("superset_visitor.py")
PATIENCE_SECONDS = 1200

_SETTINGS = """
SECRET_KEY = {key!r}
SQLALCHEMY_DATABASE_URI = {store!r}
# A busy machine must only make the test slow.
SQLALCHEMY_ENGINE_OPTIONS = {{"connect_args": {{"timeout": 300}}}}
SUPERSET_WEBSERVER_TIMEOUT = 600
RATELIMIT_ENABLED = False
"""
# One process does what would be three commands, since each start takes as long as their work.
_SET_UP = """
import sys
from flask_migrate import upgrade
from superset import appbuilder, db, security_manager as users
from superset.app import create_app

with create_app().app_context():
    upgrade()
    appbuilder.add_permissions(update_perms=True)
    users.sync_role_definitions()
    assert users.add_user("admin", "A", "B", "admin@example.org", users.find_role("Admin"), sys.argv[1])
    db.session.commit()
"""


def _call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


def install_superset():
    """Gives the environment's Python. It is kept, and made again when the pins change."""
    python, installed = ENVIRONMENT / "bin" / "python", ENVIRONMENT / "installed.txt"
    with FileLock(ENVIRONMENT.with_suffix(".lock")):
        if not (installed.exists() and installed.read_text() == PINS.read_text()):
            _call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
            _call(python, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "-r", PINS)
            shutil.copy(PINS, installed)
    return python


@contextmanager
def _process_group(command, **options):
    """On leaving, it ends the process and all that the process has started."""
    process = subprocess.Popen(command, start_new_session=True, **options)
    try:
        yield process
    finally:
        for ending in (signal.SIGINT, signal.SIGKILL):
            with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                os.killpg(process.pid, ending)
                process.wait(5)


@dataclass
class RunningSuperset:
    python: Path
    home: Path
    address: str
    password: str
    pid: int

    @contextmanager
    def _client(self):
        with httpx.Client(
            base_url=f"{self.address}/api/v1", timeout=PATIENCE_SECONDS, trust_env=False
        ) as api:
            login = {"username": "admin", "password": self.password, "provider": "db"}
            token = api.post("/security/login", json=login).raise_for_status().json()["access_token"]
            api.headers["Authorization"] = f"Bearer {token}"
            api.headers["X-CSRFToken"] = api.get("/security/csrf_token/").json()["result"]
            yield api

    def import_bundle(self, path, password=None):
        """As the Import button does. Gives Superset's response."""
        passwords = json.dumps({"databases/meantime.yaml": password} if password else {})
        with self._client() as api:
            return api.post(
                "/dashboard/import/",
                files={"formData": (path.name, path.read_bytes())},
                data={"overwrite": "true", "passwords": passwords},
                headers={"Accept": "application/json"},
            )

    def visit(self, dashboard_uuid, *views):
        """What Chromium was sent and showed in each view of the dashboard. The visitor lists their keys."""
        plan, seen = self.home / "plan.json", self.home / "seen.json"
        target = {"address": self.address, "password": self.password, "dashboard": dashboard_uuid}
        browser = shutil.which("chromium") or shutil.which("chromium-browser")
        plan.write_text(json.dumps(target | {"browser": browser, "views": views}))
        # Isolated, or this folder's superset.py and site.py would hide the real ones.
        command = [self.python, "-I", VISITOR, plan, seen]
        with _process_group(command, stderr=subprocess.PIPE, text=True) as visitor:
            complaint = visitor.communicate(timeout=PATIENCE_SECONDS)[1]
        assert visitor.returncode == 0, complaint
        return json.loads(seen.read_text())


@contextmanager
def running_superset(home):
    python, password, log = install_superset(), secrets.token_hex(), home / "log"
    settings = home / "superset_config.py"
    settings.write_text(_SETTINGS.format(key=secrets.token_hex(), store=f"sqlite:///{home}/superset.db"))
    own = {"SUPERSET_HOME": str(home), "SUPERSET_CONFIG_PATH": str(settings)}
    # Only what Superset imports is compiled, and kept for its next start.
    place = {"cwd": home, "env": os.environ | own | {"PYTHONDONTWRITEBYTECODE": ""}}
    _call(python, "-c", _SET_UP, password, **place)
    # The server inherits the socket, so no other process can take the port in between.
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("w") as output:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        serve = [
            python,
            "-m",
            "gunicorn",
            f"--bind=fd://{listener.fileno()}",
            "--threads=4",
            "--timeout=0",
            "--no-control-socket",
        ]
        streams = {"pass_fds": [listener.fileno()], "stdout": output, "stderr": output}
        with _process_group([*serve, "superset.app:create_app()"], **streams, **place) as server:

            def is_up():
                assert server.poll() is None, log.read_text()
                with suppress(httpx.TransportError):
                    return httpx.get(f"{address}/health", trust_env=False).is_success

            wait_for(is_up, PATIENCE_SECONDS)
            yield RunningSuperset(python, home, address, password, server.pid)
