"""Writing a draft's tables and their copies, and putting them in place."""

import os
from importlib.util import find_spec

from flows.operations import PostgresSettings
from flows.project import Project
from flows.report.page import REPORT_NAME, write_report
from transforms.checks import check_table
from transforms.errors import ConfigurationError
from transforms.frames import Tables
from warehouse.registry import tables_in
from warehouse.storage.draft import Draft, drafting, sole_writer
from warehouse.storage.parquet import write_parquet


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


def publish(project: Project, draft: Draft) -> None:
    settings, connection = project.configuration.publish, draft.store.connection
    write_parquet(
        connection, tables_in(*settings.parquet), draft.folder / "parquet", draft.store.published_run_id()
    )
    write_report(draft.store, project.configuration.plant, draft.folder / REPORT_NAME)
    if settings.postgres is None:
        draft.publish()
        return
    url = postgres_url(settings.postgres)

    from warehouse.storage.postgres import staged_in_postgres

    with staged_in_postgres(
        connection, tables_in(*settings.postgres.schemas), url, settings.postgres.prefix
    ) as commit:
        draft.publish(commit)


def publish_beside_results(project: Project, tables: Tables) -> None:
    """Replace tables that the nightly run leaves alone, such as a backtest's."""
    with sole_writer(project.output, on_wait=lambda: None), drafting(project.output) as draft:
        for table, frame in tables.items():
            check_table(table, frame)
            draft.store.replace(table, frame)
        publish(project, draft)
