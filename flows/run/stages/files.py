"""The files that studies name. Each is given as its bytes, or as the words for why it could not be read."""

import os
from collections.abc import Iterable
from pathlib import Path

from transforms.studies.systems.open_psa.documents import Files, included_paths


def bytes_or_fault(path: Path) -> bytes | str:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        return getattr(error, "strerror", None) or str(error)


def open_psa_files(root: Path, listed: Iterable[str]) -> Files:
    """The listed files, and those within the project folder that they include."""
    files = {file: bytes_or_fault(root / file) for file in listed}
    pending = list(files.items())
    for file, data in pending:
        for path in included_paths(file, data) if isinstance(data, bytes) else ():
            if path not in files:
                files[path] = _included(root, path)
                pending.append((path, files[path]))
    return files


def _included(root: Path, path: str) -> bytes | str:
    if not Path(os.path.realpath(root / path)).is_relative_to(root.resolve()):
        return "it lies outside the project folder"
    return bytes_or_fault(root / path)
