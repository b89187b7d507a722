"""What the history and the rankings say of each component, summed in polars to one row each."""

from dataclasses import replace

import polars as pl

from transforms.common.frames import Row
from transforms.decisions.tasks.part import Facts
from transforms.reliability.components.life_models import life_of


def selected_fits(fits: pl.DataFrame, measure: str) -> dict[str, Row]:
    selected = fits.filter(pl.col("is_selected"), pl.col("measure") == measure)
    return {fit["component"]: fit for fit in selected.iter_rows(named=True)}


def with_warning(facts: Facts, fit: Row | None, failures: int) -> Facts:
    """`fit` is that of the time from alarm to failure."""
    if fit is None:
        return facts
    return replace(facts, warning=life_of(fit), warned_share=fit["failures"] / max(failures, fit["failures"]))


def gather_facts(items: pl.DataFrame, pareto: pl.DataFrame, stops: pl.DataFrame) -> dict[str, Facts]:
    planned = stops.select("component", "labour_hours").filter(stops["work_type"] == "replacement")
    labour = dict(planned.group_by("component").agg(pl.col("labour_hours").sort().mean()).rows())
    is_worst = pl.col("is_bad_actor") & (pl.col("level") == "component") & (pl.col("measure") != "failures")
    worst = set(pareto.filter(is_worst)["component"])
    return {
        name: Facts(
            renewal_labour_hours=labour.get(name), is_bad_actor=name in worst, is_significant=is_significant
        )
        for name, is_significant in items["component", "is_significant"].rows()
    }
