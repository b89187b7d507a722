import json
import socket

import pytest

from flows.project import open_project
from flows.run.stages.histories import derive_lives
from transforms.errors import ConfigurationError


def test_check_reports_rejections_and_writes_nothing(pumps):
    pumps.write(
        "inbox/b.csv", "asset_id,work_type,occurred_at\n" + "P2,other,2024-01-05\n" * 9 + "[red],other,x"
    )
    before = sorted(pumps.root.rglob("*"))
    done = pumps.invoke("check")
    assert done.returncode == 0
    assert "11 kept, 1 rejected" in done.stdout
    assert "inbox/b.csv line 11" in done.stdout
    assert sorted(pumps.root.rglob("*")) == before


def test_sql_gives_each_format_and_keeps_text_as_text(published):
    query = "select sum(cost) as total, '=[bold]1' as note, null as nothing from core.work_orders"
    assert json.loads(published.invoke("sql", query, "--format", "json").stdout) == [
        {"total": 300, "note": "=[bold]1", "nothing": None}
    ]
    assert (
        published.invoke("sql", query, "--format", "csv").stdout == "total,note,nothing\n300.0,'=[bold]1,\n"
    )
    assert "=[bold]1" in published.invoke("sql", query).stdout


@pytest.mark.parametrize(
    "query",
    [
        "delete from core.work_orders",
        "copy core.assets to 'x.csv'",
        "select 1; drop table core.assets",
        "selec",
    ],
)
def test_sql_refuses_anything_but_reading(published, query):
    done = published.invoke("sql", query)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert not (published.root / "x.csv").exists()


def test_exit_codes_tell_a_wrong_setting_from_a_failed_run(pumps):
    assert pumps.invoke("run", "nowhere").returncode == 2
    assert pumps.invoke("run", "--as-of", "soon", "--no-prefect").returncode == 2
    pumps.write("inbox/b.csv", "")
    failed = pumps.invoke("run", "--no-prefect")
    assert failed.returncode == 1
    assert "inbox/b.csv" in failed.stderr


def test_as_of_ends_the_history(pumps):
    computed = pumps.compute("2024-01-11", through=derive_lives)
    assert computed.rows("select age_hours, failed from core.lifetimes") == [(240, False)]


def test_an_unreachable_prefect_server_is_named(pumps):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        done = pumps.command("run", env={"PREFECT_API_URL": address, "PREFECT_CLIENT_MAX_RETRIES": "0"})
    assert done.returncode == 1
    assert address in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[plant]\nas_off = 2020-01-01", "plant: unknown key 'as_off'. Did you mean 'as_of'"),
        ("[plnt]", "Did you mean 'plant'"),
        ("[plant]\nmerge_within = 5", "merge_within.*a number and a unit"),
        ("[plant]\nmax_rejected_share = 20", "max_rejected_share.*not 20"),
        ("[plant]\ntimezone = 'Europe/Berlinn'", "Europe/Berlin'"),
        ("[[source]]\nkind = 'assets'", "source #1 files: this key is required"),
        ("[source]\nkind = 'assets'", "two brackets"),
        ("[plant\n", "line 1"),
    ],
)
def test_a_wrong_setting_is_named(site, text, words):
    with pytest.raises(ConfigurationError, match=words):
        open_project(site.write("meantime.toml", text).root)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_on_windows_are_read(site, encoding):
    site.write("meantime.toml", "[plant]\r\nname = 'Süd'\r\n", encoding)
    assert open_project(site.root).configuration.plant.name == "Süd"


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "from audit.runs"]])
def test_help_and_queries_import_nothing_heavy(published, arguments):
    done = published.command(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"prefect", "lifelines", "numba", "polars"}
