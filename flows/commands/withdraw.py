"""`meantime withdraw`."""

from pathlib import Path

from flows.console import say, with_progress
from flows.nightly import run_nightly
from flows.project import open_project
from flows.summary import show_outcome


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
