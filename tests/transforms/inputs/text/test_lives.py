"""From descriptions to stops and lives, on histories short enough to work out by hand."""

from datetime import datetime, timedelta

import polars as pl
import pytest

from transforms.common.checks import check_table
from transforms.common.frames import frame_of, merged
from transforms.inputs.text.labelling import label_orders
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.site_labels import tidy_labels
from transforms.inputs.window import Window
from transforms.lifetimes.derive import derive_lifetimes
from warehouse.tables.audit import FINDINGS
from warehouse.tables.inputs import ASSETS, COMPONENT_SHEET, LABELS, LIFE_DATA, METERS, WORK_ORDERS
from warehouse.tables.labels import ORDER_LABELS
from warehouse.tables.lifetimes import LIFETIMES, MONTHLY_TOTALS, POSITIONS, STOPS

START = datetime(2020, 1, 1)
END = START + timedelta(hours=1000)


def numbered(table, rows):
    return frame_of(table, [{"file": "f.csv", "line": line} | row for line, row in enumerate(rows, 2)])


def order(hour, work_type, description, **more):
    when = START + timedelta(hours=hour)
    return {
        "asset_id": "Pump 1",
        "work_type": work_type,
        "occurred_at": when,
        "description": description,
    } | more


@pytest.fixture
def derive(reader):
    def run(*rows, listed=(), is_read=True, reader=reader):
        orders = numbered(WORK_ORDERS, rows)
        assets = [{"asset_id": f"Pump {n}", "asset_class": "Pump", "installed_at": START} for n in (1, 2)]
        register = numbered(ASSETS, assets)
        sheet = numbered(COMPONENT_SHEET, [{"component": name} for name in listed])
        readings = reader.read(orders["description"].drop_nulls().unique())
        flags = pl.Series([is_read] * orders.height)
        found = label_orders(orders, flags, readings, register, sheet["component"], END, 5, reader.parser)
        empty = frame_of(METERS), frame_of(LIFE_DATA)
        tables = merged(
            found.tables, derive_lifetimes(found.orders, register, *empty, sheet, Window(START, END), 0)
        )
        for table, frame in tables.items():
            check_table(table, frame)
        return tables

    return run


def stops(tables):
    return sorted(tables[STOPS]["part", "exposure_hours", "work_type", "action"].rows(), key=str)


def message(tables, code):
    return tables[FINDINGS].filter(code=code)["message"].item()


def test_the_work_decides_what_an_order_is(derive):
    tables = derive(
        order(100, "failure", "pump seal leaking, replaced"),
        order(200, "failure", "repair seal"),
        order(300, "failure", "checked seal, no fault found"),
        order(400, "other", "scheduled seal change"),
        order(500, "other", "inspect seal, replace if required"),
        order(600, "failure", "seal weeping"),
        order(700, "failure", "see Jo"),
        order(800, "other", "replaced it"),
    )
    assert stops(tables) == [
        ("seal", 100, "failure", "replace"),
        ("seal", 200, "failure", "repair"),
        ("seal", 400, "replacement", "replace"),
        ("seal", 600, "failure", None),
        (None, 700, "failure", None),
    ]
    assert "75% of 8 order(s). The other 2 (25%) stay at asset level" in message(tables, "text_read")


def test_a_stop_is_a_repair_only_if_all_its_orders_are(derive):
    texts = {
        100: ("repair seal", "replace seal"),
        200: ("repair seal", "seal leak"),
        300: ("fix seal", "mend seal"),
    }
    tables = derive(*(order(hour, "failure", text) for hour, both in texts.items() for text in both))
    assert tables[STOPS]["action"].to_list() == ["replace", None, "repair"]


def test_each_location_has_its_own_life_on_every_asset_of_the_class(derive):
    tables = derive(
        order(100, "failure", "c/o DE brg"),
        order(300, "failure", "replace non drive end bearing"),
        order(600, "other", "change bearings"),
        listed=["Pump/bearing"],
    )
    assert set(tables[POSITIONS]["component"]) == {"Pump/bearing"}
    lives = tables[LIFETIMES].filter(measure="life").group_by("asset_id", "part").agg("age_hours")
    assert sorted(lives.rows()) == [
        ("Pump 1", "bearing (drive end)", [100, 500, 400]),
        ("Pump 1", "bearing (non-drive end)", [300, 300, 400]),
        ("Pump 2", "bearing (drive end)", [1000]),
        ("Pump 2", "bearing (non-drive end)", [1000]),
    ]


