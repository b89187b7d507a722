"""How a step hands out independent jobs, without knowing where they run."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


class Executor(Protocol):
    """Results come in the jobs' order. `work` is a module-level function, and jobs and results pickle."""

    def __call__(self, work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]: ...


def in_turn(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
    return [work(job) for job in jobs]


def on_threads(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
    """Run jobs on local threads, which helps only work that releases the interpreter lock."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, jobs))


def at_once(executor: Executor) -> Executor:
    """The executor for jobs of NumPy or polars: a cluster if there is one, and else local threads."""
    return on_threads if executor is in_turn else executor
