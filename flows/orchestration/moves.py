"""The deployments that a project leaves behind when its folder is moved."""

import json
import os
import socket
from contextlib import suppress
from pathlib import Path

from prefect import get_client
from prefect.client.schemas.filters import FlowFilter, FlowFilterName

from flows.orchestration.environment import is_own_server
from flows.orchestration.server import prefect_home
from flows.presentation.console import say
from flows.project import CONFIGURATION_NAME, Project


def _remember_place(project: Project) -> dict[str, str]:
    """Each folder that the project has been scheduled from, with its host. The list moves with it."""
    path = prefect_home(project.output) / "places.json"
    places: dict[str, str] = {}
    with suppress(FileNotFoundError, ValueError):
        places = json.loads(path.read_text())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(places | {str(project.root): socket.gethostname()}, indent=1))
    return places


def pause_former_deployments(project: Project, flow_name: str) -> None:
    """Pauses the deployments of the project's former folders.

    On a shared server, one that may belong to a copy or to another machine is only reported.
    """
    places = _remember_place(project)
    with get_client(sync_client=True) as client:
        for deployment in client.read_deployments(
            flow_filter=FlowFilter(name=FlowFilterName(any_=[flow_name]))
        ):
            folder = str(deployment.parameters.get("folder"))
            if deployment.paused or folder == str(project.root):
                continue
            # Unlike Path.exists, this also says no where the folder is another user's.
            is_gone = not os.path.exists(Path(folder, CONFIGURATION_NAME))  # noqa: PTH110
            # Our own server's database lives in the project, so it came from the same place.
            if is_gone and (is_own_server() or places.get(folder) == socket.gethostname()):
                client.pause_deployment(deployment.id)
                say(f"Paused the deployment '{deployment.name}' of the project's former folder, {folder}.")
            elif is_gone and (folder in places or Path(folder).name == project.root.name):
                say(
                    f"The deployment '{deployment.name}' is still active for {folder}, which is not on this "
                    "machine. If the project has moved from there, pause it in Prefect's UI.",
                    "yellow",
                )
