"""`meantime run` and `meantime withdraw`."""

from pathlib import Path

from flows.console import say, with_progress
from flows.nightly import run_nightly
from flows.orchestration.server import server_for_one_run
from flows.project import open_project
from flows.summary import show_outcome


def run_project(folder: Path, as_of: str | None, *, use_prefect: bool) -> None:
    project = open_project(folder, as_of)
    if not use_prefect:
        if project.configuration.dask:
            say("Without Prefect, [dask] is not used: all work is done here.", is_error=True)
        show_outcome(project, run_nightly(project, with_progress))
        return
    with server_for_one_run() as wait_for_server:
        from flows.orchestration.flow import run_now

        with_progress("Start Prefect", wait_for_server)
        run_now(project.root, as_of)


def withdraw_file(folder: Path, file: str, hash_prefix: str, *, is_withdrawn: bool) -> None:
    project = open_project(folder)
    # The file may be named from the working directory, or from the project as audit.files has it.
    path = Path(file).resolve()
    name = (path.relative_to(project.root) if path.is_relative_to(project.root) else Path(file)).as_posix()
    outcome = run_nightly(
        project, with_progress, lambda archive: archive.set_withdrawn(name, hash_prefix, is_withdrawn)
    )
    say(f"{name} is {'withdrawn; its raw rows are kept' if is_withdrawn else 'in use again'}.")
    show_outcome(project, outcome)
