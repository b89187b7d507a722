from datetime import datetime

import pytest

from transforms.errors import ConfigurationError

EVENING = datetime(2023, 3, 14, 18, 30)
DAY = datetime(2023, 3, 14)
SPELLINGS = {
    EVENING: "2023-03-14 18:30|2023-03-14T18:30:00.000|2023-03-14T18:30:00Z|2023-03-14 20:30:00+02:00|"
    "2023-03-14 13:30 -0500|14.03.2023 18:30:00|3/14/23 6:30 PM|3/14/2023 6:30\u202fpm|14/03/2023 18.30|"
    "14-MAR-23 06.30.00.000000 PM|March 14th, 2023 at 6:30 p.m.|Tue, 14 Mar 2023 18:30:00 GMT|"
    "14. März 2023 18:30 Uhr|2023/3/14 18:30|20230314 183000|20230314183000|20230314T183000Z|"
    "44999.7708333333|44999,770833|14/03/2023 18h30",
    DAY: "2023-03-14|20230314|44999|44999.0|14 Mar 2023|13.03.2023 24:00:00|3/14/23 12:00 AM|14Mar2023|"
    "2023年3月14日|14-03-23|14. 03. 2023|Mon 14.03.2023",
}


@pytest.mark.parametrize(
    ("cell", "expected"), [(cell, time) for time, cells in SPELLINGS.items() for cell in cells.split("|")]
)
def test_spellings(read_column, cell, expected):
    assert read_column("occurred_at", [cell]) == [expected]


def test_what_is_no_date_is_rejected(read_column):
    cells = ["2023-02-30", "2023", "5-Apr", "14.03.2023 25:00", "14.03.2023 13:00 PM", "0023-03-14", "soon"]
    cells += ["12:30", "14.03.2023 10:00 EST", "2023-03", "2023-03-1x"]
    assert read_column("updated_at", ["2023-03-14", *cells]) == [DAY] + ["rejected"] * len(cells)


def test_placeholders_are_no_date(read_column):
    cells = ["00000000", "00.00.0000", "0000-00-00 00:00:00", "9999-12-31", "NULL", "1900-01-01"]
    assert read_column("updated_at", cells) == [None] * len(cells)


def test_two_digit_years_have_a_fixed_pivot(read_column):
    assert [time.year for time in read_column("occurred_at", ["31/1/49", "31/1/50"])] == [2049, 1950]


@pytest.mark.parametrize("cells", [["01/02/2024"], ["01/02/2024", "13/02/2024", "02/13/2024"]])
def test_ambiguous_dates_are_refused(read_column, cells):
    with pytest.raises(ConfigurationError, match=r"in\.csv: occurred_at .*line 2.*day_first"):
        read_column("occurred_at", cells)


def test_dates_that_read_the_same_both_ways_are_not_ambiguous(read_column):
    assert read_column("occurred_at", ["02/02/2024"]) == [datetime(2024, 2, 2)]


def test_the_setting_or_another_column_settles_the_order(read, read_column):
    assert read_column("occurred_at", ["01/02/24", "13/02/24"], day_first=False) == [
        datetime(2024, 1, 2),
        "rejected",
    ]
    assets = read("asset_id,installed_at,retired_at\nP1,01/02/2020,13/02/2024", "assets").kept
    assert assets["installed_at"][0] == datetime(2020, 2, 1)


def test_date_and_time_in_two_columns(read):
    text = "asset_id,d,t\nA,14.03.2023,18:30\nB,2023-03-14 00:00:00,18:30\nC,14.03.2023,\n"
    text += "D,00000000,00:00:00\nE,,18:30"
    reading = read(text, "assets", columns={"installed_at": ["d", "t"]})
    assert reading.kept["installed_at"].to_list() == [EVENING, EVENING, DAY, None]
    assert reading.rejected["line"].to_list() == [6]


def test_clock_changes_lose_no_row(read):
    text = """asset_id,occurred_at,finished_at
        A,2023-10-29 02:45,2023-10-29 02:15
        B,2023-03-26 02:30,2023-03-26 03:10
        C,2023-07-01 12:00,2023-07-01T12:00:00Z"""
    reading = read(text, defaults={"work_type": "failure"}, timezone="Europe/Berlin")
    assert [
        (f"{start:%H:%M}", f"{end:%H:%M}")
        for start, end in reading.kept.select("occurred_at", "finished_at").rows()
    ] == [("00:45", "01:15"), ("00:30", "01:10"), ("10:00", "12:00")]
    assert [finding.code for finding in reading.findings] == ["clock_change"]
