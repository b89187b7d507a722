import os
from functools import partial

import pytest

from flows.run import second_process


@pytest.fixture
def output(tmp_path, monkeypatch):
    monkeypatch.setattr(second_process, "_is_worthwhile", lambda: True)
    (tmp_path / ".cache").mkdir()
    yield tmp_path
    second_process.dismiss()


@pytest.mark.slow
def test_the_work_is_done_elsewhere_and_the_next_run_starts_the_process_early(output):
    second_process.start_if_needed_before(output)
    assert not second_process._waiting
    assert second_process.begin(os.getpid, output)() != os.getpid()
    second_process.start_if_needed_before(output)
    [unused] = second_process._waiting
    second_process.dismiss()
    assert unused.poll() is not None


def test_the_run_does_the_work_itself_if_the_process_is_lost(output):
    second_process._start()
    second_process._waiting[0].kill()
    assert second_process.begin(partial(sum, [1, 2]), output)() == 3
