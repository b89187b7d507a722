"""`meantime run`. The heavy imports wait until Prefect's server is starting beside them."""

from contextlib import nullcontext
from pathlib import Path

from flows.console import say, with_progress
from flows.orchestration.server import server_for_one_run


def run_project(folder: Path, as_of: str | None, *, use_prefect: bool) -> None:
    with server_for_one_run() if use_prefect else nullcontext() as wait_for_server:
        from flows.nightly import run_nightly
        from flows.project import open_project
        from flows.summary import show_outcome

        project = open_project(folder, as_of)
        if wait_for_server:
            from flows.orchestration.flow import run_now

            with_progress("Start Prefect", wait_for_server)
            run_now(project.root, as_of)
        else:
            if project.configuration.dask:
                say("Without Prefect, [dask] is not used: all work is done here.", is_error=True)
            show_outcome(project, run_nightly(project, with_progress))
