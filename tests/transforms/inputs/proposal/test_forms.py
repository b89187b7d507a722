"""The forms that init proposes, and the tables that it refuses. All data is synthetic."""

import pytest

from tests.transforms.inputs.proposal.test_reasoning import FAILURES, table


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("event time,censor code,number of events\n410,F,2\n900,C,40", [(410, True, 2), (900, False, 40)]),
        ("failures,right censored\n595,2018\n,2069", [(595, True, 1), (2018, False, 1), (2069, False, 1)]),
        ("Hours,Failed,Suspended\n100,2,0\n250,3,40", [(100, True, 2), (250, False, 40), (250, True, 3)]),
        ("start,stop,n\n0,100,2\n100,200,3\n200,,9", [(100, True, 2), (200, False, 9), (200, True, 3)]),
    ],
)
def test_no_unit_of_life_data_is_lost(propose, text, lives):
    assert sorted(propose(text).rows("duration", "failed", "count")) == lives


def test_a_row_with_words_of_maintenance_is_no_header(propose):
    rows = table(
        "Zq,Hours,Zw,Zx,Zy",
        8,
        lambda n: f"Crusher {n // 4},{90 + n * n},{['Failure', 'S'][n % 2]},Motor,Repair",
    )
    assert propose(rows).sources[0].columns["duration"] == ["Hours"]


def test_the_actual_finish_and_a_filled_title_win(propose):
    header = "Asset,Created,Basic Finish Date,Actual Finish,Description,Title"
    [source] = propose(table(header, 4, lambda n: "P1,{day},2030-01-01,{day},,Seal leaks")).sources
    assert (source.columns["finished_at"], source.columns["description"]) == (["Actual Finish"], ["Title"])


def test_one_date_serves_two_times(propose):
    proposed = propose(table("Date,Machine,Start Time,End Time", 4, lambda n: "{day},M1,23:00,01:30"))
    assert {str(end - start) for start, end in proposed.rows("occurred_at", "finished_at")} == {"2:30:00"}


def test_readings_on_orders_are_a_second_source(propose):
    proposed = propose(table("Vehicle,Date,Odometer,Part", 9, lambda n: f"V{n % 2},{{day}},{900 * n},Clutch"))
    orders, meters = proposed.sources
    assert (orders.kind, meters.kind, meters.columns["reading"]) == ("work_orders", "meters", ["Odometer"])
    assert meters.placeholders == {"reading": ["0"]} and "not read" not in proposed.doubts


def test_marks_lists_of_parts_and_compounds_are_proposed(propose):
    rows = ('Request,X,"Seal, Bearing"', "Request,,Seal", "Breakdown,X,Bearing")
    [source] = propose(
        table("Asset,Date,Order type,Breakdown,Parts", 9, lambda n: "P1,{day}," + rows[n % 3])
    ).sources
    assert (source.failure_mark, source.part_separators) == ("Breakdown", [","])
    assert propose("Asset,Date,Text\nP1,2024-01-01,Gear box worn").settings["text"] == {
        "join_compounds": True
    }


def test_days_from_an_unknown_start_are_marked(propose):
    proposed = propose(table("Machine,Day,Type", 9, lambda n: f"M{n % 2},{7 * n + 0.5},Breakdown"))
    first, second, *_ = proposed.rows("occurred_at")
    assert (second[0] - first[0]).days == 7 and "times_from" in proposed.sources[0].unconfirmed


def test_running_periods_are_no_failures(propose):
    states = ("UP", "FAULTED", "UP", "Z7")
    [source] = propose(
        table("machine,state,time,end_time", 12, lambda n: f"M1,{states[n % 4]},{{day}},{{day}}")
    ).sources
    assert source.state_log and source.work_types["failure"] == ["FAULTED"]


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("Point,Reading,Unit", lambda n: f"DE,{2 + n / 8},mm/s", {}),
        ("Vib (mm/s),Temp", lambda n: f"{2 + n / 8},{50 + n}", {"vib_mm_s": "Vib (mm/s)", "temp": "Temp"}),
    ],
)
def test_rising_vibration_is_no_meter(propose, header, row, settings):
    source = propose(FAILURES, b=table(f"Asset,Date,{header}", 9, lambda n: "M1,{day}," + row(n))).source("b")
    assert (source.kind, source.quantities) == ("readings", settings)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("PM No.,Equip. Tag,Task Text,Frequency,Unit,Statutory", "Replace bearing,12,MONTHS,no"),
        ("Plan Nr,Anlage,Beschreibung,Intervall,Letzte Wartung", "Lager tauschen,12 Monate,{day}"),
        ("pmnum,assetnum,Task,frequency,frequnit,nextdate", "Replace bearing,1,YEARS,{day}"),
    ],
)
def test_a_schedule_is_no_log_of_orders(propose, header, row):
    proposed = propose(FAILURES, b=table(header, 6, lambda n: f"PM10{n},M{n % 3},{row}"))
    assert proposed.source("b").kind == "pm_schedule" and "description" in proposed.source("b").columns
    assert set(proposed.rows("interval", of="b")) == {(8760,)}


def test_a_sheet_of_decisions_is_no_log_of_orders(propose):
    sheet = "decision,component,work_order_id,interval,decided_at,reason\nexclude,,W3,,2023-12-01,Hit\n"
    proposed = propose(FAILURES, b=sheet + "set_interval,fan/belt,,6000 h,2023-12-20,As serviced\n")
    assert proposed.rows("decision", "interval", of="b") == [("exclude", None), ("set_interval", 6000)]


def test_the_tree_and_planned_jobs_are_proposed(propose):
    ids = [f"K1-{area}-{n}" for area in ("PMP", "FAN") for n in range(3)]
    register = table(
        "Tag,Parent,Name,Replacement value", 6, lambda n: f"{ids[n]},{ids[n][:6]},No {n} unit,900"
    )
    orders = table("Tag,Date,Due,PM No", 12, lambda n: f"{ids[n % 4]},{{day}},{{day}},PM{n % 2}7")
    proposed = propose(a=orders, b=register)
    assert {"due_at", "pm_id"} <= proposed.source("a").columns.keys()
    assert proposed.source("b").columns.keys() == {
        "asset_id",
        "parent_id",
        "description",
        "replacement_value",
    }
    assert proposed.source("b").hierarchy_separator == "-"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Respondent,Age,Income,Married", lambda n: f"{n + 1},{20 + 3 * n},{900 * n},{n % 2}"),
        ("Age,Q1,Q2,Q3", lambda n: f"{20 + 3 * n},{n % 5 + 1},{n % 4 + 2},{'AB'[n % 2]}"),
        ("Date,Room,Attendance", lambda n: f"{{day}},R{n % 4},{20 + n}"),
    ],
)
def test_what_is_no_maintenance_record_is_refused(propose, header, row):
    proposed = propose(table(header, 16, row))
    assert not proposed.sources and "maintenance record" in proposed.doubts
