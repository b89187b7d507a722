from datetime import datetime

import pytest
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from transforms.common.checks import check_table, pandera_schema
from transforms.common.frames import frame_of
from warehouse.registry import Type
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


def _spoilt_cells(column):
    """For each rule that the registry declares on the column: a value that breaks it, and the words."""
    if column.is_required:
        yield None, "is missing"
    if column.type is Type.NUMBER:
        yield float("nan"), "is not a finite number"
    if column.allowed:
        yield "other words", "is not one of"
    if column.at_least is not None:
        yield column.at_least - 1, "is below"
    if column.above is not None:
        yield column.above, "is not above"
    if column.at_most is not None:
        yield column.at_most + 1, "is above"


def test_each_kind_of_rule_can_fail_in_a_frame_of_any_size(size_limit):
    table = COMPONENT_SHEET
    good = {"component": "seal", "scenario": "base", "file": "f", "line": 2}
    check_table(table, frame_of(table, [good, good | {"line": 3}]))
    cases = {words: (column.name, bad) for column in table.columns for bad, words in _spoilt_cells(column)}
    assert len(cases) == 6
    for words, (name, bad) in cases.items():
        with pytest.raises(ValueError, match=f"{name} {words}"):
            check_table(table, frame_of(table, [good, good | {"line": 3, name: bad}]))
    with pytest.raises(ValueError, match="not unique"):
        check_table(METERS, frame_of(METERS, [GOOD, GOOD]))


def test_pandera_validates_a_sound_table_unless_it_is_large(size_limit, validated_rows):
    check_table(METERS, frame_of(METERS, [GOOD, GOOD | {"asset_id": "B"}]))
    assert validated_rows == ([] if size_limit == 1 else [2])


@pytest.mark.parametrize(
    "setting", [{"validation_enabled": False}, {"validation_depth": ValidationDepth.SCHEMA_ONLY}]
)
def test_turning_pandera_off_lets_no_fault_through(setting):
    with config_context(**setting), pytest.raises(ValueError, match="reading is below 0"):
        check_table(METERS, frame_of(METERS, [GOOD | {"reading": -1.0}]))
