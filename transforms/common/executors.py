"""How a step hands out independent jobs, without knowing where they run."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar, overload

Job = TypeVar("Job")
Result = TypeVar("Result")


class Executor(Protocol):
    """Results come in the jobs' order. `work` is a module-level function, and jobs and results pickle."""

    def __call__(self, work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]: ...


class LazyJobs(Sequence[Job]):
    """Jobs that are each made when their turn comes, so that their data is never all in memory at once."""

    def __init__(self, make: Callable[[int], Job], numbers: range) -> None:
        self._make, self._numbers = make, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, at: int) -> Job: ...
    @overload
    def __getitem__(self, at: slice) -> "LazyJobs[Job]": ...
    def __getitem__(self, at: int | slice) -> "Job | LazyJobs[Job]":
        return (
            LazyJobs(self._make, self._numbers[at])
            if isinstance(at, slice)
            else self._make(self._numbers[at])
        )

    def __iter__(self) -> Iterator[Job]:
        return map(self._make, self._numbers)


def in_turn(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
    return [work(job) for job in jobs]


def on_threads(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
    """Run jobs on local threads, which helps only work that releases the interpreter lock."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda at: work(jobs[at]), range(len(jobs))))


def at_once(executor: Executor) -> Executor:
    """The executor for jobs of NumPy or polars: a cluster if there is one, and else local threads."""
    return on_threads if executor is in_turn else executor
