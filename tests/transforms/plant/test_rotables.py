import polars as pl
import pytest

from tests.transforms.lifetimes.plant import asset, order
from tests.transforms.plant.star import Star
from transforms.inputs.sources.hierarchy import units_move

UNITS = [
    asset(-9000, asset_id=name, asset_class="pump", parent_id="STORE") for name in ("u", "v", "w", "spare")
]
# Unit u lasts 100 hours wherever it stands, and the others last 400.
TURNS = {
    "A": [(0, "v"), (100, "u"), (500, "w"), (900, "v")],
    "B": [(50, "w"), (450, "v"), (550, "u"), (950, "w")],
}
LIVES = "select part, age_hours, failed from core.lifetimes where measure = 'life' and ended_by <> 'as_of'"


def rotation():
    turns = [(place, *turn) for place in TURNS for turn in TURNS[place]]
    return Star(
        [order("failure", when, asset_id=place, serial_id=unit) for place, when, unit in turns], UNITS
    )


def test_a_unit_ages_only_while_fitted_and_gives_its_place_a_class():
    star = rotation()
    assert sorted(age for _, age, _ in star.rows(LIVES)) == [100, 100, 400, 400, 400, 400]
    assert star.rows("select asset_id, component from core.positions") == [("A", "pump"), ("B", "pump")]
    assert "unregistered_asset" not in star.codes


def test_bad_actors_are_ranked_by_unit_and_by_place():
    ranked = (
        "select subject, failures, fitted_hours, expected_failures, p_value from bi.bad_actors where rank = 1"
    )
    share = 200 / 1800
    at_least_two_of_six = 1 - (1 - share) ** 6 - 6 * share * (1 - share) ** 5
    assert rotation().rows(f"{ranked} order by kind") == [
        ("A", 3, 900, 3, pytest.approx(42 / 64)),
        ("u", 2, 200, 0.5, pytest.approx(at_least_two_of_six)),
    ]


def test_a_change_of_unit_ends_the_lives_of_all_its_parts():
    orders = [
        order("failure", 100, part="seal", serial_id="u"),
        order("failure", 200, part="shaft", serial_id="u"),
        order("other", 500, serial_id="v"),
        order("failure", 900, part="seal", serial_id="u"),
    ]
    assert Star(orders, [asset()]).rows(f"{LIVES} and part = 'seal' order by ended_at") == [
        ("seal", 100, True),
        ("seal", 100, False),
        ("seal", 300, False),
        ("seal", 400, True),
    ]


def test_units_that_are_parts_of_one_asset_do_not_renew_each_other():
    turns = [(100, "engine", "e1"), (200, "axle", "a1"), (500, "engine", "e2"), (900, "axle", "a2")]
    star = Star([order("failure", when, part=part, serial_id=unit) for when, part, unit in turns], [asset()])
    assert sorted(age for _, age, _ in star.rows(LIVES)) == [100, 200, 400, 700]


def test_a_change_with_no_order_is_a_finding():
    orders = [order("inspection", 100, serial_id="u"), order("failure", 200, serial_id="v")]
    assert "unrecorded_change" in Star(orders).codes


@pytest.mark.parametrize(
    ("places", "units", "is_rotation"),
    [("ABCABC", "uvwvwu", True), ("ABCABC", "uvwuvw", False), ("AAAAAA", "uvwuvw", False)],
)
def test_units_move_only_where_they_take_turns_in_places(places, units, is_rotation):
    assert units_move(pl.Series(list(places)), pl.Series(list(units))) == is_rotation
