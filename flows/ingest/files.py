"""The exports on disk."""

import glob
import hashlib
import os
import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from flows.ingest.names import plain_name, readable_name
from flows.run.cache import FILE_STATES, Cache
from flows.run.network_faults import is_network_fault
from transforms.common.frames import frame_of
from transforms.errors import ArrivingInputError, InputError, UnsettledInputError
from transforms.inputs.formats.decoding import SAMPLE_BYTES, check_opening
from transforms.inputs.formats.limits import check_file_size

# A file untouched for this long is taken to have arrived whole.
_SETTLE_SECONDS = 1.0
# FAT and some network drives keep times to two seconds.
_COARSEST_CLOCK_SECONDS = 2.0


def find_files(root: Path, patterns: Sequence[str]) -> set[str]:
    """Names from the project folder, less our own output and the lock files that Office leaves."""
    for pattern in patterns:
        _require_reachable(root, pattern)
    found = {
        plain_name(name)
        for pattern in patterns
        for name in (pattern, *glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
        if (root / name).is_file()
    }
    return {name for name in found if not name.startswith("output/") and not Path(name).name.startswith("~$")}


def _require_reachable(root: Path, pattern: str) -> None:
    """`glob` takes a network drive that does not answer for an empty folder."""
    folder = Path(re.split(r"[*?[]", pattern)[0] + "_").parent
    try:
        os.scandir(root / folder).close()
    except OSError as error:
        if is_network_fault(error):
            raise InputError(f"The folder of {pattern} cannot be reached: {error.strerror}.") from error


def require_readable_name(name: str) -> None:
    if readable_name(name) != name:
        raise InputError(f"The name of {readable_name(name)} is not UTF-8 text. Rename the file.")


def _unreadable(name: str, error: OSError) -> InputError:
    # Windows refuses a file that is being copied just as it refuses one without rights.
    kind = ArrivingInputError if isinstance(error, PermissionError) and os.name == "nt" else InputError
    if kind is InputError and isinstance(error, PermissionError | FileNotFoundError):
        kind = UnsettledInputError
    return kind(
        f"{readable_name(name)} cannot be read: {error.strerror}. Check its permissions, and that it is "
        "closed."
    )


def file_hash(root: Path, name: str) -> str:
    """The file's hash. One that is too large, or plainly no export, is refused before it is read through."""
    try:
        with (root / name).open("rb") as file:
            check_file_size(readable_name(name), os.fstat(file.fileno()).st_size)
            check_opening(readable_name(name), file.read(SAMPLE_BYTES))
            file.seek(0)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise _unreadable(name, error) from error


def file_hashes(root: Path, names: Iterable[str], cache: Cache) -> dict[str, str]:
    """Each file's hash by its readable name. It is taken again only if the file has been touched."""
    kept = cache.find(FILE_STATES.name) or {FILE_STATES: frame_of(FILE_STATES)}
    known = {(file, state): digest for file, state, digest in kept[FILE_STATES].rows()}
    rows = []
    for name in names:
        state = _state(root, name)
        digest = (state and known.get((readable_name(name), state))) or file_hash(root, name)
        rows.append({"file": readable_name(name), "state": state, "hash": digest})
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
        check_file_size(readable_name(name), path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise _unreadable(name, error) from error
    if hashlib.sha256(data).hexdigest() != expected_hash:
        raise ArrivingInputError(
            f"{readable_name(name)} is still being copied or written. Run again when it is complete."
        )
    return data
