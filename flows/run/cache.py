"""The tables that each step last gave, kept so that unchanged work is not done again. Safe to delete."""

import json
import shutil
import zlib
from collections.abc import Callable
from pathlib import Path

import polars as pl

from flows.run.fingerprint import fingerprint
from transforms.common.frames import Tables
from transforms.inputs.text.reader import READINGS
from warehouse.registry import Table, all_tables, text
from warehouse.tables.audit import FINDINGS
from warehouse.tables.common import FILE
from warehouse.tables.raw import FILE_HASH

CACHE_NAME = ".cache"
_CONTENTS = "contents"

FILE_STATES = Table(
    "cache",
    "file_states",
    "One row per export on disk, so that one that has not been touched is not read through again.",
    ("file",),
    (FILE, text("state", "Its size, times and identity on the disk."), FILE_HASH),
)


class Cache:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: Path | None = None, *, is_read_only: bool = False) -> None:
        self._folder, self._is_read_only = folder, is_read_only
        self._used: set[str] = set()

    def get(self, compute: Callable[[], Tables], *inputs: object) -> tuple[Tables, bool]:
        """The tables that follow from these inputs, and whether they were reused."""
        if self._folder is None:
            return compute(), False
        key = fingerprint(*inputs)
        if (kept := self.find(key)) is not None:
            return kept, True
        tables = compute()
        # An error may come from outside the inputs, such as an extra that is not installed yet.
        if FINDINGS not in tables or "error" not in tables[FINDINGS]["severity"]:
            self.keep(key, tables)
        return tables, False

    def find(self, key: str) -> Tables | None:
        if self._folder is None or not (self._folder / key).exists():
            return None
        self._used.add(key)
        return _read(self._folder / key)

    def keep(self, key: str, tables: Tables) -> None:
        if self._folder and not self._is_read_only:
            self._used.add(key)
            _write(self._folder / key, tables)

    def drop_unused(self) -> None:
        for entry in self._folder.glob("*") if self._folder else ():
            if entry.name not in self._used:
                shutil.rmtree(entry, ignore_errors=True)


def _checksum(path: Path) -> int:
    """Parquet has none of its own here, so a flipped bit would be read as another number."""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _read(entry: Path) -> Tables | None:
    """An entry's tables, or None if it is absent or damaged."""
    known = {table.full_name: table for table in (*all_tables(), FILE_STATES, READINGS)}
    try:
        checksums = dict(json.loads((entry / _CONTENTS).read_text())[entry.name])
        if any(_checksum(entry / name) != checksum for name, checksum in checksums.items()):
            return None
        return {known[name]: pl.read_parquet(entry / name, glob=False) for name in checksums} or None
    except (OSError, KeyError, TypeError, ValueError, pl.exceptions.PolarsError):
        return None


def _write(entry: Path, tables: Tables) -> None:
    """The list of contents comes last, so an entry that is cut short is never taken for whole."""
    if entry.is_file():
        entry.unlink()
    shutil.rmtree(entry, ignore_errors=True)
    entry.mkdir(parents=True, exist_ok=True)
    for table, frame in tables.items():
        with (entry / table.full_name).open("wb") as file:
            frame.write_parquet(file, compression="lz4", statistics=False)
    checksums = {table.full_name: _checksum(entry / table.full_name) for table in tables}
    (entry / _CONTENTS).write_text(json.dumps({entry.name: checksums}))
