import pytest

from warehouse.tables.inputs import METERS


def log(*readings, first=1, header="", **keys):
    rows = [f"A,2024-01-{day:02},{reading}" for day, reading in enumerate(readings, first)]
    return {"data": "\n".join([f"asset_id,read_at,reading{header}", *rows, ""]), "kind": "meters"} | keys


def totals(result):
    return result.tables[METERS]["reading"].to_list()


def test_uses_add_up_over_exports_and_a_repeated_day_counts_once(combined):
    uses = {"defaults": {"is_increment": True}}
    first = log(5, 6, **uses)
    first["data"] += "A,2024-01-01,5\n"
    result = combined(first, log(6, 7, first=2, **uses))
    assert (totals(result), result.warnings) == ([10, 16, 23], {})


def test_a_column_may_say_which_readings_are_totals(combined):
    result = combined(log("4,DELTA", "100,ACTUAL", "8,DELTA", "120,Actual", "3,delta", header=",Type"))
    assert totals(result) == [100, 100, 108, 120, 123]


@pytest.mark.parametrize(
    ("readings", "last", "is_doubted"),
    [([8, 3, 9, 2, 7, 1, 6], 36, True), ([8] * 7, 8, True), ([10, 20, 30, 2, 12, 22, 32], 32, False)],
)
def test_readings_that_cannot_be_totals_are_doubted(combined, readings, last, is_doubted):
    result = combined(log(*readings))
    assert (totals(result)[-1], "use_per_period" in result.warnings) == (last, is_doubted)
    assert totals(combined(log(*readings, defaults={"is_increment": False}))) == readings
