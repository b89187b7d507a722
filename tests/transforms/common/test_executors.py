import pickle

import pytest

from transforms.common.executors import LazyJobs, in_turn, on_threads
from transforms.common.frames import frame_of
from warehouse.tables.lifetimes import STOPS


@pytest.mark.parametrize("executor", [in_turn, on_threads])
def test_lazy_jobs_are_made_once_each_and_answered_in_order(executor):
    made = []
    jobs = LazyJobs(lambda number: made.append(number) or -number, range(0, 50, 10))
    assert (len(jobs), made) == (5, [])
    assert executor(abs, jobs) == sorted(made) == [0, 10, 20, 30, 40]


def test_tables_that_come_back_from_a_worker_are_the_declared_ones():
    assert list(pickle.loads(pickle.dumps({STOPS: frame_of(STOPS)}))) == [STOPS]
