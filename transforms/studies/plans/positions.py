"""The positions in service that a plan covers, each on its failure model's clock."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime

import polars as pl

from transforms.common.frames import as_text
from transforms.lifetimes.keys import COMPONENT_POSITION_KEY, POSITION_KEY


@dataclass(frozen=True)
class PositionInService:
    """`age_hours` is the least that the age can be, unless it `is_age_known`.

    It `has_own_pace` where a meter or the register gives its running hours.
    """

    component: str
    asset_id: str
    part: str
    last_renewed_at: datetime | None
    age_hours: float
    is_age_known: bool
    hours_per_year: float | None
    has_own_pace: bool
    is_gone: bool


def positions_in_service(fleet: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """From `PlantModels.fleet` and `core.positions`, with the columns of `PositionInService`."""
    if fleet.is_empty():
        return pl.DataFrame()
    names = [field.name for field in fields(PositionInService)]
    paces = as_text(positions.select(*COMPONENT_POSITION_KEY, has_own_pace=pl.col("clock") != "calendar"))
    states = as_text(fleet.select(name for name in names if name != "has_own_pace"))
    return states.join(paces, COMPONENT_POSITION_KEY, nulls_equal=True).sort(*POSITION_KEY, "component")


def positions_of(in_service: pl.DataFrame, components: Collection[str]) -> list[PositionInService]:
    if in_service.is_empty():
        return []
    own = in_service.filter(pl.col("component").is_in(list(components)))
    return [PositionInService(**row) for row in own.iter_rows(named=True)]
