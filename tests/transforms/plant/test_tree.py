import polars as pl
import pytest

from tests.transforms.lifetimes.plant import asset, order
from tests.transforms.plant.star import Star
from transforms.inputs.sources.hierarchy import find_hierarchy_separator


def register(**parents):
    return [asset(asset_id=name, parent_id=parent) for name, parent in parents.items()]


def test_a_tree_a_dozen_deep_has_every_ancestor():
    star = Star(assets=register(**{f"L{n}": f"l0{n - 1}" if n else None for n in range(13)}))
    assert star.rows("select depth, root_id, path from bi.assets where asset_id = 'L12'") == [
        (12, "L0", " / ".join(f"L{n}" for n in range(13)))
    ]
    assert star.column("select count(*) from bi.asset_ancestors") == [13 * 14 / 2]
    assert "missing_parent" not in star.codes


def test_circles_and_missing_parents_are_findings_and_lose_nothing():
    parents = {"A": "B", "B": "C", "C": "A", "D": "B", "E": "E", "F": "GONE"}
    star = Star([order("failure", 5, asset_id=name, cost=1) for name in parents], register(**parents))
    assert star.rows("select code, subject from audit.findings where code like '%parent%' order by all") == [
        ("missing_parent", "asset register"),
        ("parent_circle", "A"),
        ("parent_circle", "E"),
    ]
    assert star.rows(
        "select root_id, sum(cost) from bi.asset_months join bi.assets using (asset_id) group by 1 order by 1"
    ) == [("A", 4), ("E", 1), ("GONE", 1)]


def test_parents_come_from_ids_unless_the_register_gives_one():
    assets = register(**{"K1-PMP-06": None, "K1-FAN-01": None, "M-77": "K1-PMP-07"})
    star = Star([order("other", 5, asset_id="K1-FAN-02")], assets, separator="-")
    assert star.rows("select path, area from bi.assets where not is_location order by 1") == [
        ("K1 / K1-FAN / K1-FAN-01", "K1-FAN"),
        ("K1 / K1-FAN / K1-FAN-02", "K1-FAN"),
        ("K1 / K1-PMP / K1-PMP-06", "K1-PMP"),
        ("K1 / K1-PMP / K1-PMP-07 / M-77", "K1-PMP"),
    ]
    assert "missing_parent" not in star.codes


def test_a_location_is_no_component_but_its_work_counts():
    assets = [
        asset(asset_id="MILL", asset_class="plant"),
        asset(asset_id="WET", parent_id="MILL"),
        asset(asset_id="P", parent_id="WET", asset_class="pump", site="north"),
        asset(asset_id="M", parent_id="P", asset_class="motor"),
    ]
    star = Star([order("failure", 5, 7, asset_id=name, cost=10) for name in ("WET", "P")], assets)
    assert star.column("select asset_id from core.positions order by 1") == ["M", "P"]
    assert star.sums("failures", "cost", "observed_hours") == (2, 20, 2 * 91 * 24)
    assert star.column("select sum(cost) from bi.monthly_kpis") == [20]
    assert star.column("select distinct site from bi.assets") == ["north"]


def test_without_classes_a_parent_that_fails_is_equipment():
    star = Star([order("failure", 5, asset_id="P")], register(MILL=None, P="MILL", M="P"))
    assert star.column("select asset_id from bi.assets where is_location") == ["MILL"]


@pytest.mark.parametrize(
    ("ids", "separator"),
    [
        ([f"K1-{kind}-{n:02}" for kind in ("PMP", "FAN") for n in range(4)], "-"),
        (["1", "1.1", "1.2", "1.1.1", "1.1.2", "2", "2.1"], "."),
        (["MILL", "MILL/WET", "MILL/WET/P-1", "MILL/WET/P-2", "MILL/DRY"], "/"),
        ([f"{kind}-{n}" for kind in "PFC" for n in range(101, 110)], None),
        ([f"2020-{month:02}-{n}" for month in range(1, 5) for n in range(9)], None),
        ([f"EQ-PMP-{n}" for n in range(9)], None),
        ([], None),
    ],
)
def test_ids_show_their_separator_only_where_they_spell_out_a_tree(ids, separator):
    assert find_hierarchy_separator(pl.Series(ids, dtype=pl.String)) == separator
