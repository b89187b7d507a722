"""`meantime schedule`."""

import os
import signal
import socket
from contextlib import ExitStack, chdir
from pathlib import Path

from filelock import FileLock, Timeout

from flows.console import say, with_progress
from flows.orchestration.environment import configured_server
from flows.orchestration.server import ServerError, own_server
from flows.project import open_project
from transforms.errors import ConfigurationError

_PREFECTS_PORT = 4200


def _usual_port_if_free() -> int:
    try:
        socket.create_server(("127.0.0.1", _PREFECTS_PORT)).close()
    except OSError:
        return 0
    return _PREFECTS_PORT


def schedule_project(folder: Path, work_pool: str | None) -> None:
    project = open_project(folder)
    if work_pool:
        if not configured_server():
            raise ConfigurationError(
                "--work-pool needs PREFECT_API_URL, set to the server that has the pool."
            )
        from flows.orchestration.deployment import register

        register(project, work_pool)
        return

    home = project.output / ".prefect"
    home.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Prefect imports from the working directory, where a `flows` or `models` folder would shadow ours.
    with ExitStack() as stack, chdir(home):
        try:
            stack.enter_context(FileLock(home / "schedule.lock", blocking=False))
        except Timeout:
            raise ServerError(f"`meantime schedule` is already running for {project.root}.") from None
        os.environ["PYTHONUNBUFFERED"] = "1"
        if not configured_server():
            port = project.configuration.schedule.port
            wait = stack.enter_context(
                own_server(home, _usual_port_if_free() if port is None else port, is_bare=False)
            )
            with_progress("Start Prefect", wait)

        from flows.orchestration.deployment import serve

        serve(project)
    say("Stopped.")
