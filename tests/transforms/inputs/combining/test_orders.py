import random
from datetime import datetime, timedelta

import pytest

from warehouse.tables.audit import REJECTED_ROWS, SUPERSEDED_REJECTIONS
from warehouse.tables.inputs import ASSETS

NUMBERED = "work_order_id,asset_id,occurred_at,cost,work_type,status,description\n"
UNNUMBERED = NUMBERED.removeprefix("work_order_id,")


def numbered(*rows, status="closed"):
    return NUMBERED + "".join(f"{row},failure,{status},\n" for row in rows)


def unnumbered(*rows):
    return UNNUMBERED + "".join(f"{row}\n" for row in rows)


@pytest.mark.parametrize(
    "later",
    [
        ["1,S1,2022-01-17,3", "2,S2,2022-03-02,4", "3,S1,2022-05-02,5"],
        ["1,N1,2023-01-20,3", "2,N2,2023-02-01,4", "3,N1,2023-03-01,5"],
        ["1,N1,2022-04-02,3", "2,N1,2022-04-11,4", "3,N2,2022-04-21,5"],
        ["1,N1,2022-04-02,3", "2,N2,2022-04-11,4", "3,N1,2022-04-21,5"],
        ["1,S1,2022-01-17,3", "2,S2,2022-02-23,4", "3,S1,2022-03-23,5"],
    ],
    ids=["site", "year", "quarter", "quarter on the same assets", "site on the same days"],
)
def test_numbers_that_restart_are_different_orders(combined, later):
    first = numbered("1,N1,2022-01-17,0", "2,N2,2022-02-23,1", "3,N1,2022-03-23,2")
    result = combined(first, numbered(*later), first.replace(",2,fail", ",6,fail"))
    assert result.orders("cost") == [(0,), (1,), (3,), (4,), (5,), (6,)]
    assert "reused_order_number" in result.warnings


@pytest.mark.parametrize(
    ("status", "later"),
    [("closed", "1,P2,2022-01-17"), ("closed", "1,P1,2022-03-17"), ("planned", "1,P1,2023-01-17")],
)
def test_a_corrected_asset_or_date_is_the_same_order(combined, status, later):
    result = combined(numbered("1,P1,2022-01-17,5", status=status), numbered(f"{later},7"))
    assert result.orders("cost") == [(7,)]
    assert "revised_order" in result.codes


def test_a_later_export_gives_all_the_rows_of_its_order(combined):
    first = numbered("1,A,2022-01-17,1", "1,B,2022-01-17,2", "1,C,2022-01-17,3")
    later = numbered("1,A,2022-01-17,10", "1,A,2022-01-17,20", "1,B,2022-01-17,2")
    assert combined(first, later).orders("asset_id", "cost") == [("A", 30), ("B", 2)]


@pytest.mark.parametrize("number", ["7", ""])
@pytest.mark.parametrize(
    ("column", "older", "newer", "winner"),
    [
        ("finished_at", "2024-01-02", "", 1),
        ("status", "closed", "open", 1),
        ("status", "cancelled", "open", 1),
        ("status", "closed", "cancelled", 2),
        ("status", "planned", "open", 2),
        ("updated_at", "2024-03-01", "2024-02-01", 1),
        ("updated_at", "2024-03-01", "", 2),
    ],
)
def test_which_copy_counts(combined, number, column, older, newer, winner):
    other = "closed" if column == "status" else "2024-01-05"
    exports = [
        f"work_order_id,asset_id,work_type,occurred_at,cost,{column}\n{number},P1,failure,2024-01-01,{cost},{cell}\n"
        f"9,P2,other,2024-01-05,9,{other}\n"
        for cost, cell in ((1, older), (2, newer))
    ]
    assert combined(*exports).orders("cost") == [(winner,), (9,)]


def test_a_column_that_vanishes_keeps_its_earlier_values(combined):
    first = numbered("1,P1,2024-01-01,5", status="cancelled") + "2,P1,2024-02-01,6,failure,planned,\n"
    later = "work_order_id,asset_id,work_type,occurred_at\n1,P1,failure,2024-01-01\n2,P1,failure,2024-02-01\n"
    result = combined(first, later)
    assert result.orders("cost", "status", "file") == [(5, "cancelled", "2.csv"), (6, None, "2.csv")]
    assert "lacks 'cost', 'status'" in result.warnings["changed_columns"]


