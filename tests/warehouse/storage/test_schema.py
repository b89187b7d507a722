import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from warehouse.dictionary import data_dictionary
from warehouse.registry import all_tables
from warehouse.storage import schema
from warehouse.storage.connection import connect, reading
from warehouse.storage.errors import WarehouseError


def change(site, statement):
    with duckdb.connect(site.warehouse) as connection:
        connection.execute(statement)


def test_declarations_are_complete():
    assert len({table.full_name for table in all_tables()}) == len(all_tables())
    for table in all_tables():
        assert table.grain.startswith("One row"), table
        assert set(table.key) <= set(table.column_names), table
        assert len(set(table.column_names)) == len(table.columns), table


def test_the_dictionary_in_the_docs_is_current():
    page = Path(__file__).parents[3] / "docs/reference/tables.md"
    assert page.read_text(encoding="utf-8") == data_dictionary(), "run `make docs`"


def test_every_table_and_column_has_a_comment_after_two_runs(published):
    published.run()
    for catalog in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        assert published.rows(f"from {catalog} where not internal and coalesce(comment, '') = ''") == []


def test_a_newer_format_is_refused_and_left_alone(published):
    change(published, "update audit.format set version = 99")
    before = published.warehouse.read_bytes()
    with pytest.raises(WarehouseError, match=r"format 99.*Upgrade"):
        published.run()
    assert published.warehouse.read_bytes() == before


def test_an_older_format_is_migrated_once_and_gains_new_columns(published, monkeypatch):
    change(published, "alter table raw.loads rename column hash to digest")
    change(published, "alter table history.components drop column mttr_hours; drop table results.fits")
    rename = lambda connection: connection.execute("alter table raw.loads rename column digest to hash")  # noqa: E731
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, rename])
    published.run()
    published.run()
    assert published.column("from audit.format") == [schema.format_version()]
    assert published.rows("select count(hash) from raw.loads") == [(1,)]
    assert published.rows("select run_id, mttr_hours from history.components") == [
        (1, None),
        (2, None),
        (3, None),
    ]


def test_a_reader_finds_empty_what_an_earlier_version_did_not_publish(tmp_path, empty_warehouse):
    path = Path(shutil.copy(empty_warehouse(), tmp_path))
    with connect(path, read_only=False) as connection:
        connection.execute("drop table results.fits; alter table audit.runs drop column error")
        connection.execute(
            "insert into audit.runs (run_id) values (1); create table notes as select 7 as note"
        )
    before = path.read_bytes()
    with reading(path) as connection:
        assert connection.sql("from results.fits").fetchall() == []
        assert connection.sql("select run_id, error, note from audit.runs, notes").fetchall() == [
            (1, None, 7)
        ]
    assert path.read_bytes() == before


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="DuckDB 1.1 has no wheel for this Python")
def test_duckdb_1_1_reads_every_table_and_view(published):
    published.run()
    script = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
for name in connection.sql("select table_schema, table_name from information_schema.tables").fetchall():
    connection.sql("from %s.%s" % name).fetchall()
print(duckdb.__version__, connection.sql("select sum(cost) from core.work_orders").fetchone()[0])
"""
    old = os.environ | {"PYTHONPATH": str(Path(sys.prefix, "old-duckdb"))}
    done = subprocess.run(
        [sys.executable, "-c", script, published.warehouse], env=old, capture_output=True, text=True
    )
    assert done.stdout.split() == ["1.1.3", "300.0"], done.stderr
