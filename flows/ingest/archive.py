"""The loading state as the warehouse stores it, with the lines of every export."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path

import polars as pl

from flows.ingest.files import file_hashes, find_files, require_readable_name, settled_bytes
from flows.ingest.names import name_order, readable_name
from flows.ingest.state import Load, LoadingState
from flows.run.cache import Cache
from transforms.common.frames import frame_of
from transforms.inputs.formats.decoding import RawExport, decode_export
from transforms.inputs.sources.source import Source
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.draft import UNPUBLISHED_NAME
from warehouse.storage.lines import LineStore
from warehouse.storage.store import Store
from warehouse.storage.writer import Writer
from warehouse.tables.raw import LOADS, READINGS


class Archive:
    """Reads from `store`, where there is one. What is new goes to `writer`, where there is one.

    A new file is decoded only when its lines are wanted, so that many need no more memory than one.
    """

    def __init__(self, store: Store | None, writer: Writer | None = None) -> None:
        self._lines, self._writer = store and LineStore(store), writer
        stored = store.read(LOADS).sort("load_id") if store else frame_of(LOADS)
        self.state = _stored_state(stored)
        self.readings = store.read(READINGS) if store else frame_of(READINGS)
        self.paths: dict[str, Path] = {}
        self._encodings: dict[str, str] = dict(stored["hash", "encoding"].rows())
        self._line_counts = self._lines.counts() if self._lines else {}
        self._arrived: dict[str, Callable[[], RawExport]] = {}

    def take_in(
        self, root: Path, sources: Sequence[Source], run_id: int, now: datetime, cache: Cache | None = None
    ) -> None:
        """Bring the state up to date with the files that the sources name."""
        readers = {name: source for source in reversed(sources) for name in find_files(root, source.patterns)}
        names: dict[str, str] = {}
        for name in sorted(readers, key=name_order):
            if (namesake := names.setdefault(readable_name(name), name)) != name:
                require_readable_name(name)
                require_readable_name(namesake)
        self.paths = {file: root / name for file, name in names.items()}
        listing = file_hashes(root, names.values(), cache or Cache())
        self.state.observe(listing, run_id, now)
        for file, digest in listing.items():
            if digest not in self._encodings:
                encoding = readers[names[file]].encoding
                self._arrived.setdefault(digest, partial(_decode, root, names[file], digest, encoding))

    def take_over(self, unpublished: Store) -> None:
        """Go on from a run that could not be published, since its exports may have been overwritten."""
        ahead, loads = Archive(unpublished), self.state.loads
        later = ahead.state.loads
        is_continuation = [load.hash for load in later[: len(loads)]] == [load.hash for load in loads]
        if loads and is_continuation and len(later) > len(loads):
            self.state, self.readings = ahead.state, ahead.readings
            for load in later:
                if load.hash not in self._encodings:
                    self._arrived[load.hash] = partial(ahead.raw, load)

    def raw(self, load: Load) -> RawExport:
        if self._lines and load.hash not in self._arrived:
            return RawExport(self._encodings[load.hash], self._lines.read(load.hash))
        raw = self._arrived[load.hash]()
        if load.hash not in self._encodings:
            self._encodings[load.hash], self._line_counts[load.hash] = raw.encoding, raw.lines.height
            if self._writer:
                self._writer.add_lines(load.hash, raw.lines)
        return raw

    def line_count(self, load: Load) -> int:
        return self._line_counts.get(load.hash) or self.raw(load).lines.height

    def note_readings(self, readings: pl.DataFrame) -> None:
        self.readings = (
            pl.concat([self.readings, readings]).unique(READINGS.key, keep="last").sort(READINGS.key)
        )

    def save(self) -> None:
        """Store the list of versions, and the new files that nothing has read."""
        if self._writer is None:
            return
        for load in self.state.loads:
            if load.hash not in self._encodings:
                self.raw(load)
        rows = (asdict(load) | {"encoding": self._encodings[load.hash]} for load in self.state.loads)
        self._writer.replace(LOADS, frame_of(LOADS, rows))
        self._writer.replace(READINGS, self.readings)


@contextmanager
def opening_archive(output: Path, store: Store | None, writer: Writer | None = None) -> Iterator[Archive]:
    """The warehouse's archive, with what a run has loaded since but could not publish."""
    archive, unpublished = Archive(store, writer), output / UNPUBLISHED_NAME / WAREHOUSE_NAME
    with ExitStack() as stack:
        if unpublished.exists():
            archive.take_over(Store(stack.enter_context(reading(unpublished))))
        yield archive


def _stored_state(stored: pl.DataFrame) -> LoadingState:
    state = LoadingState(Load(**row) for row in stored.drop("encoding").drop_nulls("loaded_as").to_dicts())
    unplaced = stored.filter(pl.col("loaded_as").is_null()).with_columns(loaded_as="file", is_on_disk=True)
    for row in unplaced.drop("encoding").to_dicts():
        state.replay(Load(**row))
    return state


def _decode(root: Path, name: str, digest: str, encoding: str | None) -> RawExport:
    return decode_export(readable_name(name), settled_bytes(root, name, digest), encoding)
