import pytest
from pydantic import ValidationError

from transforms.inputs.sources.source import Source


def test_one_value_stands_for_a_list():
    source = Source(kind="work_orders", files="a.csv", work_types={"failure": 1}, delimiter="tab")
    assert (source.patterns, source.work_types, source.delimiter) == (["a.csv"], {"failure": ["1"]}, "\t")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"kind": "workorders"}, "Did you mean 'work_orders'"),
        ({"dayfirst": True}, "Did you mean 'day_first'"),
        ({"files": []}, "at least 1"),
        ({"columns": {"assetid": "A"}}, "Did you mean 'asset_id'"),
        ({"columns": {"line": "A"}}, "not a column"),
        ({"kind": "assets", "columns": {"is_original": ["A", "B"]}}, "cannot be joined"),
        ({"unit_columns": {"cost": "Unit"}}, "holds a duration"),
        ({"order_totals": ["costs"]}, "Did you mean 'cost'"),
        ({"fill_down": "asset"}, "Did you mean 'asset_id'"),
        ({"kind": "assets", "cancelled_by": "Archive"}, "is for work_orders"),
        ({"units": {"cost": "days"}}, "holds a duration"),
        ({"units": {"downtime_hours": "dayz"}}, "Did you mean 'days'"),
        ({"work_types": {"failures": "A"}}, "Did you mean 'failure'"),
        ({"work_types": {"failure": "pm 1", "other": "PM1"}}, "under both"),
        ({"kind": "assets", "statuses": {"open": "A"}}, "has no status"),
        ({"timezone": "Europe/Berln"}, "Did you mean 'Europe/Berlin'"),
        ({"encoding": "base64"}, "not an encoding"),
        ({"delimiter": ";;"}, "one sign"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(ValidationError, match=words):
        Source.model_validate({"kind": "work_orders", "files": "a.csv", **keys})
