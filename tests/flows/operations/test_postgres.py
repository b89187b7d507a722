import glob
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import pytest

from transforms.errors import ConfigurationError
from warehouse.registry import tables_in
from warehouse.storage.errors import WarehouseError

PASSWORD = "s3cret-word"
NASTY = '\'); drop table x; -- \\. "ü"'


@pytest.fixture(scope="module")
def server():
    """A throwaway PostgreSQL server on loopback."""
    found = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)  # noqa: PTH207
    if not found:
        assert not os.environ.get("CI"), "CI must install PostgreSQL"
        pytest.skip("PostgreSQL is not installed")
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [Path(found).with_name(program), "-D", "data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        call("initdb", "-U", "tester", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-sync")
        call("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F")
        try:
            yield f"postgresql://tester:{PASSWORD}@127.0.0.1:{port}"
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def database(server, pumps, monkeypatch):
    name = f"plant_{uuid.uuid4().hex}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"create database {name}")
    monkeypatch.setenv("MEANTIME_POSTGRES_URL", f"{server}/{name}")
    pumps.settings("[run]\nretries = 0\n[publish]\nkeep_runs = 2\n[publish.postgres]")
    with psycopg.connect(f"{server}/{name}", autocommit=True) as connection:
        yield connection


def test_tables_arrive_whole_with_comments_and_users_views_stand(pumps, database):
    pumps.run()
    database.execute("create view public.mine as select component from results.components")
    quoted = NASTY.replace('"', '""')
    pumps.write("inbox/b.csv", f'asset_id,work_type,occurred_at\n"{quoted}",failure,2024-01-09\n').run()
    pumps.run()
    assert set(database.execute("select * from mine")) == {("pump",), (NASTY,)}
    for table in tables_in("results", "history", "bi", "audit"):
        query = f"select * from {table.full_name}"
        assert sorted(database.execute(query), key=str) == sorted(pumps.rows(query), key=str), table
    comments = (
        "select obj_description('results.fits'::regclass), col_description('results.fits'::regclass, 1)"
    )
    assert all(database.execute(comments).fetchone())


def test_a_fault_part_way_changes_neither_database(pumps, database):
    pumps.run()
    database.execute("alter table results.intervals add check (component = 'pump')")
    pumps.write("inbox/b.csv", "asset_id,work_type,occurred_at\nX,failure,2024-01-09\n")
    with pytest.raises(WarehouseError, match="PostgreSQL"):
        pumps.run()
    query = "select component from results.components"
    assert database.execute(query).fetchall() == pumps.rows(query) == [("pump",)]


def test_someone_elses_schema_is_left_alone(pumps, database):
    database.execute("create schema audit; create table audit.runs as select 1")
    with pytest.raises(WarehouseError, match="prefix"):
        pumps.run()
    pumps.settings('prefix = "mt_"').run()
    assert database.execute("select count(*) from audit.runs, mt_results.components").fetchone() == (1,)


@pytest.mark.parametrize("password", ["wrong-word", "wrong-word%zz", "x@wrong-word"])
def test_credentials_reach_no_message_or_table(pumps, database, monkeypatch, password):
    pumps.run()
    monkeypatch.setenv(
        "MEANTIME_POSTGRES_URL", os.environ["MEANTIME_POSTGRES_URL"].replace(PASSWORD, password)
    )
    with pytest.raises(WarehouseError) as caught:
        pumps.run()
    assert caught.value.__cause__ is None
    written = str(caught.value) + str(pumps.snapshot("audit"))
    assert "PostgreSQL" in written
    assert "wrong-word" not in written
    assert PASSWORD not in written


def test_a_missing_variable_is_named(pumps, monkeypatch):
    monkeypatch.delenv("MEANTIME_POSTGRES_URL", raising=False)
    with pytest.raises(ConfigurationError, match="MEANTIME_POSTGRES_URL"):
        pumps.settings("[publish.postgres]").run()
