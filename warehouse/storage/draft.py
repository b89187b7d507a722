"""A run's private copy of the output folder, which is published whole or thrown away."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from warehouse.storage.connection import WAREHOUSE_NAME, compacted, connect, log_of, open_copy
from warehouse.storage.errors import WarehouseBusyError
from warehouse.storage.schema import bring_up_to_date, has_older_format
from warehouse.storage.store import Store
from warehouse.storage.swap import BACKUP_PREFIX, naming_if_held, require_closed, retry_while_held, swap_in

UNPUBLISHED_NAME = "unpublished"
_DRAFT_PREFIX = ".draft-"
_LONGEST_WAIT_SECONDS = 3600


@contextmanager
def sole_writer(output: Path, on_wait: Callable[[], object]) -> Iterator[None]:
    """Holds the lock on the output folder, so that runs take turns. The system frees it if a run dies."""
    output.mkdir(exist_ok=True)
    lock = FileLock(output / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        try:
            lock.acquire(timeout=_LONGEST_WAIT_SECONDS)
        except Timeout:
            raise WarehouseBusyError(
                f"Another run has held {output} for an hour. Let it end, or stop it."
            ) from None
    try:
        for abandoned in output.glob(f"{_DRAFT_PREFIX}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        yield
    finally:
        lock.release()


def _new_folder_name(output: Path) -> Path:
    return output / f"{_DRAFT_PREFIX}{uuid.uuid4().hex[:8]}"


def _state(path: Path) -> list[tuple[int, int]]:
    found = [each.stat() for each in (path, log_of(path)) if each.exists()]
    return [(each.st_mtime_ns, each.st_size) for each in found]


@dataclass(frozen=True)
class Draft:
    """Files written under `folder` are published with the warehouse, under the same names."""

    store: Store
    folder: Path
    output: Path
    copied_state: list[tuple[int, int]]
    stray_log: Path | None
    patience_seconds: float
    on_wait: Callable[[str], object]

    def await_closing(self) -> None:
        """Wait until no program holds a file that is to be replaced."""
        published = [self.output / name for name in self._names()]
        retry_while_held(partial(require_closed, published), self.patience_seconds, self.on_wait)

    def publish(self, confirm: Callable[[], None] = lambda: None) -> None:
        """`confirm` comes last, such as another database's commit; if it fails, nothing is published."""
        self._close()
        retry_while_held(partial(self._swap, self._names(), confirm), self.patience_seconds, self.on_wait)

    def set_aside(self) -> Path | None:
        """Keep a finished draft that could not be published. None if an earlier one is in the way."""
        kept = self.output / UNPUBLISHED_NAME
        self._close()
        for backup in self.folder.glob(f"{BACKUP_PREFIX}*"):
            with suppress(OSError):
                backup.unlink()
        try:
            if kept.exists():
                kept.rename(_new_folder_name(self.output))
            return self.folder.rename(kept)
        except OSError:
            return None

    def _close(self) -> None:
        with suppress(duckdb.ConnectionException):
            self.store.connection.execute("checkpoint")
        self.store.connection.close()

    def _names(self) -> list[Path]:
        names = sorted(path.relative_to(self.folder) for path in self.folder.rglob("*") if path.is_file())
        return sorted(names, key=lambda name: name.name != WAREHOUSE_NAME)

    def _swap(self, names: list[Path], confirm: Callable[[], None]) -> None:
        published = self.output / WAREHOUSE_NAME
        if _state(published) != self.copied_state:
            raise WarehouseBusyError(
                f"{published} was changed during the run, and publishing would lose that change. Run again."
            )
        # The draft holds whatever the log held, and a log left in place would spoil the new file.
        log, parked = log_of(published), self.stray_log or self.output / "replayed.wal"
        had_log = log.exists()
        if had_log:
            with naming_if_held(published):
                log.replace(parked)
        try:
            swap_in(names, self.folder, self.output, confirm)
        except BaseException:
            if had_log:
                parked.replace(log)
            raise
        if had_log and not self.stray_log:
            parked.unlink()


@contextmanager
def drafting(
    output: Path, patience_seconds: float = 0, on_wait: Callable[[str], object] = lambda notice: None
) -> Iterator[Draft]:
    """Call this as the `sole_writer`. The draft waits this long for a file that another program holds."""
    published = output / WAREHOUSE_NAME
    # Not mkdtemp: on Windows it admits only its owner, and so would every file published from it.
    folder = _new_folder_name(output)
    folder.mkdir()
    try:
        state = _state(published)
        if published.exists():
            (folder / WAREHOUSE_NAME).touch(mode=published.stat().st_mode & 0o777 | 0o600)
            connection, has_stray_log = open_copy(published, folder)
        else:
            connection = connect(folder / WAREHOUSE_NAME, read_only=False)
            has_stray_log = log_of(published).exists()
        try:
            is_migrated = has_older_format(connection)
            bring_up_to_date(connection, published)
            if is_migrated:
                connection = compacted(connection, folder / WAREHOUSE_NAME)
            if published.exists():
                shutil.copymode(published, folder / WAREHOUSE_NAME)
            stray_log = output / f"unreadable-{folder.name.removeprefix(_DRAFT_PREFIX)}.wal"
            parked = stray_log if has_stray_log else None
            yield Draft(Store(connection), folder, output, state, parked, patience_seconds, on_wait)
        finally:
            # On a full disk closing fails too, and would hide the first error.
            with suppress(duckdb.Error):
                connection.close()
    finally:
        shutil.rmtree(folder, ignore_errors=True)
