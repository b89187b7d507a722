import polars as pl

from transforms.common.frames import frame_of
from transforms.worklists.position_names import list_positions
from warehouse.tables.plant import PLANT_ASSETS

ASSETS = frame_of(
    PLANT_ASSETS,
    [
        {"asset_id": "C", "asset_class": "excavator"},
        {"asset_id": "PUMP-6", "asset_class": "pump", "description": "Feed pump", "parent_id": "K1"},
    ],
)


def listed(*positions):
    return list_positions(pl.DataFrame(positions, ["asset_id", "part"], orient="row"), ASSETS)


def test_an_asset_is_named_once_with_its_kind():
    positions = ("C", "boom"), ("C", None), ("C", "bucket tooth"), ("D", "boom")
    assert listed(*positions) == "excavator C as a whole, and its boom and bucket tooth; and 1 more"


def test_an_asset_has_its_description_and_place_where_they_are_known():
    assert listed(("PUMP-6", "seal"), ("7", None)) == "seal on PUMP-6 (Feed pump, K1); asset 7"
