"""How a step hands out independent jobs, without knowing where they run."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


class Spread(Protocol):
    """Results come in the jobs' order. `work` is a module-level function, and jobs and results pickle."""

    def __call__(self, work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]: ...


def in_turn(work: Callable[[Job], Result], jobs: Sequence[Job], /) -> list[Result]:
    return [work(job) for job in jobs]
