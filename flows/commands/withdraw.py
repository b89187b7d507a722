"""`meantime withdraw`."""

from pathlib import Path

from flows.ingest.archive import Archive, opening_archive
from flows.ingest.names import matches, readable_name
from flows.nightly import Amendment, run_nightly
from flows.presentation.console import say, with_progress
from flows.presentation.summary import show_outcome
from flows.project import Project, open_project
from transforms.errors import ConfigurationError, InputError
from transforms.inputs.sources.words import first_few
from warehouse.storage.draft import drafting, sole_writer
from warehouse.storage.writer import writing


def withdraw_file(folder: Path, file: str, hash_prefix: str, *, is_withdrawn: bool) -> None:
    project = open_project(folder)
    # The file may be named from the working directory, or from the project as audit.files has it.
    path = Path(file).resolve()
    name = (path.relative_to(project.root) if path.is_relative_to(project.root) else Path(file)).as_posix()
    name = readable_name(name)
    subject = f"The version {hash_prefix} of {name}" if hash_prefix else name
    done = f"{subject} is {'withdrawn; its raw rows are kept' if is_withdrawn else 'in use again'}."

    others: set[str] = set()

    def amend(archive: Archive) -> None:
        chosen = archive.state.set_withdrawn(name, hash_prefix, is_withdrawn)
        others.update(load.file for load in chosen if not matches(load.file, [name]))

    try:
        outcome = run_nightly(project, with_progress, amend)
    except (ConfigurationError, InputError):
        # Otherwise two unreadable versions would each keep the other from being withdrawn.
        if is_withdrawn and _amend_alone(project, amend):
            say(f"{done} The results stay as they were until this is put right:", is_error=True)
        raise
    say(done)
    if others:
        say(f"That holds under its other names too: {first_few(sorted(others))}.")
    show_outcome(project, outcome)


def _amend_alone(project: Project, amend: Amendment) -> bool:
    """Store the amendment without a run. False if it names nothing that has been loaded."""
    with sole_writer(project.output, on_wait=lambda: None), drafting(project.output) as draft:
        with writing(draft.store) as writer, opening_archive(project.output, draft.store, writer) as archive:
            try:
                amend(archive)
            except ConfigurationError:
                return False
            archive.save()
            writer.finish()
        draft.publish()
    return True
