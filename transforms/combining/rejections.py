"""Which rejected rows still stand."""

import polars as pl

from transforms.combining.repeats import ORDER_KEY
from transforms.frames import Tables
from warehouse.tables.audit import REJECTED_ROWS, SUPERSEDED_REJECTIONS


def standing_rejections(rejected: pl.DataFrame, orders: pl.DataFrame, files: pl.DataFrame) -> Tables:
    """A rejection is superseded by a newer version of its file, or a later file that gives its order."""
    newest = files.filter(pl.col("status") == "used").group_by("file").agg(newest=pl.max("load_id"))
    keys = rejected.select(ORDER_KEY).to_series().drop_nulls()
    candidates = orders if keys.len() else orders.clear()
    given = (
        candidates.select("load_id", key=ORDER_KEY)
        .filter(pl.col("key").is_in(keys.implode()))
        .group_by("key")
        .agg(given=pl.max("load_id"))
    )
    is_superseded = (
        rejected.with_columns(key=ORDER_KEY)
        .join(newest, on="file", how="left", maintain_order="left")
        .join(given, on="key", how="left", maintain_order="left")
        .select(pl.max_horizontal("newest", "given") > pl.col("load_id"))
        .to_series()
    )
    return {
        REJECTED_ROWS: rejected.filter(~is_superseded),
        SUPERSEDED_REJECTIONS: rejected.filter(is_superseded),
    }
