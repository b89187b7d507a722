"""A failure-modes sheet to start from: the rows given so far, and a row for each mode that lacks one."""

import polars as pl

from transforms.common.frames import conform
from transforms.decisions.tasks.mode_fits import MODE, count_modes, leading_modes
from transforms.decisions.tasks.sheet import ANY_FAILURE, with_plain_text
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.inputs import FAILURE_MODE_SHEET

# Occurrence is 9 from one failure a position-year, and one lower for each step of √10 rarer.
_SCORE_OF_ONE_A_YEAR = 9


def prefilled_sheet(
    components: pl.DataFrame,
    items: pl.DataFrame,
    stops: pl.DataFrame,
    lifetimes: pl.DataFrame,
    sheet: pl.DataFrame,
    most_modes: int,
) -> pl.DataFrame:
    """Significant components come first, then those that fail most. The `seen_` columns are for reading."""
    base = components.filter(pl.col("scenario") == BASE_SCENARIO)
    given = with_plain_text(sheet)
    recorded = leading_modes(count_modes(stops, lifetimes), sheet, most_modes).select(
        *MODE, "failures", "failure_share", "warned_share"
    )
    unnamed = base.join(recorded, on="component", how="anti")
    seen = pl.concat(
        [
            recorded,
            unnamed.select("component", "failures", failure_mode=pl.lit(ANY_FAILURE), failure_share=1.0),
        ],
        how="diagonal",
    )
    rates = base.select("component", "observed_mtbf_hours", "mtbf_hours", "operating_hours_per_year")
    new = (
        seen.join(given, on=MODE, how="anti")
        .filter(
            (pl.col("failure_mode") != ANY_FAILURE) | ~pl.col("component").is_in(given["component"].implode())
        )
        .join(rates, on="component")
        .select(*MODE, occurrence=_occurrence())
    )
    evidence = seen.select(
        *MODE, seen_failures="failures", seen_share_with_alarm=pl.col("warned_share").round(2)
    )
    ranks = base.select("component", "failures").join(
        items.select("component", "views"), on="component", how="left"
    )
    rows = (
        pl.concat([given, conform(FAILURE_MODE_SHEET, new)])
        .join(evidence, on=MODE, how="left", maintain_order="left")
        .join(ranks, on="component", how="left", maintain_order="left")
    )
    order = (
        pl.col("views").is_null(),
        -pl.col("failures"),
        "component",
        -pl.col("seen_failures"),
        "failure_mode",
    )
    return (
        rows.sort(*order, nulls_last=True, maintain_order=True)
        .rename({"views": "seen_significant_by"})
        .drop("file", "line", "failures")
    )


def _occurrence() -> pl.Expr:
    hours_between = pl.coalesce("observed_mtbf_hours", "mtbf_hours") / pl.col("failure_share")
    per_year = pl.col("operating_hours_per_year") / hours_between
    return (_SCORE_OF_ONE_A_YEAR + 2 * per_year.log10()).floor().clip(1, 10)
