"""The nightly run as a Prefect flow, with one task for each step."""

from collections.abc import Sequence
from contextlib import nullcontext
from datetime import UTC
from pathlib import Path

import httpx
from prefect import flow, get_client
from prefect.blocks.core import Block
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.states import Completed

from flows.console import say
from flows.nightly import run_nightly
from flows.orchestration.cluster import on_cluster
from flows.orchestration.server import ServerError
from flows.orchestration.tasks import as_task
from flows.project import open_project
from flows.run_log import last_start
from flows.summary import show_outcome
from transforms.spread import in_turn

_DRAIN_SECONDS = 10


def _is_overtaken(output: Path) -> bool:
    """Whether a run began after this one fell due, as when several nights were missed."""
    context = FlowRunContext.get()
    flow_run = context.flow_run if context else None
    if flow_run is None or flow_run.deployment_id is None or flow_run.expected_start_time is None:
        return False
    began = last_start(output)
    return began is not None and began.replace(tzinfo=UTC) >= flow_run.expected_start_time


def _notify(blocks: Sequence[str], folder: str, error: Exception) -> None:
    for slug in blocks:
        try:
            block = Block.load(slug)
            block.notify(f"{folder}: {error}", subject="Meantime's run failed")  # type: ignore[union-attr]
        except Exception as fault:
            # Only its type is shown, since the message may hold the block's secret address.
            say(f"The block '{slug}' could not notify ({type(fault).__name__}).", "red", is_error=True)


@flow(name="meantime-nightly", persist_result=False)
def nightly(folder: str, as_of: str | None = None, notify: list[str] | None = None) -> State[None] | None:
    """Turns a project's exports into published results. `notify` serves if its settings cannot be read."""
    blocks: Sequence[str] = notify or ()
    try:
        project = open_project(Path(folder), as_of)
        blocks = project.configuration.run.notify
        if as_of is None and _is_overtaken(project.output):
            return Completed(name="Skipped", message="A later run has already covered this one.")
        dask = project.configuration.dask
        with on_cluster(dask) if dask else nullcontext(in_turn) as spread:
            show_outcome(project, run_nightly(project, as_task, spread=spread))
    except Exception as error:
        _notify(blocks, folder, error)
        raise
    return None


def server_address() -> str:
    """The API's address, without credentials, once the server has answered."""
    with get_client(sync_client=True) as client:
        address = str(httpx.URL(client.api_url).copy_with(username=None, password=None)).rstrip("/")
        if error := client.api_healthcheck():
            raise ServerError(
                f"The Prefect server at {address} does not answer ({type(error).__name__}). Start it, "
                "or correct or unset PREFECT_API_URL."
            )
    return address


def run_now(root: Path, as_of: str | None) -> None:
    server_address()
    try:
        nightly(str(root), as_of)
    finally:
        # Sent now, since our own server is gone by the time that Python exits.
        APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
        EventsWorker.drain_all(timeout=_DRAIN_SECONDS)
