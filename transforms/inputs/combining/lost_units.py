"""The limit on rejections for life data, where one row may stand for hundreds of units."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables
from transforms.inputs.combining.spelling import fold_name


def without_lopsided_lives(
    lives: pl.DataFrame, rejected: pl.DataFrame, max_share: float
) -> tuple[pl.DataFrame, Tables]:
    """Life data less each component that lost too large a share of its units in rejected groups.

    Large groups are nearly always the survivors, and a fit of the failures alone gives far too short a life.
    A rejected row whose component is unknown counts against every component of its file.
    """
    name = fold_name(pl.col("component")).alias("name")
    held = lives.select("component", name, "load_id", "source", kept="count")
    rows = rejected.with_columns(name).join(held, on=["load_id", "source"], how="semi")
    owners = held.select("load_id", "source", "name").unique()
    unnamed = rows.filter(pl.col("name").is_null()).drop("name").join(owners, on=["load_id", "source"])
    units = pl.col("units")
    lost = (
        pl.concat([rows.drop_nulls("name"), unnamed], how="diagonal")
        .sort("units", "load_id", "line", descending=[True, False, False])
        .group_by("name")
        .agg(pl.first("file", "line", "reason"), lost=units.sum(), largest=units.first())
    )
    is_too_many = pl.col("lost") > max_share * (pl.col("lost") + pl.col("kept"))
    lopsided = (
        held.group_by("name", maintain_order=True)
        .agg(pl.first("component"), pl.sum("kept"))
        .join(lost, on="name", maintain_order="left")
        .filter(((pl.col("largest") > 1) & is_too_many) | pl.col("largest").is_null() & (max_share < 1))
    )
    extent = (
        pl.when(pl.col("largest").is_null())
        .then(pl.lit("A rejected row stands for an unknown number of its units"))
        .otherwise(
            pl.format(
                f"{{}} of its {{}} units are in rejected rows, more than [plant] max_rejected_share "
                f"({max_share:g}) allows",
                "lost",
                pl.col("lost") + pl.col("kept"),
            )
        )
    )
    message = pl.format(
        "{}, so its life data is not used. Correct {} line {}: {}.", extent, "file", "line", "reason"
    )
    return (
        lives.filter(~name.is_in(lopsided["name"].implode())),
        finding_per_row(lopsided, "error", "units_rejected", "component", message),
    )
