import json
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import polars as pl
import pytest

from tests.harness.site import MEANTIME
from warehouse.storage.errors import WarehouseBusyError

NEW_ORDER = "work_order_id,asset_id,asset_class,work_type,occurred_at\n3,P2,pump,other,2024-03-01\n"


@pytest.fixture
def published(published):
    """One run is published, and a new export waits."""
    return published.settings('[run]\nretry_delay = "0 s"').write("inbox/b.csv", NEW_ORDER)


def assert_whole(site):
    """The warehouse holds exactly one run's results, and each Parquet file is whole and names its run."""
    runs = site.column("select run_id from audit.runs where status = 'published' order by 1")
    assert site.column("select distinct run_id from history.components order by 1") == runs
    assert site.rows("from results.components") == site.rows(
        f"select * exclude (run_id, as_of) from history.components where run_id = {runs[-1]}"
    )
    assert site.column("select count(*) from core.work_orders") == [3 if len(runs) > 1 else 2]
    for path in (site.root / "output/parquet").rglob("*.parquet"):
        pl.read_parquet(path)
        assert int(pl.read_parquet_metadata(path)["run_id"]) in runs


def assert_next_run_succeeds(site):
    run_id = site.run().run_id
    assert_whole(site)
    assert json.loads((site.root / "output/parquet/run.json").read_text())["run_id"] == run_id
    assert not list((site.root / "output").glob(".draft-*"))


def holder(site, statements, *, read_only):
    """Another process with the warehouse open, until its input closes."""
    script = (
        f"import duckdb, sys; held = duckdb.connect(sys.argv[1], read_only={read_only}); "
        "held.execute(sys.argv[2]); print(flush=True); sys.stdin.read()"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", script, site.warehouse, statements],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    assert process.stdout.readline()
    return process


@pytest.mark.skipif(sys.platform == "win32", reason="it forks, and kills with SIGKILL")
def test_kill_9_at_many_points(published):
    points = ["shutil.copyfile 1", "step 1", "step 3", "step 6", "after 0.02", "after 0.1", "os.link 2"]
    points += ["swap 1", "swap 2", "swap 12"]
    command = [sys.executable, Path(__file__).with_name("killer.py"), published.root]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as killer:
        for point in points:
            print(point, file=killer.stdin, flush=True)
            assert killer.stdout.readline() == "-9\n" or point.startswith("after"), point
            assert_whole(published)
    assert_next_run_succeeds(published)
    assert published.column("select count(*) from audit.runs") == [len(points) + 2]
    assert published.column("select count(*) from audit.runs where error like '%killed%'")[0] >= 5


def assert_failed_clearly(done, site):
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert "free space" in done.stderr
    assert_whole(site)
    assert_next_run_succeeds(site)
    assert site.column("select status from audit.runs order by run_id") == [
        "published",
        "failed",
        "published",
    ]


def test_a_file_that_may_not_grow(published):
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (published.warehouse.stat().st_size // 2, usual[1]))
    try:
        done = published.invoke("run", "--no-prefect")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert_failed_clearly(done, published)


def test_a_disk_that_fills_while_publishing(published, tmp_path):
    if subprocess.run("unshare -rm true", shell=True, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs Linux user namespaces")
    disk = tmp_path / "disk"
    disk.mkdir()
    # Room for the project and the private copy of the warehouse, but not for the new results.
    script = """
    size=$(( $(du -sk "$1" | cut -f1) + $4 + 100 ))
    mount -t tmpfs -o size=${size}k none "$2" && cp -a "$1"/. "$2" || exit 9
    "$3" run "$2" --no-prefect; code=$?; cp -a "$2"/. "$1"; exit $code
    """
    arguments = [published.root, disk, MEANTIME, str(published.warehouse.stat().st_size // 1024)]
    done = subprocess.run(
        ["unshare", "-rm", "sh", "-c", script, "-", *arguments], capture_output=True, text=True
    )
    assert_failed_clearly(done, published)


def test_two_runs_at_once_take_turns(published):
    is_waiting, later = threading.Event(), []

    def second(name, work):
        if name.startswith("Wait"):
            is_waiting.set()
        return work()

    def first(name, work):
        if name == "Publish":
            later.append(pool.submit(published.run, runner=second))
            assert is_waiting.wait(60)
        return work()

    with ThreadPoolExecutor(1) as pool:
        assert (published.run(runner=first).run_id, later[0].result().run_id) == (2, 3)
    assert published.column("select run_id from audit.runs where status = 'published'") == [1, 2, 3]
    assert_whole(published)


@pytest.mark.parametrize("read_only", [True, False])
def test_a_program_holding_the_warehouse_open_blocks_neither_a_run_nor_a_query(published, read_only):
    with holder(published, "from results.components", read_only=read_only):
        assert published.invoke("sql", "from audit.runs").returncode == 0
        assert_next_run_succeeds(published)
    assert_whole(published)


@pytest.mark.parametrize("refused", ["warehouse.duckdb", "intervals.parquet"])
def test_a_refused_rename_puts_everything_back_and_keeps_the_nights_work(published, monkeypatch, refused):
    rename = Path.replace
    steps = []

    def as_on_windows(source, target):
        if target.name == refused:
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        patch.setattr("time.sleep", lambda seconds: None)
        with pytest.raises(WarehouseBusyError, match=f"{refused}.*Close the program"):
            published.run(runner=lambda name, work: (steps.append(name), work())[1])
    assert steps.count("Read exports") == 1
    assert published.column("select run_id from audit.runs where status = 'published'") == [1]
    assert_whole(published)
    # The night's export is gone before the next run, which still has its order.
    (published.root / "inbox/b.csv").unlink()
    assert_next_run_succeeds(published)
    assert not (published.root / "output/unpublished").exists()


def test_a_passing_fault_is_retried_and_a_change_made_meanwhile_is_kept(published):
    tries = []

    def runner(name, work):
        if name == "Publish":
            tries.append(name)
            with duckdb.connect(published.warehouse, read_only=len(tries) > 1) as connection:
                connection.execute("select 1" if len(tries) > 1 else "create table notes as select 7")
        return work()

    published.run(runner=runner)
    assert len(tries) == 2
    assert published.rows("from notes") == [(7,)]


def test_a_crashed_writers_log_is_replayed(published):
    with holder(published, "create table notes as select 7", read_only=False) as writer:
        writer.kill()
    log = Path(f"{published.warehouse}.wal")
    assert log.exists()
    assert_next_run_succeeds(published)
    assert published.rows("from notes") == [(7,)]
    assert not log.exists()


@pytest.mark.parametrize("is_garbage", [True, False])
def test_a_log_that_does_not_belong_does_no_harm(published, is_garbage):
    log, saved = Path(f"{published.warehouse}.wal"), published.root / "saved"
    with holder(published, "create table notes as select 7", read_only=False):
        shutil.copy(log, saved)
    if not is_garbage:
        # This makes the saved log that of an earlier file.
        published.run()
    log.write_bytes(b"\x93garbage" * 500 if is_garbage else saved.read_bytes())
    assert_next_run_succeeds(published)
    assert published.rows("from notes") == [(7,)]
    assert not log.exists()


def test_users_own_tables_and_views_survive(published):
    with duckdb.connect(published.warehouse) as connection:
        connection.execute(
            "create table results.notes as select 7; create schema mine; "
            "create view mine.assets as select count(distinct asset_id) from warehouse.core.work_orders"
        )
    published.run()
    assert published.rows("from results.notes, mine.assets") == [(7, 2)]
