import shutil
from datetime import datetime

from flows.ingest.archive import Archive
from flows.ingest.loading import load_inputs
from flows.project import open_project
from flows.run.cache import Cache
from tests.harness.tables import Computed
from warehouse.storage.writer import writing
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import WORK_ORDERS

HEADER = "work_order_id,asset_id,work_type,occurred_at,cost"


class Nights(Computed):
    """Loads a project's exports night after night, without the steps that follow."""

    def __init__(self, site, store):
        super().__init__({})
        self.site, self.store, self.run_id = site, store, 0

    def configure(self, *lines):
        source = ['[[source]]\nkind = "work_orders"\nfiles = "orders*.csv"', *lines]
        self.site.write("meantime.toml", "\n".join(source))
        return self

    def export(self, rows, name="orders.csv", header=HEADER):
        self.site.write(name, "\n".join([header, *rows, ""]))
        return self

    def load(self, amend=lambda archive: None, now=datetime(2024, 1, 1)):
        self.run_id += 1
        settings, cache = open_project(self.site.root).configuration, Cache(self.site.root / "cache")
        with writing(self.store) as writer:
            archive = Archive(self.store, writer)
            archive.take_in(self.site.root, settings.sources, self.run_id, now, cache)
            amend(archive)
            self.tables = load_inputs(archive, settings, cache)
            archive.save()
            writer.finish()
        cache.drop_unused()
        return self

    def write(self, *arguments):
        self.site.write(*arguments)
        return self

    def reload(self):
        shutil.rmtree(self.site.root / "cache")
        return self.load()

    def orders(self, column="work_order_id"):
        return self.tables[WORK_ORDERS].sort("occurred_at")[column].to_list()

    def findings(self, code):
        return self.tables[FINDINGS].filter(code=code)["severity", "message"].rows()
