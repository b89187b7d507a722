"""What the history and the rankings say of each component, summed in polars to one row each."""

import polars as pl

from transforms.components.life_models import Cells, life_of
from transforms.frames import as_text
from transforms.rcm.part import Facts


def usage_of(positions: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """The little that task selection needs from the two large tables."""
    running = pl.col("operating_hours_per_year").filter(
        pl.col("is_in_service"), pl.col("clock") != "calendar"
    )
    labour = pl.col("labour_hours").sort()
    planned = stops.select("component", "labour_hours").filter(stops["work_type"] == "replacement")
    return (
        positions.group_by("component")
        .agg(pl.sum("failures"), busiest=(running.max() / running.sort().mean()).fill_nan(None))
        .join(
            as_text(planned.group_by("component").agg(renewal_labour_hours=labour.mean())),
            on="component",
            how="left",
        )
        .sort("component")
    )


def selected_fits(fits: pl.DataFrame, measure: str) -> dict[str, Cells]:
    selected = fits.filter(pl.col("is_selected"), pl.col("measure") == measure)
    return {fit["component"]: fit for fit in selected.iter_rows(named=True)}


def gather_facts(
    items: pl.DataFrame, pareto: pl.DataFrame, fits: pl.DataFrame, usage: pl.DataFrame
) -> dict[str, Facts]:
    warnings = selected_fits(fits, "alarm_to_failure")
    is_worst = pl.col("is_bad_actor") & (pl.col("level") == "component") & (pl.col("measure") != "failures")
    worst = set(pareto.filter(is_worst)["component"])
    facts = {}
    for row in items.join(usage, on="component", how="left").iter_rows(named=True):
        fit = warnings.get(row["component"])
        facts[row["component"]] = Facts(
            warning=life_of(fit) if fit else None,
            warned_share=fit["failures"] / max(row["failures"] or 0, fit["failures"]) if fit else 0.0,
            busiest=row["busiest"] or 1.0,
            renewal_labour_hours=row["renewal_labour_hours"],
            is_bad_actor=row["component"] in worst,
            is_significant=row["is_significant"],
        )
    return facts