def test_a_vague_order_adds_a_failure_but_no_position(derive):
    texts = ("c/o LH tyre", "c/o RH tyre", "c/o upper left tyre", "c/o tyre", "pump 1 seal leak")
    tables = derive(*(order(100 * n, "failure", text) for n, text in enumerate(texts, 1)))
    assert set(tables[POSITIONS]["part"]) == {"tyre (left)", "tyre (right)", "seal"}
    assert tables[POSITIONS]["failures"].sum() == 5
    assert tables[ORDER_LABELS]["is_location_assumed"].to_list() == [False, False, False, True, False]
    assert message(tables, "assumed_location").startswith("1 of its 4 ")


def test_several_parts_share_the_cost_and_only_the_faulty_one_failed(derive):
    tables = derive(order(100, "failure", "bearing seized, replaced bearing and seal", cost=900))
    assert stops(tables) == [("bearing", 100, "failure", "replace"), ("seal", 100, "replacement", "replace")]
    assert tables[STOPS]["cost"].to_list() == [450, 450]


@pytest.mark.parametrize(
    ("work_type", "text", "is_read", "renews"),
    [
        ("other", "Overhaul pump", True, True),
        ("other", "major overhaul", True, True),
        ("failure", "replaced complete unit", True, True),
        ("replacement", None, True, True),
        ("replacement", None, False, True),
        ("replacement", "pump swapped", False, True),
        ("replacement", "replace belt", False, False),
        ("replacement", "xyzzy", True, False),
        ("other", "replace oil pump", True, False),
        ("other", "repair pump", True, False),
    ],
)
def test_renewing_the_whole_asset_renews_its_parts(derive, work_type, text, is_read, renews):
    tables = derive(
        order(100, "failure", None, part="seal", cost=10),
        order(400, work_type, text, cost=5000),
        is_read=is_read,
    )
    seal = tables[LIFETIMES].filter(asset_id="Pump 1", part="seal")
    assert seal["age_hours", "failed"].rows()[1:] == (
        [(300, False), (600, False)] if renews else [(900, False)]
    )
    assert tables[STOPS].filter(part="seal")["cost"].sum() == 10
    assert tables[MONTHLY_TOTALS]["cost"].sum() == 5010


def test_a_column_wins_and_lends_its_spelling(derive):
    tables = derive(
        order(100, "failure", "replace LH hose leaking", part="MECH SEALS", failure_mode="F12"),
        order(200, "replacement", "inspect mechanical seal"),
        order(300, "failure", "seal"),
    )
    assert set(tables[POSITIONS]["component"]) == {"Pump/MECH SEALS"}
    fields = ("part", "location", "action", "failure_mode", "part_basis", "action_basis")
    assert tables[ORDER_LABELS].select(fields).rows() == [
        ("MECH SEALS", None, "replace", "F12", "column", "vocabulary"),
        ("MECH SEALS", None, "replace", None, "vocabulary", "column"),
        ("seal", None, None, None, "vocabulary", None),
    ]


def test_spellings_join_and_rare_parts_are_grouped(derive):
    counted = {
        **dict.fromkeys(["mech seal"] * 5 + ["seal", "shaft seal"], "mechanical seal"),
        "bearing": "bearing",
        "motor bearing": "motor bearing",
        **dict.fromkeys(["fuse", "relay", "cable", "plug", "diode"], "other electrical parts"),
        "ladder": "other parts",
        "frobnicator": None,
    }
    names = [*counted, *["mech seal", "bearing", "motor bearing"] * 5]
    planned = order(900, "other", "replace fuse")
    tables = derive(
        *(order(10 * n, "failure", f"replace {name}") for n, name in enumerate(names, 1)), planned
    )
    assert tables[ORDER_LABELS]["counted_part"].to_list()[: len(counted)] == list(counted.values())
    group = tables[STOPS].filter(part="other electrical parts")
    assert group["work_type", "action"].rows() == [("failure", "repair")] * 5


def test_a_label_lends_its_spelling(derive, reader):
    labels, _ = tidy_labels(numbered(LABELS, [{"description": "xyzzy", "part": "Mech Seals"}]))
    texts = ("xyzzy", "c/o mechanical seal on pump", "seal leak")
    orders = (order(100 * n, "failure", text) for n, text in enumerate(texts, 1))
    tables = derive(*orders, reader=TextReader(reader.files, labels))
    assert tables[STOPS]["component"].to_list() == ["Pump/Mech Seals"] * 3


def test_a_position_may_have_its_assets_number(derive):
    tables = derive(order(100, "failure", "c/o no 1 tyre", asset_id="T-01"))
    assert tables[ORDER_LABELS]["location"].item() == "position 1"
