"""The names of exports: their order, their patterns, and how they are written down."""

import fnmatch
import os
import re
from collections.abc import Sequence
from pathlib import Path


def plain_name(path: str) -> str:
    return Path(os.path.normpath(path)).as_posix()


def readable_name(name: str) -> str:
    """The name as text. Bytes that are not UTF-8 are read as Windows-1252, whence they mostly come."""
    letters = re.sub(
        "[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) % 256]).decode("cp1252", "replace"), name
    )
    return re.sub("[\ud800-\udfff]", "\ufffd", letters)


def name_order(name: str) -> tuple[list[str | int], str]:
    """A sort key by which `orders-9.csv` comes before `orders-10.csv`."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether `find_files` would find this name, if the file were still there."""
    return any(
        name == plain_name(pattern) or _parts_match(name.split("/"), plain_name(pattern).split("/"))
        for pattern in patterns
    )


def _parts_match(parts: list[str], wanted: list[str]) -> bool:
    if wanted[:1] == ["**"]:
        return any(_parts_match(parts[skip:], wanted[1:]) for skip in range(len(parts) + 1))
    if not parts or not wanted:
        return parts == wanted
    return fnmatch.fnmatch(parts[0], wanted[0]) and _parts_match(parts[1:], wanted[1:])
