"""The nightly run as a Prefect flow, with one task for each step."""

from contextlib import nullcontext, suppress
from datetime import UTC
from pathlib import Path
from typing import Any

import httpx
from prefect import Flow, State, flow, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Completed

from flows.nightly import run_nightly
from flows.orchestration.cluster import on_cluster
from flows.orchestration.notifications import log_failure, tell_of_failure
from flows.orchestration.tasks import as_task
from flows.presentation.summary import show_outcome
from flows.project import open_project
from flows.run.clock import utc_now
from flows.run.failures import failure_message
from flows.run.run_log import KILLED, last_start
from transforms.common.executors import in_turn


def _deployed_run() -> FlowRun | None:
    """This run, if a schedule or a worker started it, and not a command or a user's own flow."""
    context = FlowRunContext.get()
    flow_run = context.flow_run if context else None
    return flow_run if flow_run and flow_run.deployment_id else None


def _is_overtaken(flow_run: FlowRun | None, output: Path) -> bool:
    """Whether a run began after this one fell due, as when several nights were missed."""
    if flow_run is None or flow_run.expected_start_time is None:
        return False
    began = last_start(output)
    return began is not None and began.replace(tzinfo=UTC) >= flow_run.expected_start_time


def tell_of_interruption(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Report an interrupted run.

    If the run's process is gone, Prefect calls this from the one that started it.
    """
    message = f"{KILLED} {state.message or ''}".strip()
    log_failure(message)
    # That process saw the run last before it began.
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        flow_run = client.read_flow_run(flow_run.id)
    began = (flow_run.start_time or state.timestamp).astimezone(UTC).replace(tzinfo=None)
    parameters = flow_run.parameters
    tell_of_failure(Path(parameters["folder"]), began, message, parameters.get("notify") or ())


@flow(
    name="meantime-nightly",
    persist_result=False,
    on_crashed=[tell_of_interruption],
    on_cancellation=[tell_of_interruption],
)
def nightly(
    folder: str | Path, as_of: str | None = None, notify: list[str] | None = None
) -> int | State[None]:
    """Turns a project's exports into published results. Call it from a flow of your own, or deploy it.

    Args:
        folder: The project folder, which holds `meantime.toml`.
        as_of: A date such as "2024-12-31", at which the history ends. By default it is used whole.
        notify: The notification blocks to tell of a failure if the project's settings cannot be read.

    Returns:
        The number of the published run, which is `run_id` in the tables. A failed run raises its error,
        and leaves the earlier results in place.
    """
    began, deployed_run = utc_now(), _deployed_run()
    try:
        project = open_project(Path(folder), as_of)
        if as_of is None and _is_overtaken(deployed_run, project.output):
            return Completed(name="Skipped", message="A later run has already covered this one.")
        dask = project.configuration.dask
        with on_cluster(dask) if dask else nullcontext(in_turn) as executor:
            outcome = run_nightly(project, as_task, spread=executor)
        show_outcome(project, outcome)
    except Exception as error:
        message = failure_message(error)
        # Any other caller gets the error itself, and shows it.
        if deployed_run:
            log_failure(message)
        tell_of_failure(Path(folder), began, message, notify or ())
        raise
    return outcome.run_id
