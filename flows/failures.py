"""An error as a message and an exit code."""

import duckdb

from flows.console import say
from flows.orchestration.server import ServerError
from transforms.errors import ConfigurationError, InputError
from warehouse.storage.errors import WarehouseError

FAILED, WRONG_USAGE = 1, 2


def report_failure(error: Exception) -> int:
    if isinstance(error, ConfigurationError | InputError | WarehouseError | ServerError):
        message = str(error)
    elif isinstance(error, OSError | duckdb.OperationalError | duckdb.FatalException):
        message = f"{error}. Check the disk's free space and the folder's permissions."
    else:
        message = (
            f"{type(error).__name__}: {error}\nThis is a fault in Meantime. "
            "Set MEANTIME_DEBUG=1 and run again to get the details for a report."
        )
    say(f"Error: {message}", "red", is_error=True)
    return WRONG_USAGE if isinstance(error, ConfigurationError) else FAILED
