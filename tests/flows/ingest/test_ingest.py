import pytest

from flows.ingest import archive
from flows.ingest.names import matches
from flows.run.stages.histories import derive_lives, model_failures
from transforms.errors import ConfigurationError, InputError

HEADER = "work_order_id,asset_id,asset_class,work_type,occurred_at,cost\n"


def costs(site):
    return site.column("select cost from core.work_orders order by occurred_at, cost")


def codes(site):
    return site.column("select code from audit.findings")


def test_an_unchanged_file_is_not_loaded_again(published, monkeypatch):
    first = published.snapshot("raw", "core", "results")
    monkeypatch.setattr(archive, "decode_export", None)
    published.run()
    assert published.snapshot("raw", "core", "results") == first
    assert published.column("select distinct run_id from history.components order by 1") == [1, 2]


def test_a_later_load_beats_a_later_name(inbox):
    inbox.load()
    inbox.write("inbox/0.csv", HEADER + "2,P1,pump,failure,2024-02-01,250\n").load()
    assert costs(inbox) == [100, 250]


def test_updated_at_beats_a_later_load(inbox):
    header = "work_order_id,asset_id,work_type,occurred_at,cost,updated_at\n"
    inbox.write("inbox/a.csv", header + "w1,P1,failure,2024-01-01,1,2024-03-01\n").load()
    inbox.write("inbox/b.csv", header + "W1,P1,failure,2024-01-01,2,2024-02-01\n").load()
    assert costs(inbox) == [1]


def test_a_register_that_shrinks_is_reported(inbox):
    inbox.site.settings('[[source]]\nkind = "assets"\nfiles = "assets.csv"\n')
    inbox.write("assets.csv", "asset_id\nP1\nP2\nP3\nP4\n").load()
    inbox.write("assets.csv", "asset_id\nP1\n").load()
    assert "shrunken_export" in codes(inbox)


def test_overwritten_and_deleted_exports_lose_nothing_and_take_a_corrected_mapping(inbox):
    inbox.load()
    inbox.write("inbox/a.csv", HEADER + "3,P1,pump,other,2024-03-01,300\n").load()
    (inbox.site.root / "inbox/a.csv").unlink()
    inbox.site.settings('columns = { labour_hours = "cost" }')
    inbox.load()
    assert inbox.column("select labour_hours from core.work_orders order by 1") == [100, 200, 300]


def test_a_corrected_encoding_reaches_a_deleted_file(inbox):
    inbox.write("inbox/a.csv", HEADER + "1,Łódź,pump,failure,2024-01-01,1\n", "cp1250").load()
    (inbox.site.root / "inbox/a.csv").unlink()
    inbox.site.settings('encoding = "cp1250"')
    inbox.load()
    assert inbox.column("select asset_id from core.work_orders") == ["Łódź"]


def test_an_edited_or_renamed_sheet_replaces_itself(site, nights):
    def ages():
        computed = site.compute(through=derive_lives, inputs=nights.load().tables)
        return computed.column("select age_hours from core.lifetimes")

    site.write("meantime.toml", '[[source]]\nkind = "lifetimes"\nfiles = "*.csv"\n')
    for hours in (10, 20, 10):
        site.write("a.csv", f"component,duration,failed\nx,{hours},1\n")
        assert ages() == [hours]
    (site.root / "a.csv").rename(site.root / "b.csv")
    nights.load()
    site.write("b.csv", "component,duration,failed\nx,30,1\n")
    assert ages() == [30]


def test_a_withdrawn_file_stays_out_until_undone(published):
    published.write("inbox/b.csv", HEADER + "2,P1,pump,failure,2024-02-01,999\n")
    assert published.invoke("withdraw", "inbox/b.csv").returncode == 0
    assert costs(published) == costs(published.compute(through=derive_lives)) == [100, 200]
    assert published.invoke("withdraw", "inbox/b.csv", "--undo").returncode == 0
    assert costs(published) == [100, 999]
    refused = published.invoke("withdraw", "inbox/bb.csv")
    assert refused.returncode == 2
    assert "inbox/b.csv" in refused.stderr


def test_every_row_is_kept_or_rejected_and_a_corrected_one_no_longer_stands(inbox):
    good = "".join(f"{number},P1,pump,other,2024-03-01,0\n" for number in range(10, 19))
    inbox.write("inbox/b.csv", HEADER + good + "3,P1,pump,other,soon,0\n").load()
    assert inbox.rows("select rows_read, rows_kept, rows_rejected from audit.files") == [
        (2, 2, 0),
        (10, 9, 1),
    ]
    assert inbox.rows("select file, line from audit.rejected_rows") == [("inbox/b.csv", 11)]
    inbox.write("inbox/c.csv", HEADER + "3,P1,pump,other,2024-03-02,0\n").load()
    assert inbox.rows("from audit.rejected_rows") == []
    assert inbox.column("select line from audit.superseded_rejections") == [11]


def test_too_many_rejections_fail_the_run_and_leave_the_results(published):
    before = published.snapshot("raw", "core", "results", "history")
    published.write("inbox/b.csv", HEADER + "3,P1,pump,ZZ01,2024-03-01,0\n")
    with pytest.raises(InputError, match=r"inbox/b\.csv.*max_rejected_share"):
        published.run()
    assert published.snapshot("raw", "core", "results", "history") == before
    assert published.column("select status from audit.runs order by run_id") == ["published", "failed"]


def test_names_match_across_sources_whatever_their_case(inbox):
    inbox.site.settings('[[source]]\nkind = "components"\nfiles = "c.csv"\n')
    inbox.site.settings('[[source]]\nkind = "assets"\nfiles = "assets.csv"\n')
    inbox.write("c.csv", "component,mttr_hours\nPUMP,7\n")
    inbox.write("assets.csv", "asset_id,asset_class,site\np1,Pump,a\np1,Pump,b\n").load()
    computed = inbox.site.compute(through=model_failures, inputs=inbox.tables)
    assert computed.rows("select component, mttr_hours from results.components") == [("Pump", 7)]
    assert inbox.column("select distinct asset_id from core.work_orders") == ["p1"]
    assert "conflicting_rows" in codes(inbox)


def test_a_file_that_no_source_matches_any_more_is_reported(inbox):
    inbox.load()
    inbox.write("new.csv", HEADER).write(
        "meantime.toml", '[[source]]\nkind = "work_orders"\nfiles = "new.csv"'
    )
    inbox.load()
    assert "unmatched_file" in codes(inbox)


def test_a_pattern_that_never_matched_is_refused(inbox):
    (inbox.site.root / "inbox/a.csv").unlink()
    with pytest.raises(ConfigurationError, match=r"inbox/\*\.csv"):
        inbox.load()


@pytest.mark.parametrize(
    ("pattern", "expected"), [("*.csv", False), ("./a/*/*.csv", True), ("**/c.csv", True), ("a/**", True)]
)
def test_stored_names_match_as_files_on_disk_do(pattern, expected):
    assert matches("a/b/c.csv", [pattern]) is expected
