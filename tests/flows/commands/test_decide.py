import csv
import shutil

import pytest

from tests.harness.site import Site
from tests.harness.worn_plant import write_worn_plant


@pytest.fixture(scope="module")
def first_night(tmp_path_factory, empty_warehouse):
    site = write_worn_plant(Site(tmp_path_factory.mktemp("worn"), empty_warehouse))
    site.run()
    return site


@pytest.fixture
def worn(site, first_night):
    shutil.copytree(first_night.root, site.root, dirs_exist_ok=True)
    return site


def test_a_decision_declares_its_sheet_and_survives_the_night(worn):
    reason = '=SUM(A1); 1<2 "sure"'
    assert worn.invoke("decide", "reject", "pump/seal").returncode == 0
    assert worn.invoke("decide", "accept", "pump/seal", "--reason", reason, "--by", "@ann").returncode == 0
    assert (worn.root / "meantime.toml").read_text().count('"decisions"') == 1
    text = (worn.root / "decisions.csv").read_text("utf-8-sig")
    row = list(csv.DictReader(text.splitlines()))[-1]
    assert (row["reason"], row["decided_by"]) == (f"'{reason}", "'@ann")
    worn.write("decisions.csv", text).run()
    assert worn.column("select reason from core.decisions") == [None, reason]
    held = worn.rows("select decision_status, decided_by, advised_interval from results.action_list")
    assert held == [("accepted", "@ann", float(row["advised_interval"]))]
    page = (worn.root / "output" / "report.html").read_text("utf-8")
    assert "Realised so far" in page
    assert "1&lt;2" in page


def test_a_sheet_in_the_site_s_own_form_is_left_alone(worn):
    own = "Choice;Part\nreject;pump/seal\n"
    worn.write("decisions.csv", own).settings(
        '[[source]]\nkind = "decisions"\nfiles = "decisions.csv"\n'
        'columns = { decision = "Choice", component = "Part" }'
    )
    done = worn.invoke("decide", "set-interval", "pump/seal", "--interval", "6,000 h")
    assert "decisions-2.csv" in done.stdout
    assert (worn.root / "decisions.csv").read_text() == own
    assert worn.compute().rows("select decision_status, advised_interval from results.action_list") == [
        ("overridden", 6000)
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("accept pump/sael", "Did you mean 'pump/seal'"),
        ("approve pump/seal", "is not a decision"),
        ("set-interval pump/seal --interval 6000", "is not an interval"),
        ("set-interval pump/seal --interval 900km", "ages in hours"),
        ("exclude --order W1", "no order 'W1'"),
        ("exclude pump/seal", "--order or --asset"),
        ("reject pump/seal --review-at soon", "is not a date"),
    ],
)
def test_a_mistake_is_named_and_records_nothing(worn, arguments, words):
    done = worn.invoke("decide", *arguments.split())
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert not (worn.root / "decisions.csv").exists()
