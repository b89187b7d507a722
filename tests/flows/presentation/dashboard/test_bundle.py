import io
import zipfile

import pytest
import yaml

from flows.presentation.dashboard import bundle
from flows.presentation.dashboard.contents import PANELS
from flows.presentation.dashboard.database import duckdb_database, postgres_database
from flows.presentation.dashboard.datasets import columns_of, select_rows
from transforms.common.plant_settings import PlantSettings
from transforms.errors import ConfigurationError

POSTGRES = '[publish.postgres]\nprefix = "mill_"'
MILL = duckdb_database("/srv/mill/warehouse.duckdb")


def unpack(packed):
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        return {name.removeprefix("meantime/"): archive.read(name).decode() for name in archive.namelist()}


def test_every_panel_asks_only_for_what_its_table_has(published):
    assert len({panel.title for panel in PANELS}) == len(PANELS)
    labelled = {(panel.table, each.label, each.sql) for panel in PANELS for each in panel.measures}
    assert len({each[:2] for each in labelled}) == len(labelled)
    for panel in PANELS:
        named = [*getattr(panel, "by", ()), *getattr(panel, "columns", ())]
        assert set(named) <= set(columns_of(panel.table)), panel.title
        asked = ", ".join(named + [each.sql for each in panel.measures])
        published.rows(f"select {asked} from ({select_rows(panel.table, '')}) group by all")


def test_the_command_points_superset_at_the_file_read_only(published):
    assert published.invoke("dashboard").returncode == 0
    files = unpack((published.root / "output" / "superset.zip").read_bytes())
    uri = yaml.safe_load(files["databases/meantime.yaml"])["sqlalchemy_uri"]
    assert uri.startswith(f"duckdb:///{published.warehouse}?access_mode=read_only")


def test_no_password_is_written_or_printed(published, monkeypatch):
    monkeypatch.setenv("MEANTIME_POSTGRES_URL", "postgresql://me:s3cret@127.0.0.1/cmms?sslpassword=s3cret")
    done = published.settings(POSTGRES).invoke("dashboard")
    written = "".join(unpack((published.root / "output" / "superset.zip").read_bytes()).values())
    assert "postgresql://me:XXXXXXXXXX@127.0.0.1/cmms" in written
    assert "mill_bi" in written
    assert "s3cret" not in written + done.stdout + done.stderr


@pytest.mark.parametrize(
    ("url", "uri"),
    [
        ("postgres://a%40b:p@[::1]:5/d?sslmode=require", "a%40b:XXXXXXXXXX@[::1]:5/d?sslmode=require"),
        ("host=/run/pg user=a password=p dbname=d", "a:XXXXXXXXXX@/d?host=%2Frun%2Fpg"),
        ("postgresql://a@one:1,two:2/d?password=p", "a:XXXXXXXXXX@/d?host=one%2Ctwo&port=1%2C2"),
    ],
)
def test_any_form_of_address_loses_only_its_secrets(url, uri):
    assert postgres_database(url, "").uri == f"postgresql://{uri}"


@pytest.mark.parametrize(
    ("settings", "options", "words"),
    [
        ("", ["--output", "a.txt"], "must name a .zip"),
        ("", ["--database", "mysql://a:s3cret@b/c"], "full path of warehouse.duckdb"),
        ("", ["--database", "postgresql://a@b/c"], "Add [publish.postgres]"),
        (POSTGRES, ["--database", "postgresql://b/c"], "role and database"),
        (f'{POSTGRES}\nschemas = ["bi"]', [], "needs results in"),
        ("", [], "`meantime run` makes them"),
    ],
)
def test_a_mistake_is_named(pumps, settings, options, words):
    done = pumps.settings(settings).invoke("dashboard", *options)
    assert done.returncode
    assert words in " ".join(done.stderr.split())
    assert "s3cret" not in done.stderr
    assert not list(pumps.root.rglob("*.zip"))


def test_a_path_that_superset_would_misread_is_refused():
    with pytest.raises(ConfigurationError, match="question mark"):
        duckdb_database("/srv/why?/warehouse.duckdb")


def test_users_text_comes_back_as_it_was_and_enters_no_query():
    name = "{currency} {{7*7}} ../'\"<b>: #\n😀\x85\u2028\x7f泵"
    files = unpack(bundle.pack_bundle(PlantSettings(name=name, currency=name), MILL))
    assert files.keys() == unpack(bundle.pack_bundle(PlantSettings(), MILL)).keys()
    documents = {path: yaml.safe_load(text) for path, text in files.items()}
    assert documents["dashboards/meantime.yaml"]["dashboard_title"] == f"{name}: maintenance"
    assert f"Cost ({name})" in [each.get("slice_name") for each in documents.values()]
    assert not any("7*7" in text for path, text in files.items() if path.startswith("datasets"))


def test_two_plants_share_no_identity_and_one_plant_keeps_its_own():
    def identities(database):
        documents = bundle.describe_bundle(PlantSettings(), database).values()
        return {
            each[key] for each in documents for key in ("uuid", "database_name", "table_name") if key in each
        }

    assert not identities(MILL) & identities(duckdb_database("/srv/mine/warehouse.duckdb"))
    assert bundle.pack_bundle(PlantSettings(), MILL) == bundle.pack_bundle(PlantSettings(), MILL)
