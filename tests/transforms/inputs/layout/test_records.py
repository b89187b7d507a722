import polars as pl
import pytest

from transforms.inputs.layout import records

HEADER = "asset_id,occurred_at,description,cost\n"
FAILURES = {"defaults": {"work_type": "failure"}}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('6" pipe', '6" pipe'),
        ('"6"" pipe, bent"', '6" pipe, bent'),
        ('"6" pipe, bent"', '6" pipe, bent'),
        ('"6\\" pipe, bent"', '6" pipe, bent'),
        ('"big" leak', '"big" leak'),
        (' "leak, big" ', "leak, big"),
        (
            '"one\n\n---\nchecked, cleaned, oiled, fine\ntwo"',
            "one\n\n---\nchecked, cleaned, oiled, fine\ntwo",
        ),
    ],
)
def test_quotes_and_line_breaks_in_a_cell(read, cell, expected):
    reading = read(f"{HEADER}A,2024-01-01,{cell},5\nB,2024-01-02,,6\n", **FAILURES)
    assert reading.kept.select("description", "cost", "line").rows() == [
        (expected, 5, 2),
        (None, 6, 3 + cell.count("\n")),
    ]
    assert reading.rejected.is_empty()


@pytest.mark.parametrize("between", [0, 3])
@pytest.mark.parametrize("last", ['pipe 6"', '"a, b"', "plain"])
def test_a_stray_opening_quote_swallows_nothing(read, between, last):
    text = f'{HEADER}A,2024-01-01,"leak,1\n' + "B,2024-01-02,x,1\n" * between + f"C,2024-01-03,{last},1\n"
    reading = read(text, **FAILURES)
    assert reading.kept["asset_id"].to_list() == ["A", *"B" * between, "C"]
    assert [finding.code for finding in reading.findings] == ["stray_quote"]


def test_rows_with_the_wrong_number_of_cells_are_rejected(read):
    text = "work_order_id,asset_id,occurred_at,description\n"
    text += 'W1,A,2024-01-01,won,t\nW2,A,2024-01-01\nW3,A,x,"a\nb"\nW4\n'
    assert read(text, **FAILURES).rejected.select("line", "reason", "text", "work_order_id").rows() == [
        (2, "the row has 5 cells where the header has 4", "W1,A,2024-01-01,won,t", "W1"),
        (3, "the row has 3 cells where the header has 4", "W2,A,2024-01-01", "W2"),
        (4, "occurred_at 'x' is not a date", 'W3,A,x,"a\nb"', "W3"),
        (6, "the row has 1 cell where the header has 4", "W4", None),
    ]


def test_a_ruled_list(read):
    text = """01.02.2024   Orders   1
-----------------------------------------
|Asset ID|Occurred at|Description|Cost  |
|---------------------------------------|
|007     |14.01.2024 |"a | b     |1,50- |
02.02.2024   Orders   2
|Asset ID|Occurred at|Description|Cost  |
|008     |15.01.2024 |"6" pipe"  |2,00  |
|*       |           |           |0,50  |
"""
    reading = read(text, **FAILURES)
    assert reading.kept.select("asset_id", "description", "cost").rows() == [
        ("007", '"a | b', -1.5),
        ("008", '"6" pipe"', 2),
    ]
    assert reading.rejected.is_empty()


def test_what_surrounds_the_data_is_not_data(read):
    text = """sep=;
Orders, all sites;;

;asset_id;occurred_at;cost
# checked by the planner
;Total-1;2024-01-01;1;
;;;
;Total-1 Total;;1
;ASSET_ID;OCCURRED_AT;COST
;Total;2024-01-02;2;
;#7;never;2;
;Grand total;;3;
2 rows selected
"""
    reading = read(text, **FAILURES)
    assert reading.kept["asset_id"].to_list() == ["Total-1", "Total"]
    assert reading.rejected["line"].to_list() == [11]
    assert "line 5, 8, 12, 13." in reading.findings[0].message


def test_a_closing_total_is_no_component(read):
    reading = read("component,part_cost\nseal,5\nTotal-1,6\nTotal,11\n", "components")
    assert reading.kept["component"].to_list() == ["seal", "Total-1"]


def test_slices_do_not_change_the_result(read, monkeypatch):
    text = HEADER + 'A,2024-01-01,"a\nb",1\n\nB,2024-01-01,6" x,2\nC,,x,3\n' * 4
    whole = read(text, **FAILURES)
    monkeypatch.setattr(records, "_SLICE_LINES", 1)
    sliced = read(text, **FAILURES)
    assert (whole.kept.height, whole.rejected.height) == (8, 4)
    assert sliced.kept.equals(whole.kept) and sliced.rejected.equals(whole.rejected)


def test_a_padded_comment_is_no_asset(read):
    reading = read("asset_id,site\n# north yard,\n# 2 pump,x\n", "assets")
    assert reading.kept["asset_id"].to_list() == ["# 2 pump"]


def test_a_row_of_figures_is_not_a_blank_title_again(read):
    reading = read(",\n\nasset_id,occurred_at\n123,\n124\n125,2024-01-01\n", **FAILURES)
    assert reading.rejected["line"].to_list() == [4, 5]


def test_a_heading_may_have_line_breaks(read):
    reading = read('6" pumps\r\n"Asset\r\nID";"Installed\nat";site\r\nP1;2024-01-31;"a"\r\n', "assets")
    assert reading.kept.select("asset_id", pl.col("installed_at").dt.day(), "line").rows() == [("P1", 31, 5)]
    assert reading.rejected.is_empty()
