from datetime import datetime

import pytest

FAILURES = {"defaults": {"work_type": "failure"}}


def codes(reading, severity="warning"):
    return [finding.code for finding in reading.findings if finding.severity == severity]


PARTS = """work_order_id,asset_id,occurred_at,part,cost,downtime_hours
1,P1,2024-01-01,"Seal, Bearing and belt",90,2
2,P1,2024-03-01,Bearing,10,1
3,P1,2024-05-01,"Belt (A, 1,5 m)",5,1
"""


def test_listed_parts_share_the_cost_once_the_source_says_how_they_are_parted(read):
    kept = read(PARTS, part_separators=[",", "and"], **FAILURES).kept
    assert kept.select("part", "cost", "downtime_hours").rows() == [
        *((part, 30, 2) for part in ("Seal", "Bearing", "belt")),
        ("Bearing", 10, 1),
        ("Belt (A, 1,5 m)", 5, 1),
    ]
    unset = read(PARTS, **FAILURES)
    assert (unset.kept.height, codes(unset)) == (3, ["several_parts"])
    assert not read(PARTS, part_separators=[], **FAILURES).findings


def test_a_catalogue_name_is_no_list(read):
    text = 'asset_id,occurred_at,part\nP1,2024-01-01,"Bearing, ball"\nP1,2024-02-01,Bearing\n'
    assert not read(text, **FAILURES).findings


CONTINUED = """work_order_id,asset_id,occurred_at,cost,Item
1,P1,2024-01-01,100,Seal
,,,,Belt
2,P2,2024-02-01,50,Seal
2,,,,Seal
,,,,Grease
,,,150,Total
"""


def test_an_order_continues_on_blank_rows(read):
    plain = read(CONTINUED, **FAILURES)
    assert (plain.kept["cost"].to_list(), codes(plain)) == ([100, 50], [])
    parted = read(CONTINUED, columns={"part": "Item"}, **FAILURES)
    assert parted.kept.select("asset_id", "part", "cost").rows() == [
        ("P1", "Seal", 50),
        ("P1", "Belt", 50),
        ("P2", "Seal", 25),
        ("P2", "Grease", 25),
    ]
    assert codes(parted) == ["continued_rows"]
    assert {3, 5, 6} <= set(read(CONTINUED, continued_rows=False, fill_down=[], **FAILURES).rejected["line"])


TASKS = """wonum,parent,istask,assetnum,worktype,reportdate,acttotalcost,failurecode,description
2,1,1,,,2024-01-09,30,PUMPS,Remove guard
1,,0,P1,CM,2024-01-01,100,PUMPS,Seal leaks
3,1,0,P2,CM,2024-01-02,7,PUMPS,A child order
9,8,1,P1,CM,2024-06-01,5,PUMPS,Test run
"""


def test_a_task_adds_its_cost_to_its_order_and_is_no_failure(read):
    reading = read(TASKS, preset="maximo", work_types={"failure": "CM"})
    assert reading.kept.select(
        "work_order_id", "work_type", "cost", "description", "failure_mode"
    ).rows() == [
        ("1", "failure", 130, "Seal leaks", None),
        ("3", "failure", 7, "A child order", None),
        ("9", "other", 5, "Test run", None),
    ]
    assert codes(reading) == ["task_without_order"]
    assert "task_rows" in codes(
        read(TASKS, columns={"asset_id": "assetnum", "occurred_at": "reportdate"}, **FAILURES)
    )


def test_the_breakdown_mark_outranks_the_type(read):
    text = "Notification;Notifictn type;Equipment;Notif.date;Breakdown\n"
    text += "1;M1;7;13.02.2022;X\n2;M1;7;14.03.2022;\n"
    assert read(text, preset="sap_notifications").kept["work_type"].to_list() == ["failure", "other"]
    assert (
        read(text, preset="sap_notifications", failure_mark="").kept["work_type"].to_list() == ["other"] * 2
    )
    columns = {"asset_id": "Equipment", "occurred_at": "Notif.date", "work_type": "Notifictn type"}
    assert codes(read(text, columns=columns, work_types={"other": "M1"})) == ["breakdown_mark"]


