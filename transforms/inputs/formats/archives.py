"""gzip and zip archives, unpacked within the limit on expansion."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from transforms.errors import InputError, UnsettledInputError
from transforms.inputs.formats.limits import check_expansion

GZIP_MARK = b"\x1f\x8b"
ZIP_MARK = b"PK\x03\x04"
_PIECE_BYTES = 1 << 22
_MOST_MEMBERS = 1000
# What tells a spreadsheet or other Office document, which is a zip file too.
_OFFICE_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}


def is_archive(data: bytes) -> bool:
    if not data.startswith(ZIP_MARK):
        return data.startswith(GZIP_MARK)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not _OFFICE_PARTS.intersection(map(str.lower, archive.namelist()))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def members(file: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, in order of name, less hidden files and Office's lock files."""
    try:
        if data.startswith(GZIP_MARK):
            yield "", _read_within_limit(file, len(data), gzip.GzipFile(fileobj=io.BytesIO(data)))
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for part in _parts(file, len(data), archive):
                with archive.open(part) as packed:
                    yield part.filename, _read_within_limit(file, len(data), packed)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError):
        raise UnsettledInputError(
            f"{file} is an archive that is cut short or damaged. If it is still being copied, run again when "
            "it is complete; else export it again."
        ) from None


def _parts(file: str, size: int, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    parts = [
        part
        for part in archive.infolist()
        if not part.is_dir() and not PurePosixPath(part.filename).name.startswith((".", "~$"))
    ]
    if len(parts) > _MOST_MEMBERS:
        raise InputError(
            f"{file} holds {len(parts):,} files, over the limit of {_MOST_MEMBERS:,}. Unpack it."
        )
    if len({part.filename for part in parts}) < len(parts):
        raise InputError(f"{file} holds two files with one name. Unpack it, and keep the one that counts.")
    if any(part.flag_bits & 1 for part in parts):
        raise InputError(f"{file} is protected by a password. Unpack it, and give the files in it.")
    # Other methods unpack a whole block at once, so the limit could not be held.
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise InputError(f"{file} is packed by an unusual method. Unpack it, and give the files in it.")
    check_expansion(file, size, sum(part.file_size for part in parts))
    return sorted(parts, key=lambda part: part.filename)


def _read_within_limit(file: str, size: int, packed: IO[bytes] | gzip.GzipFile) -> bytes:
    unpacked = io.BytesIO()
    while piece := packed.read(_PIECE_BYTES):
        check_expansion(file, size, unpacked.tell() + len(piece))
        unpacked.write(piece)
    return unpacked.getvalue()