@pytest.mark.parametrize("number", ["66", "WO-0066", ""])
def test_a_rejected_latest_copy_takes_the_order_out_until_it_is_corrected(combined, number):
    good = numbered(f"{number},K1,2023-09-18,1")
    bad = numbered(f"{number.replace('00', '').lower()},K1,2023-09-18,much")
    result = combined(good, bad)
    assert (result.orders("cost"), result.tables[REJECTED_ROWS].height) == ([], 1)
    assert "1.csv line 2" in result.warnings["latest_copy_rejected"]
    result = combined(good, bad, good)
    assert (result.orders("cost"), result.tables[SUPERSEDED_REJECTIONS].height) == ([(1,)], 1)


def test_a_rejection_leaves_another_sites_order_alone(combined):
    north, south = numbered("3,N1,2023-09-18,1"), numbered("3,S1,2023-10-02,much")
    for result in (combined(north, south), combined(south, north)):
        assert (result.orders("cost"), result.tables[REJECTED_ROWS].height) == ([(1,)], 1)


@pytest.mark.parametrize(
    "later",
    [
        unnumbered("M1,2024-05-06,9,failure,closed,Brake worn"),
        unnumbered("m1,2024-05-06,9,failure,cancelled,Brake worn; pads changed"),
        unnumbered("M1,2024-05-06,9,inspection,closed,Brake worn"),
        "asset_id,occurred_at,cost,work_type,part\nM1,2024-05-06,9,failure,brake\n",
        numbered("17,M1,2024-05-06,9"),
        {"data": unnumbered("M1,2024-05-06,9,failure,closed,Brake worn"), "load_id": 1, "source": 2},
    ],
    ids=["cost", "status and text", "type", "column", "number", "sheet"],
)
def test_an_unnumbered_row_that_changed_is_the_same_order(combined, later):
    first = unnumbered("M1,2024-05-06,4,failure,closed,Brake worn")
    assert combined(first, later).orders("cost") == [(9,)]


@pytest.mark.parametrize(
    "later",
    [
        unnumbered("M1,2024-05-06,9,failure,closed,Chain snapped"),
        unnumbered("M1,2024-05-06,9,replacement,closed,"),
        {"data": unnumbered("M1,2024-05-06,9,alarm,closed,Brake worn"), "source": 2},
    ],
)
def test_other_work_on_the_same_day_is_another_order(combined, later):
    first = unnumbered("M1,2024-05-06,4,failure,closed,Brake worn")
    assert combined(first, later).orders("cost") == [(4,), (9,)]


def test_unnumbered_rows_repeat_within_a_file_but_not_across_files(combined):
    row = "P1,2024-01-01,5,other,,"
    assert combined(unnumbered(row, row), unnumbered(*[row.lower()] * 3)).orders("cost") == [(5,)] * 3


@pytest.mark.parametrize("has_numbers", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_overlapping_exports_give_back_the_planted_orders(combined, seed, has_numbers):
    """Numbers restart each year, costs move between exports, and jobs share assets and days."""
    rng = random.Random(seed)
    days = sorted(datetime(2020, 1, 1) + timedelta(days=7 * rng.randrange(200)) for _ in range(150))
    jobs = [
        (sum(other.year == day.year for other in days[:at]) + 1, f"P{rng.randrange(3)}", day, f"job {at}.")
        for at, day in enumerate(days)
    ]
    exports, latest = [], {}
    for start in range(-400, 1500, 300):
        rows = []
        for number, asset, day, text in jobs:
            if 0 <= (day - datetime(2020, 1, 1)).days - start < 800:
                latest[text] = rng.choice([100, 200])
                rows.append(
                    f"{number if has_numbers else ''},{asset},{day},{latest[text]},failure,closed,{text}\n"
                )
        exports.append(NUMBERED + "".join(rng.sample(rows, len(rows))))
    assert sorted(combined(*exports).orders("description", "cost")) == sorted(latest.items())


def test_padded_ids_match_unless_one_register_has_both(combined):
    register = {"data": "asset_id\n7\n007\n0012\nP-01\n1.01\n", "kind": "assets", "source": 2}
    ids = ["7", "007", "12", "p-1", "1.1"]
    first = numbered(*(f"000{at},{asset},2024-01-01,1" for at, asset in enumerate(ids)))
    result = combined(register, first, numbered("2,00012,2024-01-01,2"))
    assert result.orders("asset_id", "cost") == [("0012", 2), ("007", 1), ("1.1", 1), ("7", 1), ("P-01", 1)]
    assert result.tables[ASSETS].height == 5
    assert "padded_ids" in result.codes
