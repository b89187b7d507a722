from datetime import datetime

import pytest

from transforms.checks import check_table
from transforms.frames import frame_of
from warehouse.tables.inputs import METERS

GOOD = {"asset_id": "A", "read_at": datetime(2024, 1, 1), "reading": 1.0, "file": "f", "line": 2}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([GOOD | {"reading": float("nan")}], "finite"),
        ([GOOD | {"reading": float("inf")}], "finite"),
        ([GOOD | {"reading": -1.0}], "below 0"),
        ([GOOD | {"asset_id": None}], "missing"),
        ([GOOD, GOOD], "unique"),
    ],
)
def test_a_frame_that_breaks_its_declaration_is_not_published(rows, words):
    check_table(METERS, frame_of(METERS, [GOOD]))
    with pytest.raises(ValueError, match=words):
        check_table(METERS, frame_of(METERS, rows))
