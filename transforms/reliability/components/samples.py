"""Components' lives in the compact form that the posterior reads."""

import numpy as np
import polars as pl

from models.belief.slices import Samples
from transforms.common.frames import as_text

# Sums of multiples of this are exact, so they do not depend on the order of the rows.
_QUANTUM = 2.0**-26


def _band(log_age: pl.Expr) -> pl.Expr:
    """The number of each age's band.

    Bands are 3% wide at the longest age and wider below it, since the oldest lives weigh most on a steep
    Weibull.
    """
    return (8 * (4 * (pl.col("longest") - log_age)).log1p()).floor()


def banded_lives(lifetimes: pl.DataFrame, components: pl.Series) -> pl.DataFrame:
    """The lives of these components, with those of nearly equal age and entry merged at their mean.

    A failure found at an inspection stands at the middle of its interval. The failure model reads it exactly.
    """
    log_age, log_entry, count = pl.col("log_age"), pl.col("log_entry"), pl.col("count")
    logs = {
        "log_age": pl.mean_horizontal("age_hours", "last_good_hours"),
        "log_entry": pl.when(pl.col("entry_hours") > 0).then("entry_hours"),
    }
    return (
        lifetimes.lazy()
        .filter(pl.col("component").is_in(components.implode()), pl.col("measure") == "life")
        .select(
            "component",
            "failed",
            "count",
            **{name: (hours.log() / _QUANTUM).round() * _QUANTUM for name, hours in logs.items()},
        )
        .with_columns(longest=log_age.max().over("component"))
        .group_by("component", "failed", age_band=_band(log_age), entry_band=_band(log_entry))
        .agg(count.sum(), *((value * count).sum() / count.sum() for value in (log_age, log_entry)))
        .with_columns(
            pl.when(pl.col("entry_band").is_null()).then(-np.inf).otherwise(log_entry).alias("log_entry")
        )
        .sort("component", "failed", "age_band", "entry_band")
        .collect()
        .pipe(as_text)
    )


def samples_of(banded: pl.DataFrame, components: pl.Series) -> Samples:
    """The samples of these components, in their order."""
    numbered = components.to_frame("component").with_row_index("number")
    own = banded.join(numbered, on="component", maintain_order="left").sort("number", maintain_order=True)
    return Samples(
        len(components),
        own["number"].cast(pl.Int64).to_numpy(),
        own["log_age"].to_numpy(),
        own["log_entry"].to_numpy(),
        own["failed"].to_numpy(),
        own["count"].cast(pl.Float64).to_numpy(),
    )
