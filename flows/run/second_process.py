"""A process that does the lifelines cross-check on another core, so that the run never loads lifelines.

Only the wait depends on it: work that it does not finish is done by the run itself. This module imports
nothing heavy, so that a command can start the process before its own imports.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

# A plant that needed the process last night will need it tonight.
_WAS_NEEDED = Path(".cache", "second-process")
_waiting: list["subprocess.Popen[bytes]"] = []


def _is_worthwhile() -> bool:
    return (os.cpu_count() or 1) > 1 and "lifelines" not in sys.modules


def start_if_needed_before(output: Path) -> None:
    if _is_worthwhile() and os.path.exists(output / _WAS_NEEDED):  # noqa: PTH110
        _start()


def _start() -> None:
    if _waiting:
        return
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    pipe, command = subprocess.PIPE, [sys.executable, "-P", "-m", __name__]
    with suppress(OSError):
        _waiting.append(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=settings)
        )


@atexit.register
def dismiss() -> None:
    """End a process that was given no work. If the run is killed, it ends when it finds its input closed."""
    while _waiting:
        with _waiting.pop() as process:
            process.kill()


def begin(work: Callable[[], Result], output: Path) -> Callable[[], Result]:
    """Returns what gives the result. `work` and its result must pickle."""
    if _is_worthwhile():
        with suppress(OSError):
            (output / _WAS_NEEDED).touch()
        _start()
    if not _waiting:
        done = work()
        return lambda: done
    # Packed, it keeps alive none of the large arrays that its own are slices of.
    packed, process, thread = pickle.dumps(work), _waiting.pop(), ThreadPoolExecutor(1)
    answer: Future[tuple[bytes, bytes]] = thread.submit(process.communicate, packed)
    thread.shutdown(wait=False)

    def result() -> Result:
        try:
            found: Result = pickle.loads(answer.result()[0])
        except (OSError, EOFError, pickle.UnpicklingError):
            found = pickle.loads(packed)()
        return found

    return result


def _serve() -> None:
    import gc

    gc.disable()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    import lifelines  # noqa: F401

    import transforms.reliability.fits.cross_check  # noqa: F401

    answers.write(pickle.dumps(pickle.load(sys.stdin.buffer)()))
    answers.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
