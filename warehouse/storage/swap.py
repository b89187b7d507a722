"""Putting finished files in place of the published ones."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from warehouse.storage.errors import FileHeldError, WarehouseError

BACKUP_PREFIX = "earlier-"
# Virus scanners and sync clients hold a file for a moment, and a BI refresh for minutes.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS, _LEAST_PATIENCE_SECONDS = 0.05, 5.0, 1.0
_UNDO_SECONDS = 60


def retry_while_held(work: Callable[[], None], seconds: float, on_wait: Callable[[str], object]) -> None:
    """Repeat `work` while another program holds a file, for this long. `on_wait` hears of a longer wait."""
    waited, pause, is_told = 0.0, _FIRST_PAUSE_SECONDS, False
    while True:
        try:
            return work()
        except FileHeldError as error:
            if waited >= max(seconds, _LEAST_PATIENCE_SECONDS):
                raise
            if waited >= _LEAST_PATIENCE_SECONDS and not is_told:
                on_wait(f"Waiting up to {seconds:.0f} s for {error.path} to be closed.")
                is_told = True
        time.sleep(pause)
        waited, pause = waited + pause, min(2 * pause, _LONGEST_PAUSE_SECONDS)


@contextmanager
def naming_if_held(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise FileHeldError(
            path,
            f"{path} cannot be replaced ({error.strerror or error}). Close the program that has it open and "
            "run again. The earlier results are untouched.",
        ) from error


def require_closed(paths: list[Path]) -> None:
    """Windows refuses to rename an open file even to its own name, so this asks and changes nothing."""
    for path in filter(Path.exists, paths):
        with naming_if_held(path):
            path.replace(path)


def _keep(original: Path, backup: Path) -> None:
    backup.unlink(missing_ok=True)
    try:
        backup.hardlink_to(original)
    except OSError:
        shutil.copyfile(original, backup)


def _put_back(published: Path, drafted: Path, backup: Path | None) -> None:
    with naming_if_held(published):
        _keep(published, drafted)
        if backup:
            backup.replace(published)
        else:
            published.unlink()


def swap_in(names: list[Path], draft: Path, output: Path, confirm: Callable[[], None]) -> None:
    """Rename each file from `draft` into `output`, in order, then confirm.

    On a fault, both folders are put back as they were, so the swap can be tried again.
    """
    require_closed([output / name for name in names])
    backups = {
        name: draft / f"{BACKUP_PREFIX}{index}"
        for index, name in enumerate(names)
        if (output / name).exists()
    }
    for name in names:
        with naming_if_held(output / name):
            with (draft / name).open("rb+") as file:
                os.fsync(file.fileno())
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            if name in backups:
                _keep(output / name, backups[name])
    swapped: list[Path] = []
    try:
        for name in names:
            with naming_if_held(output / name):
                (draft / name).replace(output / name)
            swapped.append(name)
        confirm()
    except BaseException:
        _undo(swapped, draft, output, backups)
        raise


def _undo(swapped: list[Path], draft: Path, output: Path, backups: dict[Path, Path]) -> None:
    for name in reversed(swapped):
        put_back = partial(_put_back, output / name, draft / name, backups.get(name))
        try:
            retry_while_held(put_back, _UNDO_SECONDS, on_wait=lambda notice: None)
        except FileHeldError as error:
            raise WarehouseError(
                f"{output / name} was opened in the middle of publishing, and some files are now of the new "
                "run and some of the old. Close the program that has it open and run again."
            ) from error
