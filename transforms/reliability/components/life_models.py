"""Life models as the tables write them, and the way to `Life`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from models.arrays import Array
from models.life.distribution import Family, Life
from transforms.common.frames import Row

PARAMETERS = {family.value: family.standard.parameter_names for family in Family}


def life_of(model: Mapping[str, Any]) -> Life:
    """The life that `distribution` and its parameters describe. The parameters may be arrays."""
    return Life.of(model["distribution"], **model)


def cells_of(life: Life) -> Row:
    return {"distribution": life.family.value} | {name: float(each) for name, each in life.parameters.items()}


def exponential_model(mean_hours: float) -> Row:
    return {"distribution": "exponential", "scale_hours": mean_hours}


def numbers(frame: pl.DataFrame, name: str, *, if_null: float = float("nan")) -> Array:
    column = frame[name].cast(pl.Float64)
    values = column.to_numpy()
    # Filled by NumPy, since polars plans a whole query for it, and a run does this hundreds of times.
    return np.where(column.is_null().to_numpy(), if_null, values) if column.has_nulls() else values
