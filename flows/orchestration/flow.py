"""The nightly run as a Prefect flow, with one task for each step."""

from collections.abc import Callable

import httpx
from prefect import flow, get_client, task
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from flows.nightly import Outcome, run_nightly
from flows.orchestration.server import ServerError
from flows.project import Project
from flows.steps import Result, Runner

FLOW_NAME = "meantime-nightly"
_DRAIN_SECONDS = 10


def _as_tasks(runner: Runner) -> Runner:
    def run(name: str, work: Callable[[], Result], /) -> Result:
        # Results stay out of Prefect's hands, which would walk through every frame to track it.
        results: list[Result] = []

        @task(name=name, cache_policy=NO_CACHE, persist_result=False)
        def step() -> None:
            results.append(runner(name, work))

        step()
        return results[-1]

    return run


def require_server() -> None:
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            address = httpx.URL(client.api_url).copy_with(username=None, password=None)
            raise ServerError(
                f"The Prefect server at {address} does not answer ({type(error).__name__}). Start it, "
                "correct or unset PREFECT_API_URL, or pass --no-prefect."
            )


def run_as_flow(project: Project, runner: Runner) -> Outcome:
    outcomes: list[Outcome] = []

    @flow(name=FLOW_NAME, persist_result=False)
    def nightly(folder: str) -> None:
        outcomes.append(run_nightly(project, _as_tasks(runner)))

    require_server()
    try:
        nightly(str(project.root))
    finally:
        # Sent now, since our own server is gone by the time that Python exits.
        APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
        EventsWorker.drain_all(timeout=_DRAIN_SECONDS)
    return outcomes[-1]
