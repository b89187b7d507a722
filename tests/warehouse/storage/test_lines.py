import random
import shutil

import duckdb
import polars as pl
import pytest

from warehouse.storage.connection import WAREHOUSE_NAME, connect, reading
from warehouse.storage.draft import drafting
from warehouse.storage.lines import LineStore
from warehouse.storage.store import Store
from warehouse.tables.raw import LINES, RAW_ROWS, SPANS

FORMAT_1 = """
create schema raw; create schema audit;
create table audit.format as select 1::bigint as version;
create table raw.rows (hash varchar, sheet varchar, line bigint, text varchar);
create table notes as select 'mine' as note; comment on table notes is 'kept';
create view my_lines as select count(*) from warehouse.raw.rows
"""


def file_of(**sheets):
    rows = [
        (None if name == "text" else name, line, text)
        for name, texts in sheets.items()
        for line, text in enumerate(texts, start=1)
    ]
    return pl.DataFrame(rows, {"sheet": pl.String, "line": pl.Int64, "text": pl.String}, orient="row")


def nights():
    """A history that grows, with lines changed, deleted, doubled and shuffled, and then as a workbook."""
    chance, texts, files = random.Random(1), ["header", *(f"row {n}" for n in range(200)), "", ""], {}
    for night in range(12):
        texts.insert(chance.randrange(len(texts)), f"new {night}")
        texts[chance.randrange(len(texts))] = f"changed {night}"
        texts.append(texts.pop(chance.randrange(len(texts))) if night % 2 else texts[5])
        if night == 9:
            chance.shuffle(texts)
        files[f"night {night}"] = file_of(text=texts)
    book = file_of(Z=texts[:50], A=["other", *texts[50:]])
    return files | {"book": book.filter(pl.col("line") != 7), "other": file_of(text=["header", *"abc" * 20])}


def as_rows(files):
    return pl.concat(lines.select(pl.lit(name).alias("hash"), pl.all()) for name, lines in files.items())


def assert_holds(store, files):
    assert store.read(RAW_ROWS).sort(pl.all()).equals(as_rows(files).sort(pl.all()))
    assert LineStore(store).counts() == {name: lines.height for name, lines in files.items()}
    for name, lines in files.items():
        assert LineStore(store).read(name).equals(lines), name


@pytest.fixture
def store(tmp_path, empty_warehouse):
    path = tmp_path / "empty.duckdb"
    shutil.copy(empty_warehouse(), path)
    with connect(path, read_only=False) as connection:
        yield Store(connection)


def test_files_come_back_whole_and_shared_lines_are_stored_once(store, monkeypatch):
    monkeypatch.setattr("warehouse.storage.lines._WIDEST_GAP", 3)
    files, lines = nights(), LineStore(store)
    for number, (name, file) in enumerate(files.items()):
        (lines if number < 6 else LineStore(store)).add(name, file)
    assert_holds(store, files)
    assert store.read(LINES).height < 300


def test_a_small_file_is_compared_with_recent_lines_and_a_large_one_with_all(store, monkeypatch):
    monkeypatch.setattr("warehouse.storage.lines._FEWEST_LINES_SEARCHED", 0)
    texts = [f"row {n}" for n in range(1000)]
    files = {"all": texts, "latest": texts[-10:], "oldest": texts[:10], "again": texts}
    files, lines, stored = {name: file_of(text=own) for name, own in files.items()}, LineStore(store), []
    for name, file in files.items():
        (LineStore(store) if name == "all" else lines).add(name, file)
        stored.append(store.read(LINES).height)
    assert stored == [1000, 1000, 1010, 1010]
    assert_holds(store, files)
    assert store.read(SPANS, hash="night 1").height < 15


def test_lines_that_only_share_a_hash_are_kept_apart(store, monkeypatch):
    files = {"a": file_of(text=["one", "two"]), "b": file_of(text=["six", "one"])}
    monkeypatch.setattr(pl.Series, "hash", lambda text: text.str.len_bytes().cast(pl.UInt64))
    lines = LineStore(store)
    for name, file in files.items():
        lines.add(name, file)
    assert_holds(store, files)


def test_format_1_is_migrated_whole_and_gives_back_its_space(tmp_path):
    files, path = nights(), tmp_path / WAREHOUSE_NAME
    with connect(path, read_only=False) as connection:
        connection.execute(FORMAT_1)
        Store(connection).append(RAW_ROWS, as_rows(files))
        connection.execute("create table spent as select hash(range) from range(5_000_000)")
        connection.execute("checkpoint; create table after as select 1; checkpoint; drop table spent")
    before = path.read_bytes()
    with reading(path) as connection:
        assert_holds(Store(connection), files)
    assert path.read_bytes() == before

    with drafting(tmp_path) as draft:
        assert draft.store.read(LINES).height == as_rows(files)["text"].n_unique()
        assert draft.store.read(SPANS, hash="night 1").height < 15
        files["next"] = file_of(text=["header", "row 3", "row 4", "next"])
        LineStore(draft.store).add("next", files["next"])
        draft.publish()
    assert path.stat().st_size < len(before) / 2
    assert path.read_bytes()[12:20] == before[12:20], "the storage version is the one that old drivers read"
    with duckdb.connect(path, read_only=True) as connection:
        assert_holds(Store(connection), files)
        assert connection.sql("from audit.format, notes, my_lines").fetchall() == [
            (2, "mine", as_rows(files).height)
        ]
        assert connection.sql(
            "select comment from duckdb_tables() where table_name = 'notes'"
        ).fetchall() == [("kept",)]
        assert (
            connection.sql("from duckdb_columns() where schema_name = 'raw' and comment is null").fetchall()
            == []
        )
