import pytest

ORDERS = """asset_id,work_type,occurred_at,finished_at,downtime_hours
P1,failure,2024-01-01,2024-01-02,5
P1,failure,2024-02-01,,
"""
LIVES = "component,duration,failed,entry,last_good,count\nseal,10,1,2,5,1\nseal,20,0,,,2\n"


def test_pandera_validates_a_sound_export_unless_it_is_large(read, size_limit, validated_rows):
    assert read(ORDERS).rejected.is_empty()
    assert validated_rows == [0 if size_limit == 1 else 2]


@pytest.mark.parametrize(
    ("kind", "sound", "faulty"),
    [
        (
            "work_orders",
            ORDERS,
            {
                ",failure,2024-03-01,,": "asset_id is missing",
                "P1,failure,1850-03-01,,": "occurred_at 1850-03-01 00:00:00 is before 1900",
                "P1,failure,2024-03-02,2024-02-01,": (
                    "finished_at 2024-02-01 00:00:00 is before occurred_at 2024-03-02 00:00:00"
                ),
                "P1,failure,2024-03-03,,900000": "downtime_hours 900000 h is over 100 years",
                ",failure,2024-03-04,,-1": "asset_id is missing; downtime_hours -1 h is below 0",
            },
        ),
        (
            "lifetimes",
            LIVES,
            {
                "seal,10,1,12,,1": "duration 10 h is not above entry 12 h",
                "seal,10,1,,12,1": "last_good 12 h is above duration 10 h",
                "seal,10,1,,,1.5": "count 1.5 is not a whole number",
            },
        ),
    ],
    ids=["orders", "lives"],
)
def test_each_rule_rejects_its_row_in_an_export_of_any_size(read, size_limit, kind, sound, faulty):
    reading = read(sound + "\n".join(faulty), kind)
    assert reading.rejected["line", "reason"].rows() == list(enumerate(faulty.values(), 4))
    assert reading.kept["line"].to_list() == [2, 3]
