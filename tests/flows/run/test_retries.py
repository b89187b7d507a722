import errno
import os
from pathlib import Path

import duckdb
import pytest

from flows.run.retries import with_retries
from flows.run.settings import RunSettings
from transforms.errors import ArrivingInputError, UnsettledInputError
from warehouse.storage.errors import FileHeldError, WarehouseBusyError, WarehouseError


def on_windows(number):
    error = OSError(errno.EINVAL, "from the system")
    error.winerror = number
    return error


@pytest.mark.parametrize(
    ("error", "pauses"),
    [
        (WarehouseBusyError("held"), ["5 s", "10 s"]),
        (OSError(errno.ESTALE, "reconnecting"), ["5 s", "10 s"]),
        (OSError(errno.EHOSTDOWN, "reconnecting"), ["5 s", "10 s"]),
        (on_windows(64), ["5 s", "10 s"]),
        (on_windows(123), []),
        (duckdb.IOException(f"Could not write: {os.strerror(errno.ESTALE)}"), ["5 s", "10 s"]),
        (UnsettledInputError("cut short"), ["5 s", "10 s"]),
        (ArrivingInputError("growing"), ["5 s", "10 s", *["20 s"] * 30]),
        (FileHeldError(Path("a.parquet"), "held"), []),
        (OSError(errno.ENOSPC, "full"), []),
        (WarehouseError("damaged"), []),
    ],
)
def test_only_a_fault_that_may_pass_is_tried_again_after_doubling_pauses(error, pauses):
    tries, notices = [], []

    def attempt():
        tries.append(1)
        raise error

    with pytest.raises(type(error)):
        with_retries(attempt, RunSettings(), lambda name, work: notices.append(name))
    assert [notice.removeprefix("Try again in ").split(",")[0] for notice in notices] == pauses
    assert len(tries) == len(pauses) + 1
