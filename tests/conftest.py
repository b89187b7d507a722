import gc
import os
import shutil
from functools import cache

import pytest

from tests.harness.site import Site

pytest_plugins = ["tests.harness.grouping", "tests.harness.postgres", "tests.harness.shared_fits"]

# Each worker has one core, so the idle threads of a pool would only spin on another worker's.
for pool in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ.setdefault(pool, "1")

# As on the command line: searching the libraries' lasting objects for cycles would be a quarter of the time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def empty_warehouse(tmp_path_factory):
    """Gives the path of a warehouse with every table and no rows, which is made on first use."""

    @cache
    def made():
        from warehouse.storage.connection import connect
        from warehouse.storage.schema import bring_up_to_date

        path = tmp_path_factory.mktemp("empty") / "warehouse.duckdb"
        with connect(path, read_only=False) as connection:
            bring_up_to_date(connection, path)
        return path

    return made


@pytest.fixture
def site(tmp_path, empty_warehouse):
    root = tmp_path / "plant"
    root.mkdir()
    return Site(root, empty_warehouse)


def _write_pumps(site):
    site.write("meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "inbox/*.csv"\n')
    return site.write(
        "inbox/a.csv",
        """
        work_order_id,asset_id,asset_class,work_type,occurred_at,cost
        1,P1,pump,failure,2024-01-01,100
        2,P1,pump,failure,2024-02-01,200
        """,
    )


@pytest.fixture
def pumps(site):
    """A small project with two failures, too few for a fit, so that it runs quickly."""
    return _write_pumps(site)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """The small project after a true first run, which creates the tables itself. Copy it."""
    site = _write_pumps(Site(tmp_path_factory.mktemp("pumps")))
    site.run()
    return site


@pytest.fixture
def published(pumps, first_run):
    """The small project after one run. That run is made once, and each test gets a copy of its output."""
    shutil.copytree(first_run.root / "output", pumps.root / "output")
    return pumps


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo plant after `meantime demo`, under Prefect, from a folder that has its own packages."""
    elsewhere = Site(tmp_path_factory.mktemp("elsewhere"))
    for package in ("flows", "models"):
        elsewhere.write(f"{package}/__init__.py", "raise RuntimeError('not ours')")
    # On several threads, so that the second run, on one, shows any result that depends on their order.
    done = elsewhere.command("demo", "demo", env={"POLARS_MAX_THREADS": "2"})
    assert done.returncode == 0, done.stderr
    site = Site(elsewhere.root / "demo")
    site.printed = done.stdout + done.stderr
    return site
