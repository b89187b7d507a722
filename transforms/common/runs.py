"""Runs of neighbouring rows with the same key. Moving whole runs is quicker than sorting single rows."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models.arrays import Indices


def runs_of(frame: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """One row per run: its key, the row at its `start`, and its `size`."""
    changes = (pl.col(name).ne_missing(pl.col(name).shift()) for name in key)
    return (
        frame.select(key)
        .with_row_index("start")
        .filter(pl.any_horizontal(pl.col("start") == 0, *changes))
        .with_columns(size=pl.col("start").shift(-1, fill_value=frame.height) - pl.col("start"))
    )


def rows_of(runs: pl.DataFrame) -> Indices:
    """The rows that these runs cover, in the runs' order."""
    start, size = (runs[name].to_numpy().astype(np.intp) for name in ("start", "size"))
    rows: Indices = np.arange(size.sum()) + np.repeat(start - (np.cumsum(size) - size), size)
    return rows
