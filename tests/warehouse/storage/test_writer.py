import shutil
from datetime import datetime, timedelta

from transforms.common.frames import frame_of
from warehouse.storage import writer
from warehouse.storage.connection import connect
from warehouse.storage.store import Store
from warehouse.tables.inputs import WORK_ORDERS


def test_a_large_table_is_patched_by_month_and_equals_a_full_write(empty_warehouse, tmp_path, monkeypatch):
    path = tmp_path / "warehouse.duckdb"
    shutil.copy(empty_warehouse(), path)

    def night(costs):
        rows = [{"occurred_at": datetime(2020, 1, 1) + timedelta(day), "cost": costs[day]} for day in costs]
        with connect(path, read_only=False) as connection:
            with writer.writing(Store(connection)) as writing:
                writing.replace(WORK_ORDERS, frame_of(WORK_ORDERS, rows))
                writing.finish()
            return connection.execute("select count(*), sum(cost) from core.work_orders").fetchone()

    written, append = [], Store.append
    monkeypatch.setattr(writer, "_FEWEST_ROWS_TO_PATCH", 10)
    monkeypatch.setattr(writer, "_FEWEST_ROWS_TO_CHECKPOINT", 10)
    monkeypatch.setattr(
        Store, "append", lambda *call: (written.append((call[1], len(call[2]))), append(*call))
    )
    year = dict.fromkeys(range(366), 1.0)
    assert night(year) == (366, 366)
    assert night(year | {40: 2.0, 370: 2.0}) == (367, 369)
    assert [rows for table, rows in written if table is WORK_ORDERS] == [366, 29 + 1]
    assert night(year) == (366, 366)
