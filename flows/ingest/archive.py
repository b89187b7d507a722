"""Every version of every export that was ever loaded."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import polars as pl

from flows.ingest.files import file_hashes, find_files, matches, name_order, settled_bytes
from flows.run.cache import Cache
from transforms.common.frames import frame_of
from transforms.common.settings import suggestion
from transforms.errors import ConfigurationError
from transforms.inputs.formats.decoding import RawExport, decode_export
from transforms.inputs.sources.source import Source
from warehouse.storage.lines import LineStore
from warehouse.storage.store import Store
from warehouse.storage.writer import Writer
from warehouse.tables.raw import LOADS, READINGS


@dataclass(frozen=True)
class Load:
    """One version of a file."""

    load_id: int
    file: str
    hash: str
    run_id: int
    loaded_at: datetime
    is_withdrawn: bool


class Archive:
    """Reads from `store`, where there is one. What is new goes to `writer`, where there is one.

    A new file is decoded only when its lines are wanted, so that many need no more memory than one.
    """

    def __init__(self, store: Store | None, writer: Writer | None = None) -> None:
        self._lines, self._writer = store and LineStore(store), writer
        stored = store.read(LOADS).sort("load_id") if store else frame_of(LOADS)
        self.loads = [Load(**row) for row in stored.drop("encoding").to_dicts()]
        self.readings = store.read(READINGS) if store else frame_of(READINGS)
        self.on_disk: set[str] = set()
        self._hashes_on_disk: dict[str, str] = {}
        self._encodings: dict[str, str] = dict(stored["hash", "encoding"].rows())
        self._line_counts = self._lines.counts() if self._lines else {}
        self._arrived: dict[str, Callable[[], RawExport]] = {}

    def take_in(
        self, root: Path, sources: Sequence[Source], run_id: int, now: datetime, cache: Cache | None = None
    ) -> None:
        """Add each file that differs from its last loaded version, in order of name."""
        readers = {name: source for source in reversed(sources) for name in find_files(root, source.patterns)}
        self.on_disk = set(readers)
        self._hashes_on_disk = file_hashes(root, sorted(readers, key=name_order), cache or Cache())
        latest = {load.file: load.hash for load in self.loads}
        withdrawn = {(load.file, load.hash) for load in self.loads if load.is_withdrawn}
        for name, digest in self._hashes_on_disk.items():
            if latest.get(name) == digest or (name, digest) in withdrawn:
                continue
            if digest not in self._encodings:
                self._arrived.setdefault(digest, partial(_decode, root, name, digest, readers[name].encoding))
            self.loads.append(Load(len(self.loads) + 1, name, digest, run_id, now, False))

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

    def is_on_disk(self, load: Load) -> bool:
        return self._hashes_on_disk.get(load.file) == load.hash

    def set_withdrawn(self, file: str, hash_prefix: str, is_withdrawn: bool) -> None:
        """Mark every loaded version of a file or pattern of names, or those whose hash starts so."""
        versions = [load for load in self.loads if load.file == file]
        versions = versions or [load for load in self.loads if matches(load.file, [file])]
        if not versions:
            loaded = {load.file for load in self.loads}
            raise ConfigurationError(f"No file named '{file}' has been loaded. {suggestion(file, loaded)}")
        chosen = {load for load in versions if load.hash.startswith(hash_prefix.lower())}
        if not chosen:
            known = ", ".join(f"{load.hash[:12]} (run {load.run_id})" for load in versions[-20:])
            raise ConfigurationError(
                f"No version of {file} has the hash '{hash_prefix}'. Its latest versions are: {known}."
            )
        self.loads = [
            replace(load, is_withdrawn=is_withdrawn) if load in chosen else load for load in self.loads
        ]

    def note_readings(self, readings: pl.DataFrame) -> None:
        self.readings = (
            pl.concat([self.readings, readings]).unique(READINGS.key, keep="last").sort(READINGS.key)
        )

    def save(self) -> None:
        """Store the list of versions, and the new files that nothing has read."""
        if self._writer is None:
            return
        for load in self.loads:
            if load.hash not in self._encodings:
                self.raw(load)
        rows = (asdict(load) | {"encoding": self._encodings[load.hash]} for load in self.loads)
        self._writer.replace(LOADS, frame_of(LOADS, rows))
        self._writer.replace(READINGS, self.readings)


def _decode(root: Path, name: str, digest: str, encoding: str | None) -> RawExport:
    return decode_export(name, settled_bytes(root, name, digest), encoding)
