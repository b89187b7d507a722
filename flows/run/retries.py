"""Trying again after a fault that may pass."""

import itertools
import time
from collections.abc import Callable
from functools import partial

from flows.run.network_faults import is_network_fault
from flows.run.settings import RunSettings
from flows.run.steps import Result, Runner
from transforms.errors import ArrivingInputError, UnsettledInputError
from warehouse.storage.errors import FileHeldError, WarehouseBusyError

# Once the tries are used up, the wait for an export goes on in steps of at least and at most this.
_SHORTEST_STEP_SECONDS, _LONGEST_STEP_SECONDS = 1, 30


def _may_pass(error: BaseException | None) -> bool:
    # A held file has had its own wait, and computing again would not free it.
    if error is None or isinstance(error, FileHeldError):
        return False
    is_passing = isinstance(error, UnsettledInputError | WarehouseBusyError) or is_network_fault(error)
    return is_passing or _may_pass(error.__cause__)


def with_retries(attempt: Callable[[], Result], settings: RunSettings, runner: Runner) -> Result:
    """An export that is seen to be arriving is awaited beyond `retries`, for as long as `patience` lasts."""
    waited, tries = 0.0, itertools.count()
    while True:
        try:
            return attempt()
        except Exception as error:
            done = next(tries)
            seconds = settings.retry_delay * 3600 * 2 ** min(done, settings.retries)
            if done >= settings.retries or not _may_pass(error):
                is_awaited = isinstance(error, ArrivingInputError) and waited < settings.patience * 3600
                if not (is_awaited and settings.retries):
                    raise
                seconds = min(max(seconds, _SHORTEST_STEP_SECONDS), _LONGEST_STEP_SECONDS)
            notice = f"Try again in {seconds:.0f} s, after: {error}"
        runner(notice, partial(time.sleep, seconds))
        waited += seconds