@pytest.mark.parametrize(
    "notes",
    [
        "required,required,optional",
        "The tag of the asset,When the asset stopped,What it all cost",
        "asset,failed_on,cost\nstring,datetime,decimal(9)\nStart entering data below",
        "Pflichtfeld,Pflichtfeld,optional\ne.g. P9,2020-01-01,10",
    ],
)
def test_rows_that_describe_the_columns_are_no_data(read, notes):
    text = f"Asset,Failed on,Cost\n{notes}\nP1,2024-01-01,5\nP2,2024-01-02,6\nP1,2024-01-03,7\n"
    reading = read(text, columns={"asset_id": "Asset", "occurred_at": "Failed on"}, **FAILURES)
    assert (reading.kept["cost"].to_list(), reading.rejected.height) == ([5, 6, 7], 0)
    assert reading.sheets["headings"][0] == "Asset\tFailed on\tCost"


def test_a_first_row_with_words_for_its_date_is_still_rejected(read):
    text = "asset_id,occurred_at,description\nP1,some time in May,It broke in two\nP1,2024-01-01,x\n"
    assert read(text, **FAILURES).rejected["line"].to_list() == [2]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("<a href='/x?a>b'> P-1</a>", "P-1"),
        ("<p>Seal &amp; <b>belt</b></p><p>worn</p>", "Seal & belt\nworn"),
        ("[P-1](https://example.com/1)", "P-1"),
        ("below <5 bar, <b side", "below <5 bar, <b side"),
    ],
)
def test_markup_is_read_as_the_text_that_it_shows(read, cell, shown):
    text = f"asset_id\toccurred_at\tdescription\nP1\t2024-01-01\t{cell}\n"
    assert read(text, **FAILURES).kept["description"][0] == shown
    assert read(text, keep_markup=True, **FAILURES).kept["description"][0] == cell


def test_either_of_two_names_maps_a_column(read):
    text = "Anlage / Machine,Datum (Date),Kosten / Cost\nP1,2024-01-01,4\n"
    reading = read(text, columns={"asset_id": "Machine", "occurred_at": "Datum"}, **FAILURES)
    assert (reading.kept["asset_id"][0], codes(reading)) == ("P1", ["similar_heading", "unread_column"])


STATES = ["A,01,up", "A,02,down", "B,02,down", "A,03,waiting", "A,04,down", "A,06,up", "A,08,down", "A,09,?!"]


@pytest.mark.parametrize("step", [1, -1])
def test_a_state_lasts_until_the_next_and_an_unbroken_stop_counts_once(read, step):
    rows = [f"{row[:2]}2024-01-01 {row[2:4]}:00{row[4:]}" for row in STATES[::step]]
    text = "\n".join(["asset_id,occurred_at,work_type", *rows, ""])
    types = {"work_types": {"failure": ["down", "waiting"], "other": ["up"]}}
    stops = (
        read(text, state_log=True, **types).kept.filter(work_type="failure").sort("asset_id", "occurred_at")
    )
    assert [(start.hour, end and end.hour) for start, end in stops["occurred_at", "finished_at"].rows()] == [
        (2, 6),
        (8, 9),
        (2, None),
    ]
    assert "log_of_states" in codes(read(text, **types))


def test_periods_that_all_count_as_failures_are_doubted(read):
    rows = [f"A,{datetime(2024, 1, day)},{datetime(2024, 1, day + 1)}" for day in range(1, 13)]
    assert codes(read("\n".join(["asset_id,occurred_at,finished_at", *rows, ""]), **FAILURES)) == [
        "log_of_states"
    ]


def test_parts_may_stand_on_several_lines_of_a_cell(read):
    text = 'asset_id,occurred_at,part\nP1,2024-01-01,"Seal\nBelt"\nP1,2024-02-01,Belt\n'
    assert codes(read(text, **FAILURES)) == ["several_parts"]
    assert read(text, part_separators=";", **FAILURES).kept["part"].to_list() == ["Seal", "Belt", "Belt"]
