from datetime import datetime

import pytest

HEADER = "work_order_id,asset_id,part,occurred_at,status,cost,labour_hours,craft\n"


@pytest.fixture
def jobs(read):
    def jobs(*rows, **keys):
        reading = read(HEADER + "\n".join(rows), defaults={"work_type": "failure"}, **keys)
        warnings = {finding.code for finding in reading.findings if finding.severity == "warning"}
        assert reading.sheets["data_rows"].sum() == len(rows)
        return reading.kept.select("asset_id", "part", "cost", "labour_hours").rows(), warnings

    return jobs


def test_crafts_are_summed_and_parts_and_assets_split(jobs):
    assert jobs(
        "w1,A,seal,2024-01-01,,480,8,fitter",
        "2,A,,2024-02-01,,1,,",
        "W1,a,Seal,2024-01-02,,130,2,electrician",
        "w1,A,shaft,2024-01-01,,700,,",
        "w1,B,seal,2024-01-01,,50,1,",
    ) == (
        [("A", "seal", 610, 10), ("A", None, 1, None), ("A", "shaft", 700, None), ("B", "seal", 50, 1)],
        set(),
    )


def test_summed_rows_span_their_times_and_keep_their_text(read):
    text = "work_order_id,asset_id,occurred_at,finished_at,downtime_hours,description\n"
    text += "1,A,2024-01-02,2024-01-04,5,strip\n1,A,2024-01-01,2024-01-03,5,rebuild\n"
    kept = read(text, defaults={"work_type": "failure"}).kept
    assert kept.select("occurred_at", "finished_at", "downtime_hours", "description", "line").rows() == [
        (datetime(2024, 1, 1), datetime(2024, 1, 4), 5, "strip; rebuild", 2)
    ]


def test_days_of_one_order_are_one_job_unless_it_is_a_standing_order(jobs):
    rows = [f"1,A,,2024-0{month}-{day},,{month + day},," for month in range(1, 6) for day in (10, 20)]
    assert jobs(*rows[:2]) == ([("A", None, 32, None)], {"summed_order"})
    assert len(jobs(*rows)[0]) == 10


def test_a_number_used_again_is_another_order(jobs):
    rows, _ = jobs("1,A,,2022-01-10,closed,1,,", "1,A,,2023-01-12,open,2,,")
    assert rows == [("A", None, 1, None), ("A", None, 2, None)]


@pytest.mark.parametrize(
    "rows",
    [
        ["1,A,,2024-01-01,closed,9,2,x"] * 2,
        ["1,A,,2024-01-01,closed,9,2,x", "1,A,,2024-01-01,open,4,1,x"],
        ["1,A,,2024-01-01,planned,4,1,x", "1,A,,2024-01-02,open,9,2,x"],
    ],
)
def test_a_row_given_twice_or_in_an_earlier_state_counts_once(jobs, rows):
    assert jobs(*rows) == ([("A", None, 9, 2)], {"repeated_order_number"})


def test_a_cancelled_copy_does_not_leave_the_closed_one(read):
    text = HEADER + "1,A,,2024-01-01,closed,9,2,x\n1,A,,2024-01-01,cancelled,9,2,x\n"
    assert read(text, defaults={"work_type": "failure"}).kept["status"].to_list() == ["cancelled"]


def test_a_total_on_every_row_counts_once(jobs):
    rows = ["1,A,,2024-01-01,,600,8,fitter", "1,A,,2024-01-01,,600,2,welder"]
    assert jobs(*rows) == ([("A", None, 600, 10)], {"repeated_figure"})
    assert jobs(*rows, order_totals=[]) == ([("A", None, 1200, 10)], set())
    rows = ["1,A,,2024-01-01,,600,,", "1,B,,2024-01-01,,600,,"]
    assert jobs(*rows) == ([("A", None, 600, None), ("B", None, 600, None)], {"repeated_figure"})
    assert jobs(*rows, order_totals="cost") == ([("A", None, 300, None), ("B", None, 300, None)], set())
