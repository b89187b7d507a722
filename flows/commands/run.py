"""`meantime run`. The heavy imports wait until Prefect's server is starting beside them."""

from pathlib import Path

from flows.orchestration.server import AwaitServer, server_for_one_run, until_exit
from flows.presentation.console import say, with_progress
from flows.run import second_process
from flows.run.clock import utc_now


def run_project(folder: Path, as_of: str | None, *, use_prefect: bool) -> None:
    began = utc_now()
    root = (folder.parent if folder.is_file() else folder).resolve()
    if not use_prefect:
        second_process.start_if_needed_before(root / "output")
    try:
        # No output folder is made for a path that is no project.
        needs_server = use_prefect and (root / "meantime.toml").is_file()
        wait = until_exit().enter_context(server_for_one_run(root / "output")) if needs_server else None
        _run(folder, as_of, wait)
    except Exception as error:
        from flows.run.failures import failure_message
        from flows.run.run_log import record_failure

        # A mistyped --as-of is no failure of the nightly run.
        if as_of is None:
            record_failure(root, began, failure_message(error))
        raise


def _run(folder: Path, as_of: str | None, wait_for_server: AwaitServer | None) -> None:
    from flows.nightly import run_nightly
    from flows.presentation.summary import show_outcome
    from flows.project import open_project

    project = open_project(folder, as_of)
    if wait_for_server:
        from flows.orchestration.connection import check_server
        from flows.orchestration.flow import nightly

        with_progress("Start Prefect", wait_for_server)
        check_server()
        nightly(str(project.root), as_of)
    else:
        if project.configuration.dask:
            say("Without Prefect, [dask] is not used: all work is done here.", is_error=True)
        show_outcome(project, run_nightly(project, with_progress))
