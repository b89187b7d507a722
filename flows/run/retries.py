"""Trying again after a fault that may pass."""

import errno
import time
from collections.abc import Callable
from functools import partial

from flows.run.settings import RunSettings
from flows.run.steps import Result, Runner
from transforms.errors import UnsettledInputError
from warehouse.storage.errors import WarehouseBusyError

# What a network drive gives while it reconnects.
_PASSING_ERRNOS = {errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT}


def _may_pass(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, UnsettledInputError | WarehouseBusyError):
        return True
    return (isinstance(error, OSError) and error.errno in _PASSING_ERRNOS) or _may_pass(error.__cause__)


def with_retries(attempt: Callable[[], Result], settings: RunSettings, runner: Runner) -> Result:
    for tries in range(settings.retries):
        try:
            return attempt()
        except Exception as error:
            if not _may_pass(error):
                raise
            seconds = settings.retry_delay * 3600 * 2**tries
            notice = f"Try again in {seconds:.0f} s, after: {error}"
        runner(notice, partial(time.sleep, seconds))
    return attempt()
