import pytest

from transforms.errors import ConfigurationError
from transforms.inputs.sources.source import Source
from warehouse.tables.audit import REJECTED_ROWS
from warehouse.tables.inputs import CONDITION_READINGS

WIDE = {"kind": "readings", "quantities": {"vibration": "Vib (mm/s)", "heat": "Temp"}}


def long(*rows):
    return {"kind": "readings", "data": "\n".join(["asset_id,read_at,quantity,value", *rows, ""])}


def kept(result, *names):
    return result.tables[CONDITION_READINGS].select(names).rows()


def test_a_later_export_corrects_a_reading_and_names_are_spelled_one_way(combined):
    result = combined(
        long("A,2024-01-01,Wear,1", "A,2024-01-02,Wear,-2"),
        long("a,2024-01-02,wear,3", "A,2024-01-03,Wear,4"),
    )
    assert kept(result, "asset_id", "quantity", "value") == [("A", "Wear", value) for value in (1, 3, 4)]
    assert not result.warnings


def test_two_values_for_one_reading_in_one_export_are_reported(combined):
    result = combined(long("A,2024-01-01,wear,1", "A,2024-01-01,wear,2", "A,2024-01-01,heat,2"))
    assert kept(result, "quantity", "value") == [("wear", 2), ("heat", 2)]
    assert "1 reading(s) have several values" in result.warnings["conflicting_rows"]


def test_a_wide_table_gives_a_reading_for_each_filled_cell(combined):
    rows = ["A,2024-01-01,2.5,60", "A,2024-01-02,,61", "A,2024-01-03,high,62", "A,never,2,63"]
    result = combined(WIDE | {"data": "\n".join(["asset_id,read_at,Vib (mm/s),Temp", *rows, ""])})
    assert kept(result, "quantity", "value", "unit") == [
        ("vibration", 2.5, "mm/s"),
        *(("heat", value, None) for value in (60, 61, 62)),
    ]
    bad_value, bad_date = result.tables[REJECTED_ROWS]["reason"]
    assert bad_value.startswith("vibration 'high' is not a number")
    assert bad_date.startswith("read_at 'never'")
    assert not result.warnings


def test_a_missing_column_of_a_wide_table_is_named(combined):
    with pytest.raises(ConfigurationError, match=r"no heading 'Temp', which `quantities.heat` names"):
        combined(WIDE | {"data": "asset_id,read_at,Vib (mm/s)\nA,2024-01-01,1\n"})


@pytest.mark.parametrize(
    ("keys", "words"), [({"kind": "meters"}, "not meters"), ({"columns": {"value": "x"}}, "Remove `value`")]
)
def test_quantities_are_refused_where_they_cannot_apply(keys, words):
    with pytest.raises(ValueError, match=words):
        Source(files="*", **(WIDE | keys))
