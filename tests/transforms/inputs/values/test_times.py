from datetime import datetime, timedelta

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
    cells += ["12:30", "14.03.2023 10:00 IST", "2023-03", "2023-03-1x"]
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


@pytest.mark.parametrize(
    "cell",
    [
        "14.03.2023 19:30 CET",
        "2023-03-14 19:30:00 MEZ",
        "3/14/2023 2:30 PM EDT",
        "Tue Mar 14 11:30:00 PDT 2023",
        "2023-03-14 19:30:00 +0100 (CET)",
        "2023-03-14T19:30:00+01:00[Europe/Berlin]",
        "1678818600",
        "1678818600.0",
        "1678818600000",
        "1678818600000000000",
        "/Date(1678818600000)/",
    ],
)
def test_zone_letters_and_unix_times_are_put_in_utc(read_column, cell):
    assert read_column("occurred_at", [cell], timezone="Asia/Tokyo") == [EVENING]


def test_letters_of_several_zones_need_the_source_or_the_column_to_tell(read_column):
    assert read_column("occurred_at", ["2023-03-14 12:30 CST"]) == ["rejected"]
    assert read_column("occurred_at", ["2023-03-14 12:30 CST", "2023-03-14 13:30 CDT"]) == [EVENING] * 2
    assert read_column("occurred_at", ["2023-03-15 02:30 CST"], timezone="Asia/Shanghai") == [EVENING]


def test_a_packed_date_is_no_unix_time(read_column):
    assert read_column("occurred_at", ["2023031418"]) == ["rejected"]


def test_only_an_installation_may_be_before_1900(read, read_column, workbook):
    assets = read("asset_id,installed_at\nA,1891-06-01\nB,15.09.1797", "assets").kept
    assert assets["installed_at"].dt.year().to_list() == [1891, 1797]
    assert read_column("occurred_at", ["1823-03-14"]) == ["rejected"]
    rows = [["asset_id", "installed_at"], ["A", datetime(1905, 5, 1)], ["B", datetime(1960, 1, 1)]]
    assert read(workbook({"a": rows}), "assets").kept["installed_at"][0] == datetime(1905, 5, 1)


def installed(read, data, **keys):
    reading = read(data, "assets", **keys)
    return reading.kept["installed_at"].to_list(), [finding.code for finding in reading.findings]


HISTORY = [datetime(2022, 1, 18, 9) + timedelta(days=23 * step) for step in range(14)]
FIRSTS = [datetime(year, year % 12 + 1, 1, 9) for year in range(2002, 2024)]


@pytest.mark.parametrize(
    ("times", "pattern", "keys", "codes"),
    [
        (HISTORY, "%y/%m/%d %H:%M", {}, ["two_digit_year"]),
        (HISTORY, "%y.%m.%d %H:%M", {}, ["two_digit_year"]),
        ([datetime(1998, 2, 6), datetime(2003, 4, 5)], "%y-%m-%d", {}, ["two_digit_year"]),
        (HISTORY, "%y%m%d %H:%M", {"year_first": True}, []),
        (HISTORY, "%d-%m-%y %H:%M", {}, []),
        (HISTORY, "%m/%d/%y %H:%M", {}, []),
        (FIRSTS, "%d/%m/%y %H:%M", {"day_first": True}, ["two_digit_year"]),
    ],
)
def test_a_two_digit_year_at_either_end(read, times, pattern, keys, codes):
    text = "asset_id,installed_at\n" + "".join(f"P{at},{time:{pattern}}\n" for at, time in enumerate(times))
    assert installed(read, text, **keys) == (times, codes)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
@pytest.mark.parametrize("times", [HISTORY, HISTORY[::3] + HISTORY[1::3] + HISTORY[2::3]])
def test_dates_that_a_spreadsheet_flipped_are_put_right(read, workbook, times, pattern):
    cells = [
        f"{time:{pattern}}" if time.day > 12 else time.replace(month=time.day, day=time.month)
        for time in times
    ]
    data = workbook({"a": [["asset_id", "installed_at"], *enumerate(cells)]})
    assert installed(read, data) == (times, ["flipped_dates"])
    assert installed(read, data, flipped_dates=True) == (times, [])
    assert installed(read, data, flipped_dates=False)[0] != times


@pytest.mark.parametrize("times", [HISTORY, [datetime(2022, month, 1, 9) for month in range(1, 13)]])
def test_one_text_date_among_sound_ones_flips_nothing(read, workbook, times):
    data = workbook({"a": [["asset_id", "installed_at"], *enumerate([*times, "25/12/2022"])]})
    assert installed(read, data)[0] == [*times, datetime(2022, 12, 25)]
