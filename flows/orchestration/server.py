"""A Prefect server on loopback, for users who have none."""

import os
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.orchestration.environment import bypass_proxies_for_loopback, configured_server, use_own_server

_START_SECONDS = 300
_STOP_SECONDS = 10

# A server for one run needs no UI, no background services and no catalogue of blocks.
_BARE = {
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


class ServerError(Exception):
    """Prefect's server, or Dask's, cannot be started or used."""


@contextmanager
def own_server(home: Path, port: int = 0, *, is_bare: bool) -> Iterator[Callable[[], None]]:
    """Starts a server and points this process at it. Call what it yields to wait until the server answers."""
    home.mkdir(parents=True, exist_ok=True)
    bypass_proxies_for_loopback()
    os.environ["PREFECT_HOME"] = str(home)
    database = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home / 'prefect.db'}"}
    # The UI is unpacked at start, by default into the installation, which may be read-only.
    interface = {
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
    log_path = home / "server.log"
    with log_path.open("wb") as log:
        # -P keeps a `flows` or `models` folder in the working directory from shadowing ours.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.orchestration.server_process", str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env={**os.environ, **database, **(_BARE if is_bare else interface)},
            start_new_session=True,
        )

    def failure() -> ServerError:
        last_words = log_path.read_text(errors="replace").strip().splitlines()[-1:]
        return ServerError(f"Prefect's server did not start: {''.join(last_words) or 'it gave no answer'}.")

    def wait() -> None:
        try:
            urllib.request.urlopen(f"{configured_server()}/health", timeout=_START_SECONDS).close()
        except OSError:
            raise failure() from None

    with process:
        try:
            bound_port = process.stdout.readline().strip() if process.stdout else b""
            if not bound_port:
                process.wait()
                raise failure()
            use_own_server(f"http://127.0.0.1:{int(bound_port)}/api")
            yield wait
        finally:
            try:
                process.communicate(timeout=0 if is_bare else _STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def server_for_one_run() -> Iterator[Callable[[], None]]:
    if configured_server():
        yield lambda: None
        return
    with (
        tempfile.TemporaryDirectory(prefix="meantime-prefect-", ignore_cleanup_errors=True) as home,
        own_server(Path(home), is_bare=True) as wait,
    ):
        yield wait
