import io
from datetime import datetime

import pytest
import xlsxwriter
import xlwt

from transforms.errors import ConfigurationError, UnsettledInputError

FAILURES = {"defaults": {"work_type": "failure"}}


def codes(reading):
    return [finding.code for finding in reading.findings]


def merged_workbook(form, rows, merges):
    """Each merge is its first row, last row and column. The table starts at B2."""
    out = io.BytesIO()
    book = xlwt.Workbook() if form == "xls" else xlsxwriter.Workbook(out)
    add = book.add_sheet if form == "xls" else book.add_worksheet
    add("Cover")
    sheet = add("R&D")
    ranges = {(first, column): last for first, last, column in merges}
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if (last := ranges.get((row, column))) and form == "xls":
                sheet.write_merge(row + 1, last + 1, column + 1, column + 1, value)
            elif last:
                sheet.merge_range(row + 1, column + 1, last + 1, column + 1, value, book.add_format())
            elif value is not None:
                sheet.write(row + 1, column + 1, value)
    book.save(out) if form == "xls" else book.close()
    return out.getvalue()


@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_a_merged_cell_holds_for_each_of_its_rows_and_its_cost_for_one(read, form):
    rows = [
        ["asset_id", "part", "occurred_at", "cost"],
        [],
        [7, "seal", "2024-01-01", 500],
        [None, None, "2024-01-02", None],
        [None, None, "2024-01-03", 9],
    ]
    merges = [(0, 1, 0), (0, 1, 1), (2, 4, 0), (2, 3, 1), (2, 3, 3)]
    reading = read(merged_workbook(form, rows, merges), **FAILURES)
    assert reading.kept.select("asset_id", "part", "cost").rows() == [
        ("7", "seal", 500),
        ("7", "seal", None),
        ("7", None, 9),
    ]
    assert (reading.rejected.height, reading.findings) == (0, [])


def test_a_number_is_the_id_that_its_format_shows(read):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 1, "asset_id")
        formats = ["General", "000", '"P-"0000', r"00\-00", "00", "#,##0", "0.00", "000"]
        for row, (value, code) in enumerate(zip([7, 7, 7, 712, 712, 1234, 8, "x"], formats, strict=True), 1):
            sheet.write(row, 1, value, book.add_format({"num_format": code}))
    ids = read(out.getvalue(), "assets").kept["asset_id"].to_list()
    assert ids == ["7", "007", "P-0007", "07-12", "712", "1234", "8", "x"]


@pytest.mark.parametrize(
    ("header", "start", "end"),
    [
        (
            "Equipment,Start,,End,\n,Date,Time,Date,Time",
            ["Start Date", "Start Time"],
            ["End Date", "End Time"],
        ),
        ("Equipment,Start,,End,\n,Date,Time,Date,Time", "Start", "End"),
        ("Log\n,Start,Start,End,End\nEquipment,Date,Time,Date,Time", "Start", ["Date (2)", "Time (2)"]),
        (",Start,,End,\nEquipment,Date,Time,Date,Time", ["Date", "Time"], "End"),
        ("Equipment,Failure,Failure,Repair,Repair\nNo.,day,time,day,time", "Failure", "Repair"),
    ],
)
def test_a_header_of_two_rows(read, header, start, end):
    row = "\nP1,2024-01-01,08:00,2024-01-01,13:00\n"
    columns = {"asset_id": "Equipment", "occurred_at": start, "finished_at": end}
    reading = read((header + row) * 2, columns=columns, **FAILURES)
    assert (
        reading.kept.select("occurred_at", "finished_at").rows()
        == [(datetime(2024, 1, 1, 8), datetime(2024, 1, 1, 13))] * 2
    )
    assert reading.rejected.is_empty()


def test_a_first_row_without_figures_is_no_header(read):
    text = "asset_id,site,Year,Size\nMain pump,north,unknown,TBD\nFan,south,1990,5\nMill,east,1991,6\n"
    assert read(text, "assets").kept.height == 3


GROUPED = [("P1", 1), ("P1", 2), ("P1", 3), ("P2", 4), ("P2", 5)]


@pytest.mark.parametrize(
    ("lines", "heading"),
    [
        ("Unit,occurred_at,cost|P1,{d},1|,{d},2|,{d},3|P1 Total,,6|P2,{d},4|,{d},5|Total,,9", "Unit"),
        ("Unit,occurred_at,cost|P1|,{d},1|,{d},2|,{d},3|,,6|P2,,|,{d},4|,{d},5|,,9", "Unit"),
        ("occurred_at,cost|Site: A|Unit: P1|{d},1|{d},2|{d},3|Total,6|Unit:,P2|{d},4|{d},5", "Unit"),
        (
            "Printed: today|Unit: P1|occurred_at,cost|{d},1|{d},2|{d},3||"
            "Unit: P2|occurred_at,cost|{d},4|{d},5",
            "Unit",
        ),
        ("occurred_at,cost|P1,|{d},1|{d},2|{d},3|P2,|{d},4|{d},5", "Group"),
    ],
    ids=["first row", "own row", "titles", "title over each header", "bare titles"],
)
@pytest.mark.parametrize("is_workbook", [False, True])
def test_a_grouped_report(read, workbook, lines, heading, is_workbook):
    rows = lines.format(d="2024-01-01").split("|")
    data = workbook({"a": [row.split(",") for row in rows]}) if is_workbook else "\n".join(rows) + "\n"
    reading = read(data, columns={"asset_id": heading}, **FAILURES)
    assert (reading.kept.select("asset_id", "cost").rows(), reading.rejected.height) == (GROUPED, 0)
    assert {"grouped_rows", "group_titles"} & set(codes(reading))


