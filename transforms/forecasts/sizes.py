"""Each position's size over its component's mean, which its renewal's cost and its failures may follow."""

from dataclasses import replace

import numpy as np
import polars as pl

from models.arrays import Array
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables
from transforms.common.wording import counted
from transforms.errors import StudyError
from transforms.reliability.components.life_models import numbers
from transforms.reliability.economics import BudgetSettings
from transforms.reliability.effects.positions import clear_effects
from transforms.reliability.failure_models.building import PlantModels


def size_ratios(fleet: pl.DataFrame) -> Array:
    """Two rows: each position's failures, and its renewal's cost, over those of one of the mean size."""
    if "cost_ratio" not in fleet.columns:
        return np.ones((2, fleet.height))
    return np.stack([numbers(fleet, "failure_ratio"), numbers(fleet, "cost_ratio")])


def size_positions(
    plant: PlantModels, attributes: pl.DataFrame, effects: pl.DataFrame, settings: BudgetSettings
) -> tuple[PlantModels, Tables]:
    name, fleet = settings.size, plant.fleet
    if name is None:
        return plant, {}
    given = attributes.filter(pl.col("attribute") == name, pl.col("value") > 0)
    if given.is_empty():
        others = attributes.drop_nulls("value")["attribute"].unique().sort()
        raise StudyError(
            f"[budget] size = '{name}' is no attribute with numbers above 0. Name it under `attributes` of "
            f"the register's source. The attributes with numbers are: {', '.join(others) or 'none'}."
        )
    size = pl.col("asset_id").cast(pl.String)
    size = size.replace_strict(given["subject"], given["value"], default=None, return_dtype=pl.Float64)
    sizes = fleet.select(pl.col("component").cast(pl.String), "is_gone", size=size)
    mean = pl.col("size").filter(~pl.col("is_gone")).mean().over("component")
    learnt = clear_effects(effects).filter(attribute=name, status="ok")["component"].unique().to_list()
    ratio, scales = (pl.col("size") / mean).fill_null(1.0), settings.size_scales
    # Where the history has shown what size does to life, the model follows it already.
    follows = pl.lit("failure_rate" in scales) & ~pl.col("component").is_in(learnt)
    ratios = sizes.select(
        failure_ratio=pl.when(follows).then(ratio).otherwise(1.0),
        cost_ratio=pl.when(pl.lit("renewal_cost" in scales)).then(ratio).otherwise(ratio.is_not_null() * 1.0),
    )
    # An asset's own record is judged against what its size leads one to expect.
    expected = fleet["expected"].to_numpy() * numbers(ratios, "failure_ratio")[:, None]
    fleet = fleet.with_columns(*ratios, pl.Series("expected", expected).cast(fleet["expected"].dtype))
    unsized = sizes.filter(pl.col("size").is_null(), mean.is_not_null(), ~pl.col("is_gone"))
    findings = [
        Finding(
            "warning",
            "size_missing",
            component,
            f"No {name} above 0 is known for {counted(count, 'position')}, so the budget takes the mean.",
        )
        for component, count in unsized.group_by("component").len().sort("component").rows()
    ]
    return replace(plant, fleet=fleet), findings_table(findings)
