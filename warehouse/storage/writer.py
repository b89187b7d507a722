"""Writing tables on another thread, while the run goes on computing."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime

import duckdb
import polars as pl

from warehouse.registry import Table, all_tables
from warehouse.storage.lines import LineStore
from warehouse.storage.row_hashes import row_hashes
from warehouse.storage.sql_text import identifier, qualified
from warehouse.storage.store import Store
from warehouse.tables.raw import DIGESTS

# A smaller table is simply written again.
_FEWEST_ROWS_TO_PATCH = 100_000
_FEWEST_ROWS_TO_CHECKPOINT = 1_000_000
_MOST_FILES_WAITING = 3
_NO_DATE = datetime(1, 1, 1)


class Writer:
    """Writes are done in order. Each commits by itself, since DuckDB holds on to a frame until then."""

    def __init__(self, store: Store, thread: ThreadPoolExecutor) -> None:
        self._store, self._thread = store, thread
        self._writes: list[Future[None]] = []
        self._files: list[Future[None]] = []
        self._lines = LineStore(store)
        self._filled = store.filled(all_tables())
        self.replaced: set[Table] = set()

    def add_lines(self, file_hash: str, lines: pl.DataFrame) -> None:
        """It waits while earlier files do, so that a backlog of exports is never in memory at once."""
        if len(self._files) > _MOST_FILES_WAITING:
            self._files[-_MOST_FILES_WAITING - 1].result()
        self._files.append(self._thread.submit(self._lines.add, file_hash, lines))

    def replace(self, table: Table, frame: pl.DataFrame) -> None:
        self.replaced.add(table)
        if frame.height or table in self._filled:
            self._filled.add(table)
            self._writes.append(self._thread.submit(_replace, self._store, table, frame))
        if table.dated_by and frame.height >= _FEWEST_ROWS_TO_CHECKPOINT:
            # It takes its final form on disk while the run computes, and publishing need not wait for that.
            self._writes.append(self._thread.submit(self._checkpoint))

    def follow_with(self, work: Callable[[duckdb.DuckDBPyConnection], None]) -> None:
        """Once the tables so far are written, do this and then give them their final form on disk."""
        self._writes.append(self._thread.submit(work, self._store.connection))
        self._writes.append(self._thread.submit(self._checkpoint))

    def _checkpoint(self) -> None:
        self._store.connection.execute("checkpoint")

    def finish(self) -> None:
        for write in (*self._files, *self._writes):
            write.result()
        self._store.connection.execute("reset threads; reset memory_limit")


@contextmanager
def writing(store: Store) -> Iterator[Writer]:
    cursor, thread = store.connection.cursor(), ThreadPoolExecutor(1)
    try:
        # Left alone, DuckDB keeps all that it has written in memory, beside the frames it came from.
        cursor.execute("set memory_limit = '400MB'; set checkpoint_threshold = '1TB'")
        # On a small machine one thread fills the core that the run leaves idle, and two would slow the run.
        cursor.execute(f"set threads = {2 if (os.cpu_count() or 1) > 3 else 1}")
        yield Writer(Store(cursor), thread)
    finally:
        thread.shutdown(cancel_futures=True)
        with suppress(duckdb.Error):
            cursor.close()


def _replace(store: Store, table: Table, frame: pl.DataFrame) -> None:
    """Of a large dated table, only the months whose rows have changed are written."""
    if table.dated_by is None:
        store.replace(table, frame)
        return
    stored = store.read(DIGESTS, table_name=table.full_name)
    store.connection.execute(f"delete from {qualified(DIGESTS)} where table_name = ?", [table.full_name])
    if frame.height < _FEWEST_ROWS_TO_PATCH:
        store.replace(table, frame)
        return
    months = frame[table.dated_by].fill_null(_NO_DATE).dt.truncate("1mo").rename("month")
    digests = (
        pl.DataFrame([months, row_hashes(frame).rename("hash")])
        .group_by("month")
        .agg(digest=pl.format("{} {}", pl.len(), pl.col("hash").cast(pl.Int128).sum()))
        .with_columns(table_name=pl.lit(table.full_name))
    )
    store.append(DIGESTS, digests)
    unchanged = digests.join(stored, on=["month", "digest"], how="semi")["month"]
    if unchanged.is_empty():
        store.replace(table, frame)
        return
    month = f"date_trunc('month', coalesce({identifier(table.dated_by)}, $1))::timestamp"
    store.connection.execute(
        f"delete from {qualified(table)} where {month} not in (select unnest($2))",
        [_NO_DATE, unchanged.to_list()],
    )
    store.append(table, frame.filter(~months.is_in(unchanged.implode())))
