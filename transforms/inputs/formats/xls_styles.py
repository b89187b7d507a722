"""The merged cells of an xls file, which the parser does not give.

An xls file is a compound file of sectors ([MS-CFB]) whose stream "Workbook" is a run of records ([MS-XLS]).
"""

import struct
from collections.abc import Iterator

from transforms.inputs.formats.xlsx_styles import Looks, Merge

_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES, _SMALL_SECTOR_BYTES, _SMALLEST_STREAM_BYTES = 128, 64, 4096
_OPEN, _CLOSE, _SHEET, _MERGED_CELLS = 0x0809, 0x000A, 0x0085, 0x00E5


def xls_looks(data: bytes, sheet_names: list[str]) -> dict[str, Looks]:
    """The merged cells of each sheet, by its name.

    The parser has read the file by now, so its sectors are in order.
    """
    stream = _workbook_stream(data)
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    return {
        name: Looks(list(_merges(stream, start))) for name, start in zip(sheet_names, starts, strict=False)
    }


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, following: list[int], first: int) -> bytes:
    parts: dict[int, bytes] = {}
    while first < len(following) and first not in parts:
        parts[first], first = sectors[first * size : (first + 1) * size], following[first]
    return b"".join(parts.values())


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << min(data[30], 12)
    sectors = data[size:]
    directory, _, _, small_table, _, more = _numbers(data[48:72])
    tables, seen = _numbers(data[76:512]), set()
    while more < _LAST_SECTOR and more not in seen:
        seen.add(more)
        *listed, more = _numbers(sectors[more * size : (more + 1) * size]) or [_LAST_SECTOR]
        tables += listed
    following = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in dict.fromkeys(tables)))
    entries = _chain(sectors, size, following, directory)
    for at in range(0, len(entries) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        if entries[at : at + 64].decode("utf-16-le", "replace").lower().startswith("workbook\0"):
            first, length = _numbers(entries[at + 116 : at + 124])
            if length >= _SMALLEST_STREAM_BYTES:
                return _chain(sectors, size, following, first)
            small = _chain(sectors, size, following, _numbers(entries[116:120])[0])
            links = _numbers(_chain(sectors, size, following, small_table))
            return _chain(small, _SMALL_SECTOR_BYTES, links, first)
    return b""


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record up to the end of a sheet, whose charts open and close inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _OPEN) - (kind == _CLOSE)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _merges(stream: bytes, start: int) -> Iterator[Merge]:
    for kind, body in _records(stream, start):
        for at in range(2, len(body) - 7, 8) if kind == _MERGED_CELLS else ():
            first_row, last_row, column, _ = struct.unpack_from("<4H", body, at)
            if last_row > first_row:
                yield Merge(column, first_row, last_row)
