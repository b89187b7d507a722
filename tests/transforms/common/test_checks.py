from datetime import datetime

import pytest
from pandera.errors import SchemaErrors

from transforms.common.checks import check_table, pandera_schema
from transforms.common.frames import frame_of
from warehouse.tables.inputs import COMPONENT_SHEET, METERS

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


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"mttr_hours": float("inf")}, "is not a finite number"),
        ({"mttr_hours": -1.0}, "is below 0"),
        ({"shape": 0.0}, "is not above 0"),
        ({"operating_hours_per_year": 9000.0}, "is above 8784"),
        ({"repair": "some"}, "is not one of as_new, as_old, imperfect"),
    ],
)
def test_the_users_schema_and_the_run_find_the_same_faults(cells, fault):
    good = {"component": "seal", "scenario": "base", "file": "f", "line": 2}
    schema, bad = pandera_schema(COMPONENT_SHEET), frame_of(COMPONENT_SHEET, [good, good | cells])
    schema.validate(bad.head(1))
    with pytest.raises(SchemaErrors) as caught:
        schema.validate(bad, lazy=True)
    assert caught.value.failure_cases["column", "check", "index"].rows() == [(*cells, fault, 1)]
    with pytest.raises(ValueError, match=fault):
        check_table(COMPONENT_SHEET, bad)
