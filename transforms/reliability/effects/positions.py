"""What the fitted effects say of each position."""

import polars as pl

from transforms.reliability.effects.terms import TERM

# An attribute sets positions apart only where one of its effects is this many standard errors from none.
_CLEAR_EFFECT = 1.96


def clear_effects(effects: pl.DataFrame) -> pl.DataFrame:
    is_clear = (pl.col("log_life_ratio").abs() > _CLEAR_EFFECT * pl.col("standard_error")).any()
    return effects.filter(is_clear.over("component", "attribute"))


def log_life_ratios(positions: pl.DataFrame, attributes: pl.DataFrame, effects: pl.DataFrame) -> pl.DataFrame:
    """For each row of `positions`, ln of its life over the geometric mean of its component's positions.

    `log_life_ratio` is as fitted. `shrunk_log_life_ratio` is for forecasts: each coefficient b with standard
    error s counts as b × max(0, 1 − s² / b²), the empirical Bayes estimate, so that noise moves little.
    An attribute that is unknown, or has no estimate, counts as its reference.
    """
    effect = pl.col("log_life_ratio")
    share = (1 - (pl.col("standard_error") / effect) ** 2).clip(lower_bound=0)
    x = (pl.col("value") - pl.col("reference_value")).fill_null(1.0)
    numbered = positions.select("component", subject="asset_id").with_row_index()
    sums = (
        numbered.join(attributes, on="subject", maintain_order="left_right")
        .join(effects.filter(status="ok"), on=TERM, nulls_equal=True, maintain_order="left")
        .group_by("index")
        .agg((effect * x).sum(), shrunk_log_life_ratio=(effect * share * x).sum())
    )
    ratios = pl.col("log_life_ratio", "shrunk_log_life_ratio").fill_null(0.0)
    return numbered.join(sums, on="index", how="left", maintain_order="left").select(
        (ratios - ratios.mean().over("component")).round(10)
    )
