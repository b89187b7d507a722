"""What a run would read now, without writing anything."""

from contextlib import ExitStack

from flows.ingest.archive import opening_archive
from flows.ingest.loading import load_inputs
from flows.project import Project
from flows.run.cache import CACHE_NAME, Cache
from flows.run.clock import utc_now
from transforms.common.frames import Tables
from warehouse.storage.connection import WAREHOUSE_NAME, reading
from warehouse.storage.store import Store


def preview_inputs(project: Project) -> Tables:
    """The warehouse's files, if there is one, and any new ones."""
    settings, warehouse = project.configuration, project.output / WAREHOUSE_NAME
    with ExitStack() as stack:
        store = Store(stack.enter_context(reading(warehouse))) if warehouse.exists() else None
        archive = stack.enter_context(opening_archive(project.output, store))
        cache = Cache(project.output / CACHE_NAME, is_read_only=True)
        run_id = store.next_run_id() if store else 1
        archive.take_in(project.root, settings.sources, run_id, utc_now(), cache)
        return load_inputs(archive, settings, cache)