def test_groups_may_nest(read):
    rows = ["pump,P1,seal", ",,", ",,shaft", ",,", ",P2,seal", ",,"]
    text = "asset_class,asset_id,part,occurred_at\n" + "".join(f"{row},2024-01-01\n" for row in rows)
    assert read(text, **FAILURES).kept.select("asset_class", "asset_id", "part").rows() == [
        ("pump", *place) for place in (("P1", "seal"), ("P1", "shaft"), ("P2", "seal")) for _ in range(2)
    ]


def test_blanks_are_filled_only_where_the_data_or_the_source_says_so(read):
    def column(name, cells, **keys):
        defaults = {"asset_id": "A", "work_type": "failure"}
        text = f"{name},occurred_at\n" + "".join(f"{cell.strip()},2024-01-01\n" for cell in cells)
        reading = read(text, defaults={key: each for key, each in defaults.items() if key != name}, **keys)
        return "".join(reading.kept[name].cast(str).fill_null(" ")), codes(reading)

    assert column("asset_id", "a b a b ") == ("abab", [])
    assert column("asset_id", "a b a b ", fill_down="asset_id") == ("aabbaabb", [])
    assert column("asset_id", "a  b  ", fill_down=[]) == ("ab", [])
    assert column("part", "a  b  ") == ("a  b  ", ["grouped_rows"])


def test_rows_may_leave_off_their_last_cells(read):
    header = "asset_id,occurred_at,description,cost"
    rows = 'A,2024-01-01,x,1\nB,2024-01-01,6" pipe\nC,2024-01-01\n'
    reading = read(f"{header}\n{rows}", **FAILURES)
    assert reading.kept.select("description", "cost").rows() == [("x", 1), ('6" pipe', None), (None, None)]
    assert "line 3, 4" in reading.findings[0].message
    # A writer that keeps one empty last cell would have kept these.
    assert read(f"{header}\n{rows}D,2024-01-01,x,\n", **FAILURES).rejected["line"].to_list() == [3, 4]
    unread = f"{header},Remarks\nA,2024-01-01,x,1,\nB,2024-01-01,x,2"
    assert read(unread + "\n", **FAILURES).kept["cost"].to_list() == [1, 2]
    with pytest.raises(UnsettledInputError, match="cut short"):
        read(unread, **FAILURES)


@pytest.mark.parametrize(
    "rule", ["", "-" * 60 + "\n", "--------- ---------------- ---------------------- ----------\n"]
)
def test_columns_lined_up_with_spaces(read, rule):
    text = f"""Breakdown report      printed today

Asset ID  Occurred at      Description            Total cost
{rule}Pump 1    2024-01-14 08:00 Seal leaks, 6" pipe        420,50
P2        2024-01-15 09:00                              9,00
P3        2024-01-16 10:00 Noisy
"""
    reading = read(text, columns={"cost": "Total cost"}, **FAILURES)
    assert reading.kept.select("asset_id", "occurred_at", "description", "cost").rows() == [
        ("Pump 1", datetime(2024, 1, 14, 8), 'Seal leaks, 6" pipe', 420.5),
        ("P2", datetime(2024, 1, 15, 9), None, 9),
        ("P3", datetime(2024, 1, 16, 10), "Noisy", None),
    ]


def test_cells_parted_by_any_spaces(read):
    text = "duration failed\n 410 1\n12000   0\n9 1\n"
    assert read(text, "lifetimes", defaults={"component": "a"}).kept["duration"].to_list() == [410, 12000, 9]
    assert read("Asset ID\nPump 1\nPump 2\n", "assets").kept["asset_id"].to_list() == ["Pump 1", "Pump 2"]


@pytest.mark.parametrize(
    ("heading", "data", "keys", "words"),
    [
        ("Насос", "Насос;x".encode("cp1251"), {}, '`encoding = "windows-1251"`'),
        ("Насос", "Насос;x".encode("cp866"), {"encoding": "cp1251"}, '`encoding = "cp866"`'),
        ("設備", "設備,x".encode("cp932"), {}, '`encoding = "cp932"`'),
        ("Gerät", "GerÃ¤t;x".encode(), {}, "garbled by a wrong encoding"),
        ("Gerät", b"Ger?t;x", {}, "its encoding could not hold"),
    ],
)
def test_a_heading_that_the_encoding_hides_says_so(read, heading, data, keys, words):
    with pytest.raises(ConfigurationError, match=words):
        read(data + b"\n", "assets", columns={"asset_id": heading}, **keys)
