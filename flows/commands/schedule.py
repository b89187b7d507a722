"""`meantime schedule`."""

import os
import signal
from contextlib import chdir
from pathlib import Path

from filelock import FileLock, Timeout

from flows.orchestration.environment import configured_server
from flows.orchestration.errors import ServerError
from flows.orchestration.server import own_server, prefect_home, until_exit
from flows.presentation.console import say, with_progress
from flows.project import open_project
from transforms.errors import ConfigurationError


def schedule_project(folder: Path, work_pool: str | None) -> None:
    project = open_project(folder)
    if work_pool:
        if not configured_server():
            raise ConfigurationError(
                "--work-pool needs the server that has the pool. Set PREFECT_API_URL, in the environment or "
                "your Prefect profile."
            )
        from flows.orchestration.deployment import register

        register(project, work_pool)
        return

    home = prefect_home(project.output)
    home.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    stack = until_exit()
    try:
        stack.enter_context(FileLock(home / "schedule.lock", blocking=False))
    except Timeout:
        raise ServerError(f"`meantime schedule` is already running for {project.root}.") from None
    os.environ["PYTHONUNBUFFERED"] = "1"
    wait = None
    if not configured_server():
        wait = stack.enter_context(own_server(home, project.configuration.schedule.port, is_bare=False))

    # Prefect reads its settings on import, and some may be in the working directory.
    from flows.orchestration.deployment import serve

    if wait:
        with_progress("Start Prefect", wait)
    # It also imports runs from there, where a `flows` or `models` folder would shadow ours.
    with chdir(home):
        serve(project)
    say("Stopped.")
