"""Every version of every export that was ever loaded."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

import polars as pl

from flows.ingest.files import file_hash, find_files, settled_bytes
from transforms.errors import ConfigurationError
from transforms.exports.decoding import RawExport, decode_export
from transforms.exports.source import Source
from transforms.frames import frame_of
from transforms.settings import suggestion
from warehouse.storage.store import Store
from warehouse.storage.writer import Writer
from warehouse.tables.raw import LOADS, RAW_ROWS


@dataclass(frozen=True)
class Load:
    load_id: int
    file: str
    hash: str
    encoding: str
    run_id: int
    loaded_at: datetime
    is_withdrawn: bool


class Archive:
    """Reads from `store`, where there is one. The lines of new files go to `writer`, where there is one."""

    def __init__(self, store: Store | None, writer: Writer | None = None) -> None:
        self._store, self._writer = store, writer
        stored = store.read(LOADS).sort("load_id").to_dicts() if store else []
        self.loads = [Load(**row) for row in stored]
        self.on_disk: set[str] = set()
        self._arrived: dict[str, RawExport] = {}

    def take_in(self, root: Path, sources: Sequence[Source], run_id: int, now: datetime) -> None:
        """Add each file that differs from its last loaded version, in order of name."""
        readers = {name: source for source in reversed(sources) for name in find_files(root, source.patterns)}
        self.on_disk = set(readers)
        latest = {load.file: load.hash for load in self.loads}
        encodings = {load.hash: load.encoding for load in self.loads}
        withdrawn = {(load.file, load.hash) for load in self.loads if load.is_withdrawn}
        for name in sorted(readers):
            digest = file_hash(root, name)
            if latest.get(name) == digest or (name, digest) in withdrawn:
                continue
            if digest not in encodings:
                raw = decode_export(name, settled_bytes(root, name, digest), readers[name].encoding)
                self._arrived[digest], encodings[digest] = raw, raw.encoding
                if self._writer:
                    self._writer.append(RAW_ROWS, raw.lines.with_columns(hash=pl.lit(digest)))
            self.loads.append(Load(len(self.loads) + 1, name, digest, encodings[digest], run_id, now, False))

    def raw(self, load: Load) -> RawExport:
        if load.hash in self._arrived or self._store is None:
            return self._arrived[load.hash]
        return RawExport(load.encoding, self._store.read(RAW_ROWS, hash=load.hash).drop("hash"))

    def set_withdrawn(self, file: str, hash_prefix: str, is_withdrawn: bool) -> None:
        """Mark every loaded version of a file, or those whose hash starts so."""
        versions = [load for load in self.loads if load.file == file]
        if not versions:
            loaded = {load.file for load in self.loads}
            raise ConfigurationError(f"No file named '{file}' has been loaded. {suggestion(file, loaded)}")
        chosen = [load for load in versions if load.hash.startswith(hash_prefix)]
        if not chosen:
            known = ", ".join(f"{load.hash[:12]} (run {load.run_id})" for load in versions)
            raise ConfigurationError(f"No version of {file} has the hash '{hash_prefix}'. It has: {known}.")
        self.loads = [
            replace(load, is_withdrawn=is_withdrawn) if load in chosen else load for load in self.loads
        ]

    def save_loads(self, writer: Writer) -> None:
        writer.replace(LOADS, frame_of(LOADS, map(asdict, self.loads)))
