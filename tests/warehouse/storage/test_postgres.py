import shutil
import uuid

import duckdb
import psycopg
import pytest

from flows.run.clock import utc_now
from flows.run.run_log import record_failure
from transforms.errors import ConfigurationError
from warehouse.registry import history_of, tables_in
from warehouse.storage.errors import WarehouseError
from warehouse.tables.audit import REJECTED_ROWS
from warehouse.tables.bi import RUN_STATUS
from warehouse.tables.components import COMPONENTS

NASTY = '\'); drop table x; -- \\. "ü"'
FEW_TABLES = (COMPONENTS, history_of(COMPONENTS), REJECTED_ROWS, RUN_STATUS)
SETTINGS = "[run]\nretries = 0\n[publish]\nkeep_runs = 2\n[publish.postgres]"


@pytest.fixture
def url(new_database, monkeypatch):
    monkeypatch.setenv("MEANTIME_POSTGRES_URL", address := new_database())
    return address


@pytest.fixture
def database(url):
    with psycopg.connect(url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def copy(copy_to_postgres, url):
    return lambda site, address=url, **options: copy_to_postgres(site, address, FEW_TABLES, **options)


def change(site, statement):
    with duckdb.connect(site.warehouse) as connection:
        connection.execute(statement)


def relocated(site, name, how):
    return type(site)(how(site.root, site.root.with_name(name)))


def stranger(site):
    """Another project: it has a folder and runs of its own."""
    other = relocated(site, "kiln", shutil.copytree)
    change(other, "update audit.runs set started_at = '2020-01-01'")
    change(other, "update history.components set component = 'kiln'")
    return other


def history(database):
    return database.execute("select component from history.components").fetchall()


def test_tables_arrive_whole_with_comments_and_users_views_stand(published, database, copy):
    copy(published)
    database.execute("create view public.mine as select component from results.components")
    quoted = NASTY.replace('"', '""')
    published.write("inbox/b.csv", f'asset_id,work_type,occurred_at\n"{quoted}",failure,2024-01-09\n')
    published.settings(SETTINGS).run()
    published.run()
    assert set(database.execute("select * from mine")) == {("pump",), (NASTY,)}
    with duckdb.connect(published.warehouse, read_only=True) as warehouse:
        for table in tables_in("results", "history", "bi", "audit"):
            # This age may pass a whole hour between the two queries.
            columns = ", ".join(f'"{name}"' for name in table.column_names if name != "data_age_hours")
            query = f"select {columns} from {table.full_name}"
            here, there = (sorted(each.execute(query).fetchall(), key=str) for each in (warehouse, database))
            assert here == there, table
    for name in ("results.fits", "bi.run_status"):
        comments = f"select obj_description('{name}'::regclass), col_description('{name}'::regclass, 1)"
        assert all(database.execute(comments).fetchone())


def test_a_fault_part_way_changes_no_results_and_shows_in_the_status(published, database, copy):
    copy(published)
    database.execute("alter table results.components add check (component = 'pump')")
    published.write("inbox/b.csv", "asset_id,work_type,occurred_at\nX,failure,2024-01-09\n")
    with pytest.raises(WarehouseError, match="PostgreSQL"):
        published.settings(SETTINGS).run()
    query = "select component from results.components"
    assert database.execute(query).fetchall() == published.rows(query) == [("pump",)]
    status = "select status, failed_runs, published_run_id, error like '%constraint%' from bi.run_status"
    assert database.execute(status).fetchall() == [("failed", 1, 1, True)]


def test_a_mistake_in_the_settings_shows_in_the_status_whose_age_grows_by_itself(published, database, copy):
    copy(published)
    published.settings(SETTINGS + "\n[plnt]")
    record_failure(published.root, utc_now(), "unknown key")
    database.execute("update audit.runs set finished_at = finished_at - interval '50 hours'")
    database.execute("set time zone 'Asia/Tokyo'")
    status = database.execute("select status, error, results_age_hours from bi.run_status").fetchall()
    assert status == [("failed", "unknown key", 50)]


def test_someone_elses_schema_is_left_alone(published, database, copy):
    database.execute("create schema audit; create table audit.runs as select 1")
    with pytest.raises(WarehouseError, match=r"did not make.*prefix"):
        copy(published)
    copy(published, prefix="mt_")
    counted = "select count(*) from audit.runs, mt_results.components, mt_bi.run_status"
    assert database.execute(counted).fetchone() == (1,)


def test_a_second_project_is_refused_unless_it_has_a_prefix_or_takes_over(published, database, copy):
    copy(published)
    kiln = stranger(published)
    with pytest.raises(WarehouseError, match=f"{published.root} on .*prefix"):
        copy(kiln)
    record_failure(kiln.settings(SETTINGS).root, utc_now(), "refused")
    assert database.execute("select status from audit.runs").fetchall() == [("published",)]
    copy(kiln, prefix="kiln_")
    assert history(database) == [("pump",)]
    copy(kiln, take_over=True)
    assert history(database) == [("kiln",)]


def test_a_project_may_move_or_start_afresh_but_its_copy_is_another_project(published, database, copy):
    copy(published)
    with pytest.raises(WarehouseError, match="prefix"):
        copy(relocated(published, "trial", shutil.copytree))
    moved = relocated(published, "moved", shutil.move)
    copy(moved)
    change(moved, "update audit.runs set started_at = '2020-01-01'")
    change(moved, "update history.components set component = 'afresh'")
    copy(moved)
    assert history(database) == [("afresh",)]


def test_schemas_without_a_list_of_owners_are_adopted_by_their_own_project_alone(published, database, copy):
    copy(published)
    database.execute("drop table audit.meantime_schemas; drop view bi.run_status")
    with pytest.raises(WarehouseError, match="Another project"):
        copy(stranger(published))
    copy(published)
    assert history(database) == [("pump",)]


def test_schemas_granted_by_an_administrator_are_enough(published, database, copy, url):
    role = f"etl_{uuid.uuid4().hex}"
    database.execute(f"create role {role} login password 's3cret-word'")
    as_role = url.replace("tester", role)
    with pytest.raises(WarehouseError, match="USAGE and CREATE on each schema"):
        copy(published, as_role)
    for schema in ("results", "history", "audit", "bi"):
        database.execute(f"create schema {schema}; grant usage, create on schema {schema} to {role}")
    copy(published, as_role)
    database.execute("create view results.mine as select 1")
    copy(published, as_role)
    assert history(database) == [("pump",)]


@pytest.mark.parametrize(
    ("encoding", "stored"),
    [("UTF8", r"é€ł\x00"), ("SQL_ASCII", r"é€ł\x00"), ("WIN1252", r"é€\u0142\x00")],
)
def test_text_that_the_database_cannot_hold_is_escaped_and_named(
    published, new_database, copy_to_postgres, encoding, stored
):
    change(published, "insert into audit.rejected_rows by name select 'é€ł' || chr(0) as text")
    url = new_database(encoding)
    # In WIN1252 all results are tried, for the signs in their comments.
    tables = [REJECTED_ROWS, *(tables_in("results") if encoding == "WIN1252" else ())]
    notices = copy_to_postgres(published, url, tables)
    assert any("audit.rejected_rows" in notice for notice in notices)
    with psycopg.connect(url, client_encoding="utf8") as database:
        assert database.execute("select text from audit.rejected_rows").fetchall() == [(stored,)]


def test_columns_follow_the_registry_unless_a_users_view_holds_one(published, database, copy):
    copy(published)
    database.execute(
        "alter table history.components alter failures type text, drop column reason; "
        "alter table results.components alter failures type integer; "
        "create view public.mine as select failures from results.components; "
        "drop view bi.run_status; alter table audit.runs alter error type varchar(9)"
    )
    [notice] = copy(published)
    assert "results.components.failures stays integer" in notice
    assert "view mine" in notice
    query = "select failures, reason from history.components"
    assert database.execute(query).fetchall() == published.rows(query)
    assert database.execute("select pg_typeof(error)::text from audit.runs").fetchall() == [("text",)]
    assert database.execute("select * from mine").fetchall() == published.rows(
        "select failures from results.components"
    )


@pytest.mark.parametrize("password", ["wrong-word", "wrong-word%zz", "x@wrong-word"])
def test_credentials_reach_no_message(published, copy, url, password):
    with pytest.raises(WarehouseError, match="PostgreSQL") as caught:
        copy(published, url.replace("s3cret-word", password))
    assert caught.value.__cause__ is None
    assert "wrong-word" not in str(caught.value)


def test_credentials_reach_no_table_or_log(published, url, monkeypatch, capsys):
    monkeypatch.setenv("MEANTIME_POSTGRES_URL", url.replace("s3cret-word", "wrong-word"))
    with pytest.raises(WarehouseError):
        published.settings(SETTINGS).run()
    written = str(published.snapshot("audit")) + capsys.readouterr().err
    assert "Publishing to PostgreSQL failed" in written
    assert "could not be entered" in written
    assert "wrong-word" not in written


def test_a_missing_variable_is_named(pumps, monkeypatch):
    monkeypatch.delenv("MEANTIME_POSTGRES_URL", raising=False)
    with pytest.raises(ConfigurationError, match="MEANTIME_POSTGRES_URL"):
        pumps.settings("[publish.postgres]").run()
