"""The exports on disk."""

import fnmatch
import glob
import hashlib
import os
import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from flows.run.cache import FILE_STATES, Cache
from transforms.common.frames import frame_of
from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.decoding import SAMPLE_BYTES, check_opening
from transforms.inputs.formats.limits import check_file_size

# A file untouched for this long is taken to have arrived whole.
_SETTLE_SECONDS = 1.0
# FAT and some network drives keep times to two seconds.
_COARSEST_CLOCK_SECONDS = 2.0


def _name(path: str) -> str:
    return Path(os.path.normpath(path)).as_posix()


def find_files(root: Path, patterns: Sequence[str]) -> set[str]:
    """Names from the project folder, less our own output and the lock files that Office leaves."""
    found = {
        _name(name)
        for pattern in patterns
        for name in (pattern, *glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
        if (root / name).is_file()
    }
    return {name for name in found if not name.startswith("output/") and not Path(name).name.startswith("~$")}


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key by which `orders-9.csv` comes before `orders-10.csv`."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether `find_files` would find this name, if the file were still there."""
    return any(
        name == _name(pattern) or _parts_match(name.split("/"), _name(pattern).split("/"))
        for pattern in patterns
    )


def _parts_match(parts: list[str], wanted: list[str]) -> bool:
    if wanted[:1] == ["**"]:
        return any(_parts_match(parts[skip:], wanted[1:]) for skip in range(len(parts) + 1))
    if not parts or not wanted:
        return parts == wanted
    return fnmatch.fnmatch(parts[0], wanted[0]) and _parts_match(parts[1:], wanted[1:])


def _unreadable(name: str, error: OSError) -> InputError:
    return InputError(
        f"{name} cannot be read: {error.strerror}. Check its permissions, and that it is closed."
    )


def file_hash(root: Path, name: str) -> str:
    """The file's hash. One that is too large, or plainly no export, is refused before it is read through."""
    try:
        with (root / name).open("rb") as file:
            check_file_size(name, os.fstat(file.fileno()).st_size)
            check_opening(name, file.read(SAMPLE_BYTES))
            file.seek(0)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise _unreadable(name, error) from error


def file_hashes(root: Path, names: Iterable[str], cache: Cache) -> dict[str, str]:
    """The hash of each file, which is taken again only if the system says that the file was touched."""
    kept = cache.find(FILE_STATES.name) or {FILE_STATES: frame_of(FILE_STATES)}
    known = {(file, state): digest for file, state, digest in kept[FILE_STATES].rows()}
    rows = []
    for name in names:
        state = _state(root, name)
        digest = (state and known.get((name, state))) or file_hash(root, name)
        rows.append({"file": name, "state": state, "hash": digest})
    cache.keep(FILE_STATES.name, {FILE_STATES: frame_of(FILE_STATES, rows)})
    return {row["file"]: row["hash"] for row in rows}


def _state(root: Path, name: str) -> str:
    """The file's size, times and identity.

    Empty for a file touched so lately that another change could leave its times as they are.
    """
    try:
        found = (root / name).stat()
    except OSError as error:
        raise _unreadable(name, error) from error
    if time.time() - max(found.st_mtime, found.st_ctime) < _COARSEST_CLOCK_SECONDS:
        return ""
    return f"{found.st_size} {found.st_mtime_ns} {found.st_ctime_ns} {found.st_ino}"


def settled_bytes(root: Path, name: str, expected_hash: str) -> bytes:
    path = root / name
    try:
        time.sleep(min(max(path.stat().st_mtime + _SETTLE_SECONDS - time.time(), 0), _SETTLE_SECONDS))
        check_file_size(name, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise _unreadable(name, error) from error
    if hashlib.sha256(data).hexdigest() != expected_hash:
        raise UnsettledInputError(f"{name} is still being copied or written. Run again when it is complete.")
    return data
