"""The errors that a network drive gives while it reconnects."""

import errno
import os
import re

import duckdb

_ERRNOS = {errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT}
_ERRNOS |= {errno.ENETDOWN, errno.ENETUNREACH, errno.ENETRESET, errno.EHOSTDOWN, errno.EHOSTUNREACH}
_ERRNOS |= {errno.ECONNABORTED, errno.ECONNRESET, errno.ENOTCONN}
# Python turns these into "invalid argument" or "not found", and only `winerror` tells them apart.
_WINDOWS_ERRORS = {
    51: "ERROR_REM_NOT_LIST",
    53: "ERROR_BAD_NETPATH",
    54: "ERROR_NETWORK_BUSY",
    55: "ERROR_DEV_NOT_EXIST",
    59: "ERROR_UNEXP_NET_ERR",
    64: "ERROR_NETNAME_DELETED",
    67: "ERROR_BAD_NET_NAME",
    121: "ERROR_SEM_TIMEOUT",
    1222: "ERROR_NO_NETWORK",
    1231: "ERROR_NETWORK_UNREACHABLE",
    1232: "ERROR_HOST_UNREACHABLE",
    1236: "ERROR_CONNECTION_ABORTED",
}


def is_network_fault(error: BaseException) -> bool:
    # DuckDB and polars pass on only the system's words, or its number in them.
    if isinstance(error, duckdb.IOException):
        return any(os.strerror(code) in str(error) for code in _ERRNOS)
    if number := re.search(r"\(os error (\d+)\)", str(error)):
        return int(number[1]) in (_WINDOWS_ERRORS if os.name == "nt" else _ERRNOS)
    if not isinstance(error, OSError):
        return False
    # On Windows, `open` and `read` give no `winerror`, and call every such fault an invalid argument.
    is_unnamed = os.name == "nt" and error.errno == errno.EINVAL and not getattr(error, "winerror", None)
    return is_unnamed or error.errno in _ERRNOS or getattr(error, "winerror", None) in _WINDOWS_ERRORS
