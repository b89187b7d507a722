"""A step as a Prefect task.

The work and its result stay out of Prefect's hands. It would walk through every frame to track it, and
would send the open warehouse to Dask's workers along with the task that hands out their jobs.
"""

from collections.abc import Callable
from contextvars import ContextVar

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.presentation.console import with_progress
from flows.run.steps import Result

_work: ContextVar[Callable[[], None]] = ContextVar("work")


def _do_work() -> None:
    _work.get()()


def as_task(name: str, work: Callable[[], Result], /) -> Result:
    results: list[Result] = []
    token = _work.set(lambda: results.append(with_progress(name, work)))
    try:
        task(name=name, cache_policy=NO_CACHE, persist_result=False)(_do_work)()
    finally:
        _work.reset(token)
    return results.pop()
