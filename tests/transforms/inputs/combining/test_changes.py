import pytest

from warehouse.tables.audit import REJECTED_ROWS
from warehouse.tables.inputs import LIFE_DATA

ORDERS = [["asset_id", "work_type", "occurred_at"], ["P1", "failure", "2024-01-01"]]


def test_a_column_that_is_not_read_is_news_only_in_the_latest_export(combined):
    narrow, wide = "asset_id,work_type,occurred_at\n", "asset_id,work_type,occurred_at,Shift\n"
    assert "adds 'Shift'" in combined(narrow, wide).warnings["changed_columns"]
    assert not combined(narrow, wide, wide).warnings
    assert not combined(narrow, "Occurred At,WORK TYPE,asset_id\n").warnings


@pytest.mark.parametrize(("rows", "codes"), [(9, []), (7, ["shrunken_export"])])
def test_a_register_that_shrinks_sharply(combined, rows, codes):
    def register(count, **keys):
        data = "asset_id\n" + "".join(f"P{at}\n" for at in range(count))
        return {"data": data, "kind": "assets", "file": "assets.csv", **keys}

    assert list(combined(register(10, status="replaced"), register(rows)).warnings) == codes


def test_a_sheet_that_no_source_reads(combined, workbook):
    data = workbook({"2022": ORDERS, "2023": ORDERS, "2024": ORDERS, "Notes": [["Ask the planner"]]})
    first, second = ({"data": data, "load_id": 1, "source": at, "sheet": 2021 + at} for at in (1, 2))
    assert "sheet(s) '2024', which" in combined(first, second).warnings["unread_sheet"]
    assert not combined(first, second | {"skip_sheets": "2024"}).warnings


def test_a_sheet_that_vanishes(combined, workbook):
    old, new = workbook({"North": ORDERS, "Notes": [["x"]]}), workbook({"North": ORDERS})
    versions = [{"data": data, "file": "log.xlsx"} for data in (old, new, workbook({"May": ORDERS}))]
    assert "lacks 'Notes'" in combined(*versions[:2]).warnings["changed_sheets"]
    assert not combined(*versions[1:]).warnings


def test_a_rejected_row_names_its_sheet(combined, workbook):
    data = workbook({"Cover": [["x"]], "Log": [*ORDERS, ["P2", "failure", "soon"]]})
    assert combined(data).tables[REJECTED_ROWS]["sheet", "line", "asset_id"].rows() == [("Log", 3, "P2")]


@pytest.mark.parametrize(
    ("row", "left"),
    [
        ("seal,3000,intact,240", {"belt"}),
        ("seal,3000,no,about 240", {"belt"}),
        ("seal,3000,no,1,240", {"belt"}),
        (",3000,no,240", {"belt"}),
        ("seal,3000,intact,2", {"seal", "belt"}),
        ("seal,0,yes,1", {"seal", "belt"}),
    ],
)
def test_rejected_survivors_leave_no_fit_of_the_failures_alone(combined, row, left):
    data = "component,duration,failed,count\nbelt,900,no,5000\n" + "seal,400,yes,1\n" * 9 + f"{row}\n"
    result = combined({"data": data, "kind": "lifetimes"})
    assert set(result.tables[LIFE_DATA]["component"]) == left
    assert ("1.csv line 12" in result.warnings.get("units_rejected", "")) == ("seal" not in left)
