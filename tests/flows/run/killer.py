"""Runs a project once for each line of input, and kills the run with SIGKILL at the point that it names.

Forking after the imports keeps a try cheap. A line is `MOMENT n` or `after SECONDS`.
"""

import itertools
import os
import signal
import sys
import threading
from pathlib import Path

# A run would import these as it goes, in every try.
import hypothesis.strategies  # noqa: F401
import pandera.backends.polars.container  # noqa: F401
import scipy.stats  # noqa: F401

from flows.nightly import run_nightly
from flows.project import open_project
from flows.run.fingerprint import code_version


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def run_until(kind, amount):
    seen = itertools.count(1)

    def reach(moment):
        if moment == kind and next(seen) == amount:
            die()

    def runner(name, work):
        reach("step")
        if name == "Publish" and kind == "after":
            threading.Timer(amount, die).start()
        return work()

    def watch(event, arguments):
        # A file that is renamed to itself is only being asked whether it is open.
        reach("swap" if event == "os.rename" and arguments[0] != arguments[1] else event)

    sys.addaudithook(watch)
    run_nightly(open_project(Path(sys.argv[1])), runner)


code_version()
for line in sys.stdin:
    kind, amount = line.split()
    if (child := os.fork()) == 0:
        run_until(kind, float(amount))
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
