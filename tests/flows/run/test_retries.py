import errno

import pytest

from flows.run.retries import with_retries
from flows.run.settings import RunSettings
from warehouse.storage.errors import WarehouseBusyError, WarehouseError


@pytest.mark.parametrize(
    ("error", "pauses"),
    [
        (WarehouseBusyError("held"), ["5 s", "10 s"]),
        (OSError(errno.ESTALE, "reconnecting"), ["5 s", "10 s"]),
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
