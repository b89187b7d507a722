"""Connections to a warehouse file."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from warehouse.storage.errors import WarehouseError
from warehouse.storage.schema import bring_up_to_date, is_behind, require_known_format
from warehouse.storage.sql_text import identifier, literal

WAREHOUSE_NAME = "warehouse.duckdb"

_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
# BI tools ship 1.x drivers, which cannot open the default format of DuckDB 2.
_WIDELY_READABLE = {"storage_compatibility_version": "v1.0.0"}


def log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def connect(path: Path, *, read_only: bool) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(str(path), read_only=read_only, config={**_OFFLINE, **_WIDELY_READABLE})
    connection.execute("set enable_progress_bar = false")
    return connection


def unreadable(path: Path, error: duckdb.Error) -> WarehouseError:
    return WarehouseError(
        f"{path} cannot be opened: {str(error).splitlines()[0]} Restore it from a backup, or move it away "
        "to start afresh from the exports that are still on disk."
    )


def open_copy(path: Path, folder: Path) -> tuple[duckdb.DuckDBPyConnection, bool]:
    """A writable copy of the file, and whether a write-ahead log beside it had to be left out."""
    copy = folder / path.name
    try:
        if log_of(path).exists():
            shutil.copyfile(path, copy)
            shutil.copyfile(log_of(path), log_of(copy))
            try:
                return connect(copy, read_only=False), False
            except duckdb.Error:
                log_of(copy).unlink(missing_ok=True)
        shutil.copyfile(path, copy)
        return connect(copy, read_only=False), log_of(path).exists()
    except duckdb.Error as error:
        raise unreadable(path, error) from error


def compacted(connection: duckdb.DuckDBPyConnection, path: Path) -> duckdb.DuckDBPyConnection:
    """Write a private copy anew if it is mostly free space, which DuckDB reuses but never gives back."""
    connection.execute("checkpoint")
    [(name, total, free)] = connection.execute(
        "select database_name, total_blocks, free_blocks from pragma_database_size()"
    ).fetchall()
    if free <= total / 2:
        return connection
    smaller = path.with_name("compacted.duckdb")
    connect(smaller, read_only=False).close()
    try:
        connection.execute(
            f"attach {literal(str(smaller))}; copy from database {identifier(name)} to compacted"
        )
        connection.execute("detach compacted")
    except duckdb.Error:
        # A user's own object that cannot be copied is no reason to stop; the file only stays larger.
        connection.close()
        smaller.unlink()
        log_of(smaller).unlink(missing_ok=True)
    else:
        connection.close()
        smaller.replace(path)
    return connect(path, read_only=False)


@contextmanager
def reading(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection on which every declared table and column exists.

    It is to a private copy if a writer or its leftover log is in the way, or if an earlier version of
    Meantime published the file. What that version did not have is empty there.
    """
    if not path.exists():
        raise WarehouseError(f"There is no warehouse at {path} yet. `meantime run` makes it.")
    with ExitStack() as stack:
        connection = _open_if_current(path)
        if connection is None:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            with open_copy(path, folder)[0] as copy:
                bring_up_to_date(copy, path)
            connection = connect(folder / path.name, read_only=True)
        yield stack.enter_context(connection)


def is_current(path: Path) -> bool:
    """Whether another program would find every declared table and column in the file as it stands."""
    if connection := _open_if_current(path):
        connection.close()
    return connection is not None


def _open_if_current(path: Path) -> duckdb.DuckDBPyConnection | None:
    try:
        connection = connect(path, read_only=True)
    except duckdb.Error:
        return None
    with ExitStack() as unsuitable:
        unsuitable.enter_context(connection)
        require_known_format(connection, path)
        if is_behind(connection):
            return None
        unsuitable.pop_all()
    return connection
