from datetime import date, datetime

import pytest

from transforms.common.frames import schema_of
from transforms.errors import ConfigurationError
from warehouse.tables.inputs import INPUTS_BY_KIND


@pytest.mark.parametrize("kind", INPUTS_BY_KIND)
def test_a_header_alone_gives_no_rows(read, kind):
    table = INPUTS_BY_KIND[kind]
    reading = read(",".join(table.column_names), kind)
    assert reading.kept.schema == schema_of(table)
    assert (reading.kept.height, reading.rejected.height, reading.findings) == (0, 0, [])


@pytest.mark.parametrize(
    ("kind", "text", "reason"),
    [
        ("lifetimes", "component,duration,failed\na,0,1", "duration 0 h is not above 0"),
        ("lifetimes", "component,duration,failed\na,inf,1", "duration inf h is not a finite number"),
        ("lifetimes", "component,duration,failed\na,5,maybe", "failed 'maybe' is neither yes nor no"),
        ("lifetimes", "component,duration,failed,entry\na,5,1,5", "duration 5 h is not above entry 5 h"),
        ("lifetimes", "component,duration,failed,count\na,5,1,2.5", "count 2.5 is not a whole number"),
        ("lifetimes", "component,duration,failed,count\na,5,1,x", "count 'x' is not a number"),
        ("labels", "description,action\nfix seal,swap", "action 'swap'"),
        ("meters", "asset_id,read_at,reading\nNULL,2024-01-01,5", "asset_id is missing"),
        ("assets", "asset_id,installed_at,retired_at\na,2024-01-02,2024-01-01", "is before installed_at"),
        ("work_orders", "asset_id,work_type,occurred_at\na,ZZ,2024-01-01", "work_type 'ZZ' is not mapped"),
        ("work_orders", "asset_id,work_type,occurred_at\na,failure,", "occurred_at is missing"),
        (
            "work_orders",
            "asset_id,work_type,started_at,finished_at\na,alarm,45001,45000",
            "is before started_at",
        ),
    ],
)
def test_each_check_can_fail(read, kind, text, reason):
    reading = read(text, kind)
    assert reading.kept.is_empty()
    assert reading.rejected["line"].to_list() == [2]
    assert reason in reading.rejected["reason"][0]


def test_occurred_at_is_filled(read):
    text = """asset_id,started_at,finished_at,downtime_hours
        a,2024-01-01 01:00,2024-01-01 09:00,2
        a,,2024-01-01 09:00,2
        a,,2024-01-01 09:00,"""
    assert [time.hour for time in read(text, defaults={"work_type": "failure"}).kept["occurred_at"]] == [
        1,
        7,
        9,
    ]


def test_implied_values_and_units(read):
    kept = read(
        "Component,Age,Event,count\na,2,Censored,\na,3,1.0,4",
        "lifetimes",
        columns={"duration": "age", "failed": "EVENT"},
        units={"duration": "days"},
    ).kept
    assert kept[:, :8].rows() == [
        ("a", "life", 48, 0, False, 1, "in.csv", 2),
        ("a", "life", 72, 0, True, 4, "in.csv", 3),
    ]


def test_defaults_fill_gaps_but_not_mistakes(read):
    defaults = {"installed_at": date(2020, 1, 1), "is_original": True, "site": 7}
    reading = read("asset_id,installed_at\na,\nb,soon", "assets", defaults=defaults)
    assert reading.kept.select(*defaults).rows() == [(datetime(2020, 1, 1), True, "7")]
    assert reading.rejected["line"].to_list() == [3]
    with pytest.raises(ConfigurationError, match=r"defaults\.installed_at"):
        read("asset_id\na", "assets", defaults={"installed_at": "01/02/2020"})


@pytest.mark.parametrize(("other", "expected"), [("S", True), ("T", False)])
def test_f_is_failure_unless_it_stands_beside_t(read, other, expected):
    assert read(f"component,duration,failed\na,1,F\na,2,{other}", "lifetimes").kept["failed"][0] is expected


def test_ids_are_text(read):
    reading = read('System,Node\n007, a  B \n="01",2\n9,', "assets", columns={"asset_id": ["system", "node"]})
    assert reading.kept["asset_id"].to_list() == ["007/a B", "01/2"]
    assert reading.rejected["reason"].to_list() == ["asset_id '9' is missing its part 'Node'"]


def test_na_is_a_name_unless_the_file_uses_it_for_gaps(read):
    named = read("asset_id,installed_at\nNA,2020-01-01", "assets")
    assert (named.kept["asset_id"][0], named.findings[0].code) == ("NA", "na_as_name")
    assert read("asset_id,installed_at\nNA,NA", "assets").rejected["reason"][0] == "asset_id is missing"


def test_statuses(read):
    cells = {
        "Canceled": "cancelled",
        "In-Progress": "open",
        "REL TECO CNF": "closed",
        "TECO CNF DLFL": "cancelled",
    }
    cells |= {"rel": "open", "WAPPR": None, "to be closed": None, "not TECO": None, "": None}
    text = "asset_id,status\n" + "".join(f"a,{cell}\n" for cell in cells)
    reading = read(
        text,
        defaults={"work_type": "failure", "occurred_at": "2024-01-01"},
        statuses={"closed": "TECO", "open": "REL"},
    )
    assert reading.kept["status"].to_list() == list(cells.values())
    assert "'WAPPR' (1)" in reading.findings[0].message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "no column for asset_id"),
        ({"columns": {"asset_id": "Equipmnt"}}, "columns.asset_id.*'Equipment'"),
    ],
)
def test_an_absent_heading_is_refused(read, keys, words):
    with pytest.raises(ConfigurationError, match=rf"in\.csv.*{words}"):
        read("Register\nEquipment,Place\nP1,x", "assets", **keys)


def test_a_repeated_heading_can_be_chosen(read):
    assert read("asset_id,Text,Text\na,x,y", "assets", columns={"site": "Text (2)"}).kept["site"][0] == "y"


@pytest.mark.parametrize(
    ("kind", "text", "keys", "code"),
    [
        ("components", "component,mtr_hours\na,1", {}, "similar_heading"),
        ("components", "component,shape,Shape\na,1,2", {}, "repeated_heading"),
        (
            "components",
            "component,Repair days\na,1",
            {"columns": {"mttr_hours": "Repair days"}},
            "unit_in_heading",
        ),
        ("components", "component,pm_cost\na,$1\nb,2 €", {}, "mixed_currencies"),
        (
            "lifetimes",
            "component,duration,censored\na,1,1",
            {"columns": {"failed": "censored"}},
            "inverted_heading",
        ),
        ("lifetimes", "component,duration,failed\na,1,F", {}, "assumed_failed"),
        ("assets", "asset_id\n4.0001E+11", {}, "rounded_id"),
        ("assets", "asset_id,installed_at\na,24-01-15", {}, "two_digit_year"),
        ("assets", "asset_id,installed_at\na,2024-01-01\nb,2024-01-01T00:00Z", {}, "mixed_offsets"),
    ],
)
def test_doubts_become_findings(read, kind, text, keys, code):
    assert [finding.code for finding in read(text, kind, **keys).findings] == [code]


def test_ids_saved_as_floats_lose_their_point_only_if_all_have_it(read_column):
    assert read_column("work_order_id", ["4000101.0", "", "7.0"]) == ["4000101", None, "7"]
    assert read_column("work_order_id", ["1.0", "1.1"]) == ["1.0", "1.1"]
