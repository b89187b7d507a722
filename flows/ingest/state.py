"""The loading state: every export that has arrived, in order, and what has become of it since.

An export is known by its `load_id`. Names and hashes serve only here, to tell from two listings of the
folder which files are new, renamed, copied or gone.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from difflib import SequenceMatcher

from flows.ingest.names import matches, name_order
from transforms.common.settings import suggestion
from transforms.errors import ConfigurationError


@dataclass(frozen=True)
class Load:
    """One version of a file. `file` is the name that it has now, or had last."""

    load_id: int
    file: str
    hash: str
    run_id: int
    loaded_at: datetime
    loaded_as: str
    is_withdrawn: bool = False
    is_on_disk: bool = True
    copy_of: int | None = None
    replaced_by: int | None = None

    @property
    def export_id(self) -> int:
        """A file and its copies are one export."""
        return self.copy_of or self.load_id


class LoadingState:
    def __init__(self, loads: Iterable[Load] = ()) -> None:
        self._loads = {load.load_id: load for load in loads}
        self._hashes = {load.hash for load in self._loads.values()}

    @property
    def loads(self) -> list[Load]:
        return list(self._loads.values())

    def observe(self, listing: Mapping[str, str], run_id: int, now: datetime) -> None:
        """Follow the folder, of which `listing` has each file's hash. New files arrive in order of name."""
        moved = [load for load in self.loads if load.is_on_disk and listing.get(load.file) != load.hash]
        for load in self.loads:
            self._change(load, is_on_disk=not load.replaced_by and listing.get(load.file) == load.hash)
        in_place = {load.file for load in self.loads if load.is_on_disk}
        for name in sorted(listing.keys() - in_place, key=name_order):
            digest = listing[name]
            origins = [load for load in reversed(moved) if load.hash == digest]
            origin = max(origins, key=lambda load: SequenceMatcher(a=load.file, b=name).ratio(), default=None)
            # Where another file has taken its old name, the files are being rotated.
            is_rotated = origin and origin.file in listing and origin.loaded_as != name
            if origin and (is_rotated or not self._is_sent_again(name, digest)):
                moved.remove(origin)
                self._change(origin, file=name, is_on_disk=True)
            else:
                self._add(Load(len(self._loads) + 1, name, digest, run_id, now, name))
        self._note_replacements()

    def replay(self, load: Load) -> None:
        """Add a load that was stored before renames and copies were, with its withdrawal as it stood."""
        self._add(load)
        self._change(load, is_withdrawn=load.is_withdrawn)
        for earlier in self.loads[:-1]:
            if earlier.file == load.file and earlier.is_on_disk:
                self._change(earlier, is_on_disk=False, replaced_by=load.load_id)

    def set_withdrawn(self, file: str, hash_prefix: str, is_withdrawn: bool) -> list[Load]:
        """Mark each version of a file or pattern of names, or those whose hash starts so, and its copies."""
        versions = self._versions_named(file, by_any_name=bool(hash_prefix))
        exports = {load.export_id for load in versions if load.hash.startswith(hash_prefix.lower())}
        if not exports:
            known = ", ".join(f"{load.hash[:12]} (run {load.run_id})" for load in versions[-20:])
            raise ConfigurationError(
                f"No version of {file} has the hash '{hash_prefix}'. Its latest versions are: {known}."
            )
        chosen = [load for load in self.loads if load.export_id in exports]
        for load in chosen:
            self._change(load, is_withdrawn=is_withdrawn)
        return chosen

    def _versions_named(self, file: str, *, by_any_name: bool) -> list[Load]:
        """Those that have the name now, else those that arrived under it. A hash may choose among both."""
        for is_meant in (file.__eq__, lambda name: matches(name, [file])):
            now = [load for load in self.loads if is_meant(load.file)]
            ever = [load for load in self.loads if is_meant(load.file) or is_meant(load.loaded_as)]
            if ever:
                return ever if by_any_name or not now else now
        names = {load.file for load in self.loads}
        raise ConfigurationError(f"No file named '{file}' has been loaded. {suggestion(file, names)}")

    def _change(self, load: Load, **changes: str | int | bool) -> None:
        self._loads[load.load_id] = replace(self._loads[load.load_id], **changes)  # type: ignore[arg-type]

    def _last_with(self, digest: str) -> Load | None:
        if digest not in self._hashes:
            return None
        return next(load for load in reversed(self._loads.values()) if load.hash == digest)

    def _add(self, load: Load) -> None:
        if twin := self._last_with(load.hash):
            copy_of = None if self._is_sent_again(load.file, load.hash) else twin.export_id
            load = replace(load, is_withdrawn=twin.is_withdrawn, copy_of=copy_of)
        self._loads[load.load_id] = load
        self._hashes.add(load.hash)

    def _is_sent_again(self, name: str, digest: str) -> bool:
        """Whether known content is a new export, as when a change is undone, and no copy of the old one.

        It is if others have arrived since, and it takes the name of one of them or continues their series.
        """
        twin = self._last_with(digest)
        since = [load.loaded_as for load in self.loads[twin.export_id :] if not load.copy_of] if twin else []
        series = [each for each in since if _without_numbers(each) == _without_numbers(name)]
        return name in series or (bool(series) and name_order(name) > name_order(series[-1]))

    def _note_replacements(self) -> None:
        holders = {load.file: load.load_id for load in self.loads if load.is_on_disk}
        for load in self.loads:
            if not (load.is_on_disk or load.replaced_by) and load.file in holders:
                self._change(load, replaced_by=holders[load.file])


def _without_numbers(name: str) -> str:
    return re.sub(r"[0-9]+", "0", name)
