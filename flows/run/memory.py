"""Giving freed memory back to the system."""

import ctypes
import sys
from contextlib import suppress


def release_freed_memory() -> None:
    """glibc keeps what NumPy and DuckDB have freed, which polars, with its own allocator, cannot reuse."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # Another C library.
            ctypes.CDLL(None).malloc_trim(0)
