"""Stops matched to their positions, for the studies that follow each position through time."""

import numpy as np
import polars as pl

from transforms.frames import as_categories

POSITION_KEY = ["asset_id", "part"]


def by_position(stops: pl.DataFrame, positions: pl.DataFrame, time: str) -> pl.DataFrame:
    """The stops of `positions`, with each one's row there as `position`, sorted by that and then `time`.

    Stops usually come position by position in order of time, so whole runs of them are matched and moved.
    """
    begins_run = pl.any_horizontal(
        pl.row_index() == 0, *(pl.col(name).ne_missing(pl.col(name).shift()) for name in POSITION_KEY)
    )
    known = as_categories(positions.select(POSITION_KEY).with_row_index("position"), *POSITION_KEY)
    runs = (
        stops.select(POSITION_KEY)
        .with_row_index("start")
        .filter(begins_run)
        .with_columns(size=pl.col("start").shift(-1, fill_value=stops.height) - pl.col("start"))
        .join(known, on=POSITION_KEY, nulls_equal=True, maintain_order="left")
        .sort("position", maintain_order=True)
    )
    start, size, position = (runs[name].to_numpy().astype(np.intp) for name in ("start", "size", "position"))
    rows = np.arange(size.sum()) + np.repeat(start - (np.cumsum(size) - size), size)
    matched: pl.DataFrame = stops.drop(POSITION_KEY)[rows].with_columns(position=np.repeat(position, size))
    goes_back = (pl.col("position") == pl.col("position").shift()) & (pl.col(time) < pl.col(time).shift())
    return matched.sort("position", time) if matched.select(goes_back.any()).item() else matched
