"""Life data, attributes and units of use, from the text of an export to the core tables."""

from datetime import datetime

import polars as pl
import pytest

from transforms.common.checks import check_table
from transforms.common.frames import frame_of
from transforms.errors import ConfigurationError
from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source
from transforms.inputs.window import Window
from transforms.lifetimes.derive import derive_lifetimes
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LIFE_DATA, METERS, WORK_ORDERS
from warehouse.tables.lifetimes import ATTRIBUTES, CLOCKS, LIFETIMES, POSITIONS

TEN_DAYS = Window(datetime(2020, 1, 1), datetime(2020, 1, 11))
VANS = "asset_id,asset_class,installed_at\nA,van,2020-01-01\nB,van,2020-01-01\n"


def reading(kind, text, **settings):
    if kind == "lifetimes":
        settings["defaults"] = {"component": "van"} | settings.get("defaults", {})
    source = Source(kind=kind, files="in.csv", **settings)
    return source.table, read_export("in.csv", decode_export("in.csv", text.encode(), None), source)


def derived(*readings, window=Window(None, None)):  # noqa: B008
    inputs = [
        pl.concat([frame_of(table), *(read.kept for own, read in readings if own is table)])
        for table in (WORK_ORDERS, ASSETS, METERS, LIFE_DATA, COMPONENT_SHEET)
    ]
    tables = derive_lifetimes(*inputs, window, 0)
    for table, rows in tables.items():
        check_table(table, rows)
    return tables


def lives(text, **settings):
    return derived(reading("lifetimes", text, **settings))


def test_only_a_failure_between_two_ages_keeps_its_last_good_age():
    text = "last_good,duration,failed\n1,1,Left\n1,2,Interval\n3,3,Right\n4,4,F\n,5,F\n,6,Interval\n8,7,F\n"
    table, read = reading("lifetimes", text, units={"duration": "days"})
    assert derived((table, read))[LIFETIMES]["last_good_hours"].to_list() == [0, 24, None, None, None]
    assert read.rejected["line"].to_list() == [7, 8]


def events(units):
    rows = [f"{unit},{abs(age)},{age > 0}" for unit, ages in units.items() for age in ages]
    return "\n".join(["asset_id,duration,failed", *rows, ""])


def test_rising_ages_of_a_unit_become_gaps():
    tables = lives(events({"A": [10, 25, 25, 45, -50], "B": [30, 35, -35]}))
    assert tables[LIFETIMES]["asset_id", "age_hours", "cumulative_age_hours", "failed"].rows() == [
        ("A", 10, 10, True),
        ("A", 15, 25, True),
        ("A", 20, 45, True),
        ("A", 5, 50, False),
        ("B", 30, 30, True),
        ("B", 5, 35, True),
    ]
    assert set(tables[FINDINGS]["code"]) == {"cumulative_ages", "zero_length_life"}


@pytest.mark.parametrize(
    ("units", "stated", "is_cumulative", "is_doubted"),
    [
        ({"A": [10, 5, 25, -7], "B": [30, 12, -40]}, {}, False, False),
        ({"A": [10, 20], "B": [5]}, {}, False, True),
        ({"A": [1, 2, 3, 4], "B": [5, 6, 7, 8]}, {}, False, True),
        ({"A": [-90, 70, 50, 20], "B": [-95, 60, 10]}, {}, True, True),
        ({"A": [10, 20], "B": [5]}, {"is_cumulative": True}, True, False),
        ({"A": [1, 2, 3, 4, 5, -6]}, {"is_cumulative": False}, False, False),
    ],
    ids=["unordered", "too few", "sorted file", "newest first", "said to be", "said not to be"],
)
def test_ages_are_cumulative_only_beyond_chance_or_when_stated(units, stated, is_cumulative, is_doubted):
    tables = lives(events(units), defaults=stated)
    assert set(tables[LIFETIMES]["cumulative_age_hours"].is_not_null()) == {is_cumulative}
    assert ("cumulative_ages" in tables[FINDINGS]["code"]) == is_doubted


def test_lives_with_no_suspension_are_doubted():
    assert lives("duration,failed,count\n5,1,9\n")[FINDINGS]["code"].to_list() == ["no_survivors"]
    assert lives("duration,failed,count\n5,1,9\n6,0,1\n")[FINDINGS].is_empty()


def test_attributes_are_text_or_numbers_and_site_is_always_one():
    register = "asset_id;site;Make;kW;Type\nA;7;Acme;1,5;01\nB;;ACME;;02\nC;;ACME;2;\n"
    named = {"maker": "Make", "power": "kW", "type": "Type"}
    tables = derived(
        reading("assets", register, attributes=named),
        reading("lifetimes", "duration,failed,asset_id\n5,1,C\n"),
    )
    assert tables[ATTRIBUTES].rows() == [
        ("A", "maker", "ACME", None),
        ("A", "power", None, 1.5),
        ("A", "site", "7", None),
        ("A", "type", "01", None),
        ("B", "maker", "ACME", None),
        ("B", "type", "02", None),
        ("C", "maker", "ACME", None),
        ("C", "power", None, 2),
        ("in.csv:2", "maker", "ACME", None),
        ("in.csv:2", "power", None, 2),
    ]
    with pytest.raises(ConfigurationError, match=r"attributes\.maker"):
        reading("assets", VANS, attributes={"maker": "Make"})


def test_distance_becomes_hours_at_the_mean_use():
    tables = derived(
        reading("assets", VANS),
        reading(
            "meters", "asset_id,read_at,Odometer km\nA,2020-01-11,2400\n", columns={"reading": "Odometer km"}
        ),
        reading("meters", "asset_id,read_at,reading\nB,2020-01-11,7200 km\n", units={"reading": "km"}),
        reading("lifetimes", "duration (miles),failed\n100,1\n"),
        window=TEN_DAYS,
    )
    assert tables[CLOCKS].rows() == [("van", "km", 20)]
    assert tables[POSITIONS]["exposure_hours"].to_list() == [120, 360]
    assert tables[LIFETIMES]["age_hours"][-1] == pytest.approx(160.9344 / 20)


def test_a_mistyped_odometer_reading_is_not_used():
    rows = "".join(f"A,2020-01-{day:02},{100 * day * (100 if day == 11 else 1)}\n" for day in range(1, 12))
    tables = derived(
        reading("assets", VANS), reading("meters", f"asset_id,read_at,reading (km)\n{rows}"), window=TEN_DAYS
    )
    assert tables[CLOCKS]["units_per_hour"].item() == pytest.approx(100 / 24)
    assert "meter_jump" in tables[FINDINGS]["code"]


def test_life_data_in_cycles_has_no_rate_of_use_unless_the_sheet_gives_one():
    cycles = reading("lifetimes", "duration,entry,failed\n500,100,1\n", units={"duration": "cycles"})
    assert derived(cycles)[CLOCKS].rows() == [("van", "cycles", None)]
    tables = derived(cycles, reading("components", "component,use_per_year\nvan,87600\n"))
    assert tables[LIFETIMES]["age_hours", "entry_hours"].rows() == [(50, 10)]


def test_life_data_in_another_unit_than_its_component_is_left_out_and_reported():
    tables = derived(
        reading("assets", VANS), reading("lifetimes", "duration (km),failed\n9,1\n"), window=TEN_DAYS
    )
    assert not tables[LIFETIMES]["failed"].any()
    assert "mixed_age_units" in tables[FINDINGS]["code"]
