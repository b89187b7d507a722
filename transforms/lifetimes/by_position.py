"""Stops matched to their positions, for the studies that follow each position through time."""

import numpy as np
import polars as pl

from transforms.common.frames import as_categories
from transforms.common.runs import rows_of, runs_of
from transforms.lifetimes.keys import POSITION_KEY


def by_position(stops: pl.DataFrame, positions: pl.DataFrame, time: str) -> pl.DataFrame:
    """The stops of `positions`, with each one's row there as `position`, sorted by that and then `time`.

    Stops usually come position by position in order of time, so whole runs of them are matched and moved.
    """
    known = as_categories(positions.select(POSITION_KEY).with_row_index("position"), *POSITION_KEY)
    runs = (
        runs_of(stops, POSITION_KEY)
        .join(known, on=POSITION_KEY, nulls_equal=True, maintain_order="left")
        .sort("position", maintain_order=True)
    )
    position = np.repeat(runs["position"].to_numpy().astype(np.intp), runs["size"].to_numpy())
    matched: pl.DataFrame = stops.drop(POSITION_KEY)[rows_of(runs)].with_columns(position=position)
    goes_back = (pl.col("position") == pl.col("position").shift()) & (pl.col(time) < pl.col(time).shift())
    return matched.sort("position", time) if matched.select(goes_back.any()).item() else matched
