"""Means and standard errors over many replications, the same to the last bit however they are shared out.

Replications fall into blocks, and blocks into parts, by their number alone. Threads share a part's blocks,
and machines may share the parts. Moments are always merged in the same order.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from models.arrays import Array

_MOST_PARTS = 16
_BLOCKS_IN_A_PART = 64


@dataclass(frozen=True)
class Moments:
    """`squares` sums the squared distances from the mean."""

    count: int
    mean: Array
    squares: Array

    @classmethod
    def of(cls, values: Array) -> "Moments":
        """The first axis is the replication. A value that never varies comes back exactly."""
        offsets = values - values[0]
        shift = offsets.mean(axis=0)
        return cls(len(values), values[0] + shift, np.square(offsets - shift).sum(axis=0))

    @classmethod
    def of_successes(cls, successes: Array, count: int) -> "Moments":
        return cls(count, successes / count, successes * (1 - successes / count))

    def __add__(self, other: "Moments") -> "Moments":
        """Chan, Golub and LeVeque's update, which does not cancel as a sum of squares would."""
        count, gap = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + np.square(gap) * (self.count * other.count / count)
        return Moments(count, self.mean + gap * (other.count / count), squares)

    @cached_property
    def standard_error(self) -> Array:
        return np.sqrt(self.squares / (self.count - 1) / self.count)


Summary = dict[str, Moments]


def parts_of(replications: int) -> list[range]:
    """Ranges of replications that can run apart. A range's step is its block size."""
    block = min(max(replications // _BLOCKS_IN_A_PART, 50), 256)
    blocks = -(-replications // block)
    size = block * max(_BLOCKS_IN_A_PART + 8, -(-blocks // _MOST_PARTS))
    return [range(start, min(start + size, replications), block) for start in range(0, replications, size)]


def combined(summaries: Iterable[Summary]) -> Summary:
    return reduce(lambda total, more: {name: total[name] + more[name] for name in total}, summaries)


def summarise_part(work: Callable[[range], Summary], part: range, threads: int | None = None) -> Summary:
    """Runs `work` on each block of the part, by default on every core that the process may use."""
    blocks = (range(start, min(start + part.step, part.stop)) for start in part)
    return combined(_in_order(work, blocks, threads or _cores()))


def _cores() -> int:
    from numba import config

    return min(int(vars(config)["NUMBA_NUM_THREADS"]), os.cpu_count() or 1)


def _in_order(work: Callable[[range], Summary], blocks: Iterable[range], threads: int) -> Iterator[Summary]:
    """Few blocks are under way at once, so memory stays level and a fault ends the run soon."""
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Summary]] = deque()
    try:
        for block in blocks:
            waiting.append(pool.submit(work, block))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    finally:
        pool.shutdown(cancel_futures=True)
