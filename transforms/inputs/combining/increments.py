"""Meters that give the use since the reading before, turned into running totals over all exports."""

import polars as pl

from transforms.common.findings import finding_per_row
from transforms.common.frames import Tables, merged

_METER = ("asset_id", "age_unit")
_FEWEST_STEPS = 6
# Use that varies at random falls in half of its steps; a total falls only when its meter is replaced.
_LEAST_SHARE_FALLING = 0.25
_LEAST_SHARE_POSSIBLE = 0.9
_LONGEST_USUAL_PERIODS = 4


def mark_increments(meters: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """Sets `is_increment` where a source does not say, if its readings cannot be totals.

    The uses that one export gives for one time, such as a day's shifts, are added up.
    """
    if meters.is_empty():
        return meters, {}
    judged = _judge_sources(meters.filter(pl.col("is_increment").is_null()))
    summed = judged.filter("is_summed")
    if summed.height:
        marks = summed.select("source", "age_unit", "asset_id", "is_summed").explode("asset_id")
        meters = meters.join(marks, on=["source", *_METER], how="left", maintain_order="left")
        meters = meters.with_columns(pl.col("is_increment").fill_null(pl.col("is_summed"))).drop("is_summed")
    if meters["is_increment"].any():
        at_once = pl.col("reading").sum().over(*_METER, "read_at", "load_id", "is_increment")
        meters = meters.with_columns(reading=pl.when("is_increment").then(at_once).otherwise("reading"))
    fix = " Set `defaults.is_increment` to true for the use since the last row, or to false for totals."
    falling = (
        "Its readings often fall, so they are no running total. Each is added up as the use in its period."
    )
    level = "Its readings never change, so its assets do not age."
    return meters, merged(
        finding_per_row(summed, "warning", "use_per_period", "file", pl.lit(falling + fix)),
        finding_per_row(judged.filter("is_level"), "warning", "use_per_period", "file", pl.lit(level + fix)),
    )


def _judge_sources(meters: pl.DataFrame) -> pl.DataFrame:
    """For each source and unit, whether its readings are uses, and the assets that this holds for."""
    step, reading = pl.col("reading").diff(), pl.col("reading")
    passed = pl.col("read_at").diff().dt.total_hours()
    is_possible = (pl.col("age_unit") != "hours") | (reading <= passed + 24)
    assets = (
        meters.unique(["source", *_METER, "read_at"], keep="last")
        .sort("read_at")
        .group_by("source", *_METER)
        .agg(
            pl.col("file").last(),
            steps=pl.len() - 1,
            falls=(step < 0).sum(),
            rises=(step > 0).sum(),
            possible=(is_possible & (reading > 0).any() & passed.is_not_null()).sum(),
            idle=(pl.len() - 1) * (reading == 0).all(),
        )
        .filter((pl.col("falls") > 0) | (pl.col("rises") < _FEWEST_STEPS))
    )
    steps, falls, rises = pl.sum("steps") - pl.sum("idle"), pl.sum("falls"), pl.sum("rises")
    may_be_use = (steps >= _FEWEST_STEPS) & (pl.sum("possible") >= _LEAST_SHARE_POSSIBLE * steps)
    return (
        assets.group_by("source", "age_unit")
        .agg(
            "asset_id",
            pl.max("file"),
            is_summed=may_be_use
            & (falls >= _FEWEST_STEPS / 2)
            & (falls >= _LEAST_SHARE_FALLING * (falls + rises)),
            is_level=may_be_use & (falls + rises == 0),
        )
        .sort("source", "age_unit")
    )


def add_up_increments(meters: pl.DataFrame) -> tuple[pl.DataFrame, Tables]:
    """Each use is added to the total before it. Uses before a meter's first total lead up to that.

    `meters` are in the order of asset and time.
    """
    if not meters["is_increment"].any():
        return meters, {}
    is_use, reading = pl.col("is_increment").fill_null(False), pl.col("reading")
    used = pl.when(is_use).then(reading).otherwise(0.0).cum_sum()
    offset = pl.when(~is_use).then(reading - used).forward_fill().backward_fill().fill_null(0.0)
    period = pl.col("read_at").diff()
    usual = pl.max_horizontal(period.median(), pl.duration(days=7))
    gaps = meters.filter((is_use & (period > _LONGEST_USUAL_PERIODS * usual)).over(_METER))
    message = pl.format(
        "Its meter gives use for each period, and has no row for a long time before {} line {}. Use that was "
        "not logged is missing from its ages.",
        "file",
        "line",
    )
    totals = meters.with_columns(reading=(used + offset).clip(lower_bound=0).over(_METER))
    first_gaps = gaps.unique("asset_id", keep="first", maintain_order=True)
    return totals, finding_per_row(first_gaps, "warning", "gap_in_use", "asset_id", message)
