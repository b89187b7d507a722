from datetime import date, datetime

import pytest

from transforms.errors import ConfigurationError

FAILURES = {"defaults": {"work_type": "failure"}}
LIVES = {"kind": "lifetimes", "defaults": {"component": "valve"}}


def test_durations_in_parts_and_words(read_column):
    hours = {
        **dict.fromkeys(
            ("1h30", "1 h 30 mn", "1 Std. 30 Min.", "1,5 ore", "1 uur en 30 minuten", "1½ hours"), 1.5
        ),
        **dict.fromkeys(
            ("une heure et demie", "hora y media", "one and a half hours", "an hour and a half"), 1.5
        ),
        **dict.fromkeys(("half an hour", "meia hora", "mezz'ora", "eine halbe Stunde", "1/2 h", "0h30"), 0.5),
        **dict.fromkeys(("forty-five minutes", "three quarters of an hour", "trois quarts d'heure"), 0.75),
        "2 días, 3 horas": 51,
        "1 week 2 days": 216,
        **dict.fromkeys(("1h75", "1h5", "2-3 hours", "hours", "30 min 2 h", "a few hours", "3m"), "rejected"),
    }
    assert dict(zip(hours, read_column("downtime_hours", list(hours)), strict=True)) == hours


@pytest.mark.parametrize(
    "columns",
    [
        {"occurred_at": ["Day", "From"], "finished_at": ["Day", "To"]},
        {"occurred_at": ["Day", "From"], "finished_at": "To"},
        {"occurred_at": "Day", "started_at": "From", "finished_at": "To"},
    ],
)
def test_two_times_under_one_date_may_pass_midnight(read, columns):
    rows = ["23:30,01:00", "22:00,00:00", "08:00,09:00", "08:00,", ",09:00", "08:30,08:00"]
    reading = read(
        "asset_id,Day,From,To\n" + "".join(f"A,31.01.2024,{row}\n" for row in rows),
        columns=columns,
        **FAILURES,
    )
    lengths = (reading.kept["finished_at"] - reading.kept["occurred_at"]).dt.total_minutes()
    assert lengths.to_list() == [90, 120, 60, None, None, 1410]
    [warning] = [finding for finding in reading.findings if finding.severity == "warning"]
    assert warning.message.endswith("line 7.")


def test_times_may_count_from_a_start(read):
    text = "asset_id,occurred_at\nA,0\nA,1.5\nA,12000\n"
    days = read(text, times_from=date(2000, 1, 1), **FAILURES).kept["occurred_at"]
    assert days.to_list() == [datetime(2000, 1, 1), datetime(2000, 1, 2, 12), datetime(2032, 11, 8)]
    hours = read(text, times_from=date(2000, 1, 1), units={"occurred_at": "hours"}, **FAILURES)
    assert hours.kept["occurred_at"][1] == datetime(2000, 1, 1, 1, 30)
    assert "times_from" in read("asset_id,occurred_at\nA,3\nA,40\n", **FAILURES).rejected["reason"][0]


def test_an_interval_with_an_open_end_is_a_survivor(read):
    text = "last_good,duration,count\n,100,2\n100,200,0\n200,300,1\n300,inf,5\n400,,6\n500,*,7\n"
    reading = read(text, **LIVES)
    assert reading.kept.select("last_good", "duration", "failed", "count").rows() == [
        (0, 100, True, 2),
        (200, 300, True, 1),
        *((None, age, False, age / 100 + 2) for age in (300, 400, 500)),
    ]
    assert read("last_good,duration,failed\n300,inf,1\n300,inf,0\n", **LIVES).rejected["line"].to_list() == [
        2
    ]


def test_survivors_may_stand_beside_the_failures(read):
    text = "duration,suspensions\n10,40\nx,50\n,60\n30\n"
    reading = read(text, survivor_columns={"duration": "suspensions"}, **LIVES)
    lives = [(10, True), (40, False), (50, False), (60, False), (30, True)]
    assert (reading.kept.select("duration", "failed").rows(), reading.rejected.height) == (lives, 1)
    unread = read(text, kind="lifetimes", defaults={"component": "valve", "failed": True})
    assert "unread_survivors" in [finding.code for finding in unread.findings]
    counts = read("duration,count,Left\n10,2,0\n20,,9\n", survivor_columns={"count": "Left"}, **LIVES)
    assert counts.kept.select("duration", "failed", "count").rows() == [(10, True, 2), (20, False, 9)]
    with pytest.raises(ConfigurationError, match="one count"):
        read("duration,count,Left\n10,2,30\n", survivor_columns={"duration": "Left"}, **LIVES)


@pytest.mark.parametrize("gap", [",", " "])
def test_each_reading_may_have_its_own_unit(read, gap):
    cells = ["100,km", "50,mi", "2,h"]
    header = "asset_id,read_at,reading" + ",Unit" * (gap == ",")
    text = "\n".join([header, *(f"A,2024-01-01,{cell.replace(',', gap)}" for cell in cells), ""])
    kept = read(text, kind="meters", units={"reading": "km"}).kept
    assert kept.select("reading", "age_unit").rows() == [(100, "km"), (50, "miles"), (2, "hours")]


def test_orders_with_no_reading_are_no_rows_of_a_meter(read):
    text = "asset_id,read_at,reading\nA,2024-01-01,5\nA,2024-02-01,\nA,2024-03-01,0\nA,2024-04-01,x\n"
    reading = read(text, kind="meters", skip_empty="reading", placeholders={"reading": 0})
    assert (reading.kept["reading"].to_list(), reading.rejected["line"].to_list()) == ([5], [5])


def test_a_reading_in_an_unknown_unit_or_none_is_rejected(read):
    rows = [f"A,2024-01-01,5,{unit}" for unit in ("km", "mi", "litres", "")]
    reading = read("\n".join(["asset_id,read_at,reading,UOM", *rows, ""]), kind="meters")
    assert reading.rejected["line"].to_list() == [4, 5]
