import io
import os
import time

import pytest
import xlsxwriter

from flows.commands.init import init_project
from flows.ingest.files import file_hash, settled_bytes
from flows.ingest.preview import preview_inputs
from flows.nightly import run_nightly
from flows.project import open_project
from tests.harness.tables import Computed
from transforms.errors import ConfigurationError, InputError, UnsettledInputError
from transforms.inputs.formats.limits import MOST_FILE_BYTES

ORDERS = "Equipment;Reported;Type\nP1;14.01.2024;Breakdown\nP1;20.02.2024;PM\n"


def test_init_then_run(site):
    site.write("../one/orders [1].csv", ORDERS).write("../two/orders [1].csv", ORDERS.replace("P1", "P2"))
    printed = site.invoke("init", ".", "../one/orders [1].csv", "../two/orders [1].csv")
    assert printed.returncode == 0 and "CHECK" in printed.stdout, printed.stderr
    site.run()
    assert site.rows(
        "select file, asset_id from core.work_orders where work_type = 'failure' order by 2"
    ) == [
        ("exports/orders [1].csv", "P1"),
        ("exports/orders [1]-2.csv", "P2"),
    ]
    report = (site.root / "output" / "report.html").read_text("utf-8")
    assert report.index("Counted as failures") < report.index('id="decisions"')


def test_files_in_the_folder_stay_where_they_are(site, capsys):
    site.write("inbox/a.csv", ORDERS).write("empty.csv", "").write("output/b.csv", ORDERS)
    init_project(site.root, [])
    assert [source.files for source in open_project(site.root).configuration.sources] == [["inbox/a.csv"]]
    assert "empty.csv is empty" in capsys.readouterr().out


def test_a_lock_file_is_passed_over_even_when_named(site):
    site.write("a.csv", ORDERS).write("~$a.xlsx", b"\x05Ann\0\0")
    init_project(site.root, [site.root / "*.*"])
    assert [source.files for source in open_project(site.root).configuration.sources] == [["a.csv"]]


def test_an_empty_folder_gets_a_template_that_is_never_overwritten(site):
    init_project(site.root / "new", [])
    assert open_project(site.root / "new").configuration.plant.name == "new"
    with pytest.raises(ConfigurationError, match="nothing to compute"):
        run_nightly(open_project(site.root / "new"))
    assert not (site.root / "new" / "output").exists()
    with pytest.raises(ConfigurationError, match="never overwritten"):
        init_project(site.root / "new", [])


def test_a_bad_file_leaves_nothing_behind(site):
    site.write("a.csv", ORDERS).write("b.csv", b"%PDF-1.7")
    for name, error in (("b.csv", InputError), ("c.csv", ConfigurationError)):
        with pytest.raises(error, match=name):
            init_project(site.root / "new", [site.root / "a.csv", site.root / name])
    assert not (site.root / "new").exists()


def test_each_sheet_is_a_source_and_outlives_its_file(site):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        for name, asset in (("North", "P1"), ("South", "P2")):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Asset", "Failure date", "Cost"])
            sheet.write_row(1, 0, [asset, 45_000.25, 1.125])
    init_project(site.write("book.xlsx", out.getvalue()).root, [])
    site.run()
    assert site.rows("select asset_id, cost from core.work_orders order by 1") == [
        ("P1", 1.125),
        ("P2", 1.125),
    ]
    (site.root / "book.xlsx").unlink()
    site.write(
        "meantime.toml",
        '[[source]]\nkind = "assets"\nfiles = "*.xlsx"\nsheet = 2\ncolumns.asset_id = "Asset"',
    )
    assert Computed(preview_inputs(open_project(site.root))).column("select asset_id from core.assets") == [
        "P2"
    ]


@pytest.mark.skipif(os.name == "nt", reason="the file would not be sparse")
@pytest.mark.parametrize(("size", "words"), [(MOST_FILE_BYTES + 1, "limit of 8 GB"), (10**9, "binary")])
def test_a_huge_file_is_refused_unread(site, monkeypatch, size, words):
    monkeypatch.setattr("hashlib.file_digest", lambda *_: pytest.fail("the file was read"))
    os.truncate(site.write("a.csv", "").root / "a.csv", size)
    with pytest.raises(InputError, match=words):
        file_hash(site.root, "a.csv")


def test_a_growing_file_is_refused(site, monkeypatch):
    digest = file_hash(site.write("a.csv", ORDERS).root, "a.csv")
    monkeypatch.setattr(time, "sleep", lambda _: site.write("a.csv", ORDERS * 2))
    with pytest.raises(UnsettledInputError, match="still being copied"):
        settled_bytes(site.root, "a.csv", digest)
