"""What stands where: the tree, which of its nodes are only locations, and the units in their places."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from transforms.common.frames import Tables, as_text, merged
from transforms.inputs.window import HAPPENED
from transforms.plant.rotables import list_sightings, mark_removals, register_of_places
from transforms.plant.tree import Tree, build_tree


@dataclass(frozen=True)
class PlantLayout:
    """`register` and `orders` are as the lives are to count them. `assets` are the tree's nodes, each with
    its row of the register, its class and `is_location`.
    """

    tree: Tree
    assets: pl.DataFrame
    register: pl.DataFrame
    orders: pl.DataFrame
    sightings: pl.DataFrame | None

    @property
    def locations(self) -> pl.Series:
        return self.assets.filter("is_location")["asset_id"]


def lay_out_plant(
    orders: pl.DataFrame,
    register: pl.DataFrame,
    listed_components: pl.Series,
    separator: str | None,
    end: datetime | None,
) -> tuple[PlantLayout, Tables]:
    is_equipment_work = pl.col("work_type").is_in(["failure", "replacement", "alarm"]) & HAPPENED
    worked_on = as_text(
        orders.lazy()
        .group_by("asset_id", "asset_class")
        .agg(pl.max("occurred_at"), has_stopped=is_equipment_work.any())
        .collect()
    )
    worked_on = (
        worked_on.sort("occurred_at", "asset_class")
        .group_by("asset_id")
        .agg(pl.any("has_stopped"), class_in_orders=pl.col("asset_class").last(ignore_nulls=True))
    )
    sightings, of_units = None, Tables()
    if orders["serial_id"].count():
        sightings = list_sightings(orders, register, end or datetime.max)
        register = register_of_places(register, sightings, worked_on["asset_id"])
        orders, of_units = mark_removals(orders, sightings)
    known = register.join(worked_on, on="asset_id", how="full", coalesce=True)
    tree, of_tree = build_tree(known, separator)
    assets = tree.nodes.join(known.drop("parent_id"), on="asset_id", how="left", maintain_order="left")
    assets = assets.with_columns(
        pl.col("has_stopped").fill_null(False), asset_class=pl.coalesce("asset_class", "class_in_orders")
    )
    assets = assets.with_columns(is_location=_is_location(assets, tree, listed_components))
    return PlantLayout(tree, assets, register, orders, sightings), merged(of_tree, of_units)


def _is_location(assets: pl.DataFrame, tree: Tree, listed_components: pl.Series) -> pl.Expr:
    """A node with assets below it is a location unless something shows that it is equipment.

    With a class, that is a stop or a childless member anywhere in the class. With none, it is a stop of its
    own in a branch that uses no classes. A line in the components sheet shows it for either.
    """
    asset_id, asset_class = pl.col("asset_id"), pl.col("asset_class")
    is_parent = asset_id.is_in(assets["parent_id"].drop_nulls().implode())
    classed = assets.drop_nulls("asset_class").select("asset_id")
    holds_classes = asset_id.is_in(tree.descent.join(classed, on="asset_id")["ancestor_id"].implode())
    listed = listed_components.str.split("/").list.first().append(listed_components)
    is_grouping = (
        pl.when(asset_class.is_null())
        .then(holds_classes | ~pl.col("has_stopped"))
        .otherwise((is_parent & ~pl.col("has_stopped")).all().over("asset_class"))
    )
    return is_parent & is_grouping & ~pl.coalesce(asset_class, asset_id).is_in(listed.implode())
