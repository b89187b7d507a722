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


@pytest.fixture(scope="session")
def postgres_server():
    """The URL of a throwaway PostgreSQL server on loopback."""
    found = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)  # noqa: PTH207
    if not found:
        assert not os.environ.get("CI"), "CI must install PostgreSQL"
        pytest.skip("PostgreSQL is not installed")
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text("s3cret-word")
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [Path(found).with_name(program), "-D", "data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        login = ("-U", "tester", "--pwfile=password", "-A", "scram-sha-256")
        call("initdb", *login, "-E", "UTF8", "--no-locale", "--no-sync")
        call("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F")
        try:
            yield f"postgresql://tester:s3cret-word@127.0.0.1:{port}"
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture(scope="session")
def new_database(postgres_server):
    """Makes an empty database, and gives its URL."""

    def create(encoding="UTF8"):
        name = f"plant_{uuid.uuid4().hex}"
        with psycopg.connect(f"{postgres_server}/postgres", autocommit=True) as connection:
            connection.execute(f"create database {name} encoding '{encoding}' template template0")
        return f"{postgres_server}/{name}"

    return create


@pytest.fixture(scope="session")
def copy_to_postgres():
    """The publishing step alone, for a project that has run. It gives the step's notices."""
    from warehouse.storage.connection import reading
    from warehouse.storage.postgres.connection import open_transaction
    from warehouse.storage.postgres.ownership import Publisher
    from warehouse.storage.postgres.staging import stage_tables

    def copy(site, url, tables, *, prefix="", take_over=False):
        runs = set(site.rows("select run_id, started_at from audit.runs where status = 'published'"))
        with reading(site.warehouse) as source, open_transaction(url, prefix) as target:
            stage_tables(target, source, tables, Publisher(site.warehouse.parent, runs, take_over))
            target.connection.commit()
        return target.notices

    return copy
