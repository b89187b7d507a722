"""Planned replacements that answered an alarm. They are condition-based work, and no sign that parts last."""

import polars as pl

from transforms.common.frames import as_text
from transforms.lifetimes.keys import STOP_KEY
from warehouse.tables.common import BASE_SCENARIO

_PROMPT_HOURS = 14 * 24.0
# An alarm from longer ago than this share of the usual time between stops may be chance.
_PROMPT_SHARE = 1 / 3
_NEARLY_DUE = 0.9


def replacements_on_alarm(
    lifetimes: pl.DataFrame, positions: pl.DataFrame, sheet: pl.DataFrame
) -> pl.DataFrame:
    """The component and key of each such stop. A part that was due anyway is not among them."""
    replaced = (
        lifetimes.lazy()
        .filter(ended_by="replacement")
        .select("component", "measure", "asset_id", "part", "age_hours", stopped_at="ended_at")
    )
    answered = as_text(replaced.filter(measure="alarm_to_failure").collect())
    if answered.height:
        usual = positions.group_by("component").agg(
            gap=pl.sum("exposure_hours").round(3) / (pl.sum("failures") + pl.sum("replacements"))
        )
        stated = (
            sheet.filter(scenario=BASE_SCENARIO)
            .group_by("component")
            .agg(pl.col("current_interval_hours").drop_nulls().last())
        )
        ages = as_text(replaced.filter(measure="life").select(*STOP_KEY, life="age_hours").collect())
        answered = (
            answered.join(usual, on="component")
            .join(stated, on="component", how="left")
            .join(ages, on=STOP_KEY, how="left", nulls_equal=True)
            .filter(
                pl.col("age_hours") <= pl.max_horizontal(_PROMPT_SHARE * pl.col("gap"), _PROMPT_HOURS),
                (pl.col("life") < _NEARLY_DUE * pl.col("current_interval_hours")).fill_null(True),
            )
        )
    return answered.select("component", *STOP_KEY)
