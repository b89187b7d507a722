"""Putting finished files in place of the published ones."""

import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from warehouse.storage.errors import WarehouseBusyError

# Virus scanners and sync clients hold a file for a moment.
_PAUSES_SECONDS = (0.05, 0.2, 0.75)


def _rename(source: Path, target: Path) -> None:
    for pause in (*_PAUSES_SECONDS, None):
        try:
            source.replace(target)
        except PermissionError as error:
            if pause is None:
                raise WarehouseBusyError(
                    f"{target} cannot be replaced ({error.strerror or error}). Close the program that has "
                    "it open and run again. The earlier results are untouched."
                ) from error
            time.sleep(pause)
        else:
            return


def _keep(original: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(original)
    except OSError:
        shutil.copyfile(original, backup)


def swap_in(names: list[Path], draft: Path, output: Path, confirm: Callable[[], None]) -> None:
    """Rename each file from `draft` into `output`, in order, then confirm. On a fault, all are put back."""
    backups = {
        name: draft / f"earlier-{index}" for index, name in enumerate(names) if (output / name).exists()
    }
    for name in names:
        with (draft / name).open("rb+") as file:
            os.fsync(file.fileno())
        (output / name).parent.mkdir(parents=True, exist_ok=True)
        if name in backups:
            _keep(output / name, backups[name])
    swapped: list[Path] = []
    try:
        for name in names:
            _rename(draft / name, output / name)
            swapped.append(name)
        confirm()
    except BaseException:
        for name in reversed(swapped):
            if name in backups:
                backups[name].replace(output / name)
            else:
                (output / name).unlink()
        raise
