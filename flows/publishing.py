"""Writing a draft's tables and their copies, and putting them in place."""

from flows.project import Project
from transforms.checks import check_table
from transforms.frames import Tables
from warehouse.registry import tables_in
from warehouse.storage.draft import Draft, drafting, sole_writer
from warehouse.storage.parquet import write_parquet


def publish(project: Project, draft: Draft) -> None:
    copied = tables_in(*project.configuration.publish.parquet)
    write_parquet(draft.store.connection, copied, draft.folder / "parquet", draft.store.published_run_id())
    draft.publish()


def publish_beside_results(project: Project, tables: Tables) -> None:
    """Replace tables that the nightly run leaves alone, such as a backtest's."""
    with sole_writer(project.output, on_wait=lambda: None), drafting(project.output) as draft:
        for table, frame in tables.items():
            check_table(table, frame)
            draft.store.replace(table, frame)
        publish(project, draft)
