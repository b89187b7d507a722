import numpy as np
import polars as pl

from flows.run.clock import utc_now
from transforms.common.frames import frame_of
from warehouse.registry import Type
from warehouse.storage.draft import drafting
from warehouse.tables.audit import RUNS
from warehouse.tables.components import INTERVALS

NUMBERS = [column.name for column in INTERVALS.columns if column.type is Type.NUMBER]


def test_history_keeps_the_last_runs(published):
    pumps = published.settings("[publish]\nkeep_runs = 2")
    for _ in range(2):
        pumps.run()
    assert pumps.column("select distinct run_id from history.intervals order by 1") == [2, 3]
    pumps.settings("keep_rows = 2").run()
    assert pumps.column("select distinct run_id from history.intervals") == [4]
    assert pumps.column("select distinct run_id from history.components order by 1") == [3, 4]


def test_the_file_stops_growing(published):
    """Each round does a run's writing without its computing.

    The rows are random, so that they do not compress, and any that were kept by mistake would show.
    """
    noise = np.random.default_rng(1).random((3, 100_000))
    intervals = pl.DataFrame(dict(zip(NUMBERS, noise, strict=False)))
    sizes = []
    for run_id in range(2, 15):
        with drafting(published.root / "output") as draft:
            draft.store.replace(INTERVALS, intervals)
            draft.store.append(
                RUNS, frame_of(RUNS, [{"run_id": run_id, "status": "published", "as_of": utc_now()}])
            )
            draft.store.add_to_history(run_id, keep_runs=2, keep_rows=10**7)
            draft.publish()
        sizes.append(published.warehouse.stat().st_size)
    assert max(sizes[9:]) <= 1.1 * max(sizes[:6])
