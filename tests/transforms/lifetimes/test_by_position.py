import numpy as np
import polars as pl
import pytest

from transforms.common.frames import as_categories
from transforms.lifetimes.by_position import by_position
from transforms.lifetimes.keys import POSITION_KEY

POSITIONS = pl.DataFrame({"asset_id": ["B", "A", "A", "C"], "part": ["seal", None, "seal", "seal"]})


@pytest.mark.parametrize("order", [["asset_id", "part", "time"], ["time"], ["cost"]])
def test_stops_in_any_order_are_matched_as_a_join_and_a_sort_would(order):
    chance = np.random.default_rng(0)
    stops = pl.DataFrame(
        {
            "asset_id": chance.choice(["A", "B", "unknown"], 200),
            "part": pl.Series(["seal", None]).gather(chance.integers(2, size=200)),
            "time": chance.random(200),
            "cost": chance.random(200),
        }
    ).sort(order)
    joined = stops.join(POSITIONS.with_row_index("position"), on=POSITION_KEY, nulls_equal=True)
    found = by_position(as_categories(stops, *POSITION_KEY), POSITIONS, "time")
    assert set(found["position"]) == {0, 1, 2}
    assert found.rows() == joined.sort("position", "time").select("time", "cost", "position").rows()


def test_no_stops_give_no_rows():
    stops = as_categories(POSITIONS, *POSITION_KEY).with_columns(time=0.0).clear()
    assert by_position(stops, POSITIONS, "time").shape == (0, 2)
