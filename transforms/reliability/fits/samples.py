"""Rows of `core.lifetimes` as the arrays that the life models take."""

import numpy as np
import polars as pl

from models.arrays import floats
from models.life.sample import Sample


def sample_of(lifetimes: pl.DataFrame) -> Sample:
    """The rows as a `Sample`, unchecked, since they have passed the table's own checks."""
    age, entry, count = (floats(lifetimes[name].to_numpy()) for name in ("age_hours", "entry_hours", "count"))
    failed = np.asarray(lifetimes["failed"].to_numpy(), bool)
    last_good = lifetimes.get_column("last_good_hours", default=None)
    if last_good is None or not last_good.count():
        return Sample(age, failed, entry, count)
    return Sample(age, failed, entry, count, last_good.to_numpy())
