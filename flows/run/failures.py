"""An error as a message and an exit code."""

import duckdb

from flows.orchestration.errors import ServerError, prefect_trouble
from flows.presentation.console import say
from transforms.errors import ConfigurationError, InputError
from warehouse.storage.errors import WarehouseError

FAILED, WRONG_USAGE = 1, 2


def failure_message(error: Exception) -> str:
    """The error in the user's words, for the terminal, a notification and `audit.runs` alike."""
    if isinstance(error, ConfigurationError | InputError | WarehouseError | ServerError):
        return str(error)
    if trouble := prefect_trouble(error):
        return trouble
    # Polars wraps the system's errors in its own, and leaves only these words to know them by.
    is_from_the_system = "(os error " in str(error)
    if is_from_the_system or isinstance(error, OSError | duckdb.OperationalError | duckdb.FatalException):
        return f"{error}. Check the disk's free space and the folder's permissions."
    return (
        f"{type(error).__name__}: {error}\nThis is a fault in Meantime. "
        "Set MEANTIME_DEBUG=1 and run again to get the details for a report."
    )


def report_failure(error: Exception) -> int:
    say(f"Error: {failure_message(error)}", "red", is_error=True)
    return WRONG_USAGE if isinstance(error, ConfigurationError) else FAILED
