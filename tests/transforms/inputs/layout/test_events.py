from datetime import datetime

import pytest

from transforms.inputs.sources.guesses import guess_findings
from transforms.inputs.sources.source import Source

PAIRED = {"work_types": {"failure": ["down"], "other": ["up"]}, "end_codes": {"down": "up"}}
ROWS = ["A,01:00,down", "B,02:00,Down", "A,03:00,up", "B,04:00,down", "B,04:00,up", "A,06:00,up"]


@pytest.mark.parametrize("step", [1, -1])
def test_a_start_is_finished_by_the_next_end_of_its_asset(read, step):
    rows = [row.replace(",0", ",2024-01-01 0") for row in ROWS[::step]]
    reading = read("\n".join(["asset_id,occurred_at,work_type", *rows, ""]), **PAIRED)
    failures = reading.kept.filter(work_type="failure").sort("occurred_at")
    assert failures["finished_at"].to_list() == [datetime(2024, 1, 1, 3), None, datetime(2024, 1, 1, 4)]
    assert [finding.code for finding in reading.findings] == ["start_without_end"]


def test_an_end_may_not_count_as_a_failure(read):
    with pytest.raises(ValueError, match="counts once"):
        read("", work_types={"failure": ["down", "up"]}, end_codes={"down": "up"})


def test_a_placeholder_is_no_asset(read):
    text = "asset_id,occurred_at,work_type\n0,2024-01-01,failure\n70,2024-01-02,failure\n"
    reading = read(text, placeholders={"asset_id": 0})
    assert (reading.kept["asset_id"].to_list(), reading.rejected["line"].to_list()) == (["70"], [2])


def test_a_guess_is_worded_from_the_present_settings():
    source = Source(kind="work_orders", files=["a.csv"], unconfirmed=["work_types"], **PAIRED)
    [finding] = guess_findings([source])
    assert finding.message == "Counted as failures: 'down'. Not as failures: 'up' (`work_types`)."
    with pytest.raises(ValueError, match="Did you mean 'work_types'"):
        Source(kind="work_orders", files=["a.csv"], unconfirmed=["work_type"])
