"""Writing a draft's tables and their copies, and putting them in place."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

import duckdb
import polars as pl

from flows.presentation.console import say
from flows.presentation.report.page import REPORT_NAME, write_report
from flows.project import Project
from flows.run.settings import PostgresSettings
from transforms.common.checks import check_table
from transforms.common.frames import Tables
from transforms.errors import ConfigurationError
from warehouse.registry import tables_in
from warehouse.storage.draft import Draft, drafting, sole_writer
from warehouse.storage.errors import WarehouseError
from warehouse.storage.parquet import amend_parquet, write_parquet
from warehouse.tables.audit import RUNS
from warehouse.tables.bi import RUN_STATUS
from warehouse.tables.plant import ASSET_MONTHS, ORDERS

# The driver is an extra, so the modules that need it are imported only when it is used.
if TYPE_CHECKING:
    from warehouse.storage.postgres.connection import PostgresTarget
    from warehouse.storage.postgres.ownership import Publisher


def postgres_url(settings: PostgresSettings) -> str:
    if find_spec("psycopg") is None:
        raise ConfigurationError(
            '[publish.postgres] needs its driver: pip install ".[postgres]" in the checkout.'
        )
    if url := os.environ.get(settings.url_variable):
        return url
    raise ConfigurationError(
        f"[publish.postgres] needs the environment variable {settings.url_variable}, set to "
        "postgresql://USER:PASSWORD@HOST/DATABASE."
    )


def write_plant_files(project: Project, draft: Draft, run_id: int, cursor: duckdb.DuckDBPyConnection) -> None:
    """The largest Parquet files. They follow from the orders and the lives, and need not wait for results."""
    wanted = [each for each in (ASSET_MONTHS, ORDERS) if each.schema in project.configuration.publish.parquet]
    write_parquet(cursor, wanted, draft.folder / "parquet", run_id)


def publish(project: Project, draft: Draft) -> None:
    settings, connection = project.configuration.publish, draft.store.connection
    run_id = draft.store.published_run_id()

    def write_files(cursor: duckdb.DuckDBPyConnection) -> None:
        write_parquet(cursor, tables_in(*settings.parquet), draft.folder / "parquet", run_id)
        cursor.execute("checkpoint")

    # Drawing the report holds Python's lock, and DuckDB's work does not.
    with connection.cursor() as cursor, ThreadPoolExecutor(1) as thread:
        written = thread.submit(write_files, cursor)
        write_report(draft.store, project.configuration.plant, draft.folder / REPORT_NAME)
    written.result()
    if settings.postgres is None:
        draft.publish()
        return
    # The wait comes first, so that PostgreSQL's readers are not locked out during it.
    draft.await_closing()
    with _in_postgres(project, settings.postgres, draft.store.read(RUNS)) as (target, publisher):
        from warehouse.storage.postgres.staging import stage_tables

        stage_tables(target, connection, tables_in(*settings.postgres.schemas), publisher)
        draft.publish(target.connection.commit)


def publish_run_status(project: Project, draft: Draft) -> None:
    """Publishes a draft that differs only by failed runs. PostgreSQL comes last, as it may be their cause."""
    runs, settings = draft.store.read(RUNS), project.configuration.publish.postgres
    amend_parquet(
        draft.store.connection, (RUNS, RUN_STATUS), draft.folder / "parquet", project.output / "parquet"
    )
    draft.publish()
    if settings is None:
        return
    try:
        with _in_postgres(project, settings, runs) as (target, publisher):
            from warehouse.storage.postgres.staging import stage_failed_runs

            stage_failed_runs(target, runs, tables_in(*settings.schemas), publisher)
            target.connection.commit()
    except (ConfigurationError, WarehouseError):
        say("This failure could not be entered in PostgreSQL's audit.runs.", "red", is_error=True)


@contextmanager
def _in_postgres(
    project: Project, settings: PostgresSettings, runs: pl.DataFrame
) -> Iterator[tuple["PostgresTarget", "Publisher"]]:
    url = postgres_url(settings)

    from warehouse.storage.postgres.connection import open_transaction
    from warehouse.storage.postgres.ownership import Publisher

    published = set(runs.filter(status="published")["run_id", "started_at"].rows())
    with open_transaction(url, settings.prefix) as target:
        try:
            yield target, Publisher(project.output, published, settings.take_over)
        finally:
            for notice in target.notices:
                say(f"PostgreSQL: {notice}", "yellow", is_error=True)


def publish_beside_results(project: Project, tables: Tables) -> None:
    """Replace tables that the nightly run leaves alone, such as a backtest's."""
    patience, tell = project.configuration.run.patience * 3600, partial(say, is_error=True)
    with sole_writer(project.output, on_wait=lambda: None), drafting(project.output, patience, tell) as draft:
        for table, frame in tables.items():
            check_table(table, frame)
            draft.store.replace(table, frame)
        publish(project, draft)
