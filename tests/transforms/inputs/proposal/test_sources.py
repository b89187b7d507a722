import tomllib
from datetime import datetime

import pytest

from transforms.errors import ConfigurationError


@pytest.mark.parametrize(
    ("text", "kind", "columns"),
    [
        (
            "Report\n\nWO #,Machine,Job Type,Due Date,Date Reported,Completed,Est. Cost,Total Cost\n"
            "1,P1,CM,2024-01-01,2024-01-02,2024-01-03,1,2",
            "work_orders",
            {
                "work_order_id": "WO #",
                "asset_id": "Machine",
                "work_type": "Job Type",
                "occurred_at": "Date Reported",
                "finished_at": "Completed",
                "cost": "Total Cost",
                "due_at": "Due Date",
            },
        ),
        (
            "a,b,c,d\nP-1,2024-01-01,Repair,bearing\nP-1,2024-01-02,Inspection,seal",
            "work_orders",
            {"asset_id": "a", "occurred_at": "b", "work_type": "c", "part": "d"},
        ),
        (
            "Tag;Type;Install date\nP1;pump;2020-01-01\nF1;fan;2021-01-01",
            "assets",
            {"asset_id": "Tag", "asset_class": "Type", "installed_at": "Install date"},
        ),
        (
            "Equipment,Date,Hour meter\nP1,2024-01-01,5\nP1,2024-02-01,90",
            "meters",
            {"asset_id": "Equipment", "read_at": "Date", "reading": "Hour meter"},
        ),
        (
            "Age (days),State,Qty\n5,F,1\n9,S,3",
            "lifetimes",
            {"duration": "Age (days)", "failed": "State", "count": "Qty"},
        ),
        (
            "Part,MTBF,MTTR\nseal,9000,4",
            "components",
            {"component": "Part", "mttf_hours": "MTBF", "mttr_hours": "MTTR"},
        ),
    ],
)
def test_the_kind_and_columns_are_found(propose, text, kind, columns):
    source = propose(text, "Asset,Failure date\nX9,2024-01-01").sources[0]
    assert (source.kind, source.columns) == (kind, {name: [heading] for name, heading in columns.items()})


def test_a_preset_is_recognised_and_its_codes_are_counted_and_marked(propose):
    proposed = propose(
        "Order;Equipment;Functional Loc.;Order Type;Bas. start date;System status;Description;Description\n"
        "1;P1;L1;PM01;14.01.2024;TECO CNF;leak;Pump\n2;;L2;pm01;15.01.2024;REL DLFL;x;\n"
        "3;P1;L1;PM02;16.01.2024;WHAT;y;Pump"
    )
    assert proposed.sources[0].preset == "sap_orders"
    assert proposed.rows("asset_id", "work_type", "status", "description") == [
        ("P1", "failure", "closed", "leak"),
        ("L2", "failure", "cancelled", "x"),
        ("P1", "other", None, "y"),
    ]
    assert '"PM01",  # 2 rows. CHECK' in proposed.text and '# "WHAT": 1 row. CHECK' in proposed.text


def test_a_file_that_holds_no_failures_is_not_taken_for_them(propose):
    register = "Equipment,Description,Start-up date,Functional Loc.,System status\n1,Pump,14.01.2020,L1,INST"
    assert propose(register).drafts[0].kind == "assets"
    assert propose("Asset,Date\nP1,2024-01-01", name="replacements").rows("work_type") == [("replacement",)]


def test_split_ids_and_times_are_joined_and_a_unit_is_worked_out(propose):
    proposed = propose(
        "Line,Machine No,Start Date,Start Time,End Date,End Time,Down Time\n"
        "A,1,1/14/2024,06:30,1/14/2024,08:00,90\nB,1,1/2/2024,07:00,1/2/2024,07:30,30"
    )
    assert proposed.rows("asset_id", "occurred_at", "downtime_hours") == [
        ("A/1", datetime(2024, 1, 14, 6, 30), 1.5),
        ("B/1", datetime(2024, 1, 2, 7), 0.5),
    ]
    assert "EVERY row counts as failure" in proposed.doubts and "joined" in proposed.doubts


@pytest.mark.parametrize(
    ("row", "key"), [("01/02/2024;5", "day_first"), ("2024-01-02;1.250", "decimal_mark")]
)
def test_what_the_file_does_not_settle_is_left_open(propose, row, key):
    proposed = propose(f"Asset;Date;Cost\nP1;{row}")
    assert f"\n# {key} = " in proposed.text and key in proposed.doubts
    with pytest.raises(ConfigurationError, match=key):
        proposed.rows("cost")


def test_files_alike_are_one_source_and_settle_each_other(propose):
    proposed = propose("Asset,Date,Type\nP1,01/02/2024,CM", "Asset,Date,Type\nP1,25/02/2024,OVERHAUL")
    [source] = proposed.sources
    assert (source.files, source.work_types["replacement"]) == (["in.csv", "in1.csv"], ["OVERHAUL"])
    assert proposed.rows("occurred_at") == [(datetime(2024, 2, 1),)]


def test_flags_are_read_the_way_their_heading_says(propose):
    orders = propose("Asset,Date,Planned\nP1,2024-01-01,yes\nP1,2024-01-02,no", name="pumps")
    assert orders.rows("work_type", "asset_class") == [("other", "pump"), ("failure", "pump")]
    lives = propose("years,censored\n2,1\n1,0", name="fans")
    assert lives.rows("component", "duration", "failed") == [("fans", 17_520, False), ("fans", 8760, True)]
    assert "outcomes" in lives.doubts


def test_headings_and_codes_stay_text(propose):
    code = 'a" ] # \\\n[plant]\x7f'
    cell = '"' + code.replace('"', '""') + '"'
    proposed = propose(
        f'Asset,Date,Work Type,"x""\n[costs]",Description\nP1,2024-01-01,{cell},1,{cell}\n', name="a[1]"
    )
    assert set(tomllib.loads(proposed.text)) == {"plant", "source"}
    assert proposed.sources[0].work_types["other"] == [code]
    assert proposed.rows("work_type") == [("other",)]


@pytest.mark.parametrize("text", ["x,y\n1,2", "Dear colleague,\nhere are the files.", "name,phone\nAnn,123"])
def test_a_file_that_is_no_export_is_left_out_and_marked(propose, text):
    proposed = propose(text)
    assert not proposed.sources and "left out" in proposed.doubts
