"""Marking the failure stops that were only minor repairs, in components that also have major failures."""

import numpy as np
import polars as pl

from models.arrays import floats
from models.failure import severity
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, as_categories, as_text
from transforms.common.wording import counted, rounded
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.lifetimes import STOPS

IS_MINOR = pl.col("is_minor").fill_null(False)

_IS_FAILURE = pl.col("work_type") == "failure"
_BOOKED = pl.when(pl.col("cost") > 0).then("cost")
_KIND = {
    "component": pl.col("component"),
    "done": pl.when(pl.col("action") == "replace")
    .then(severity.REPLACED)
    .when(pl.col("action") == "repair")
    .then(severity.REPAIRED)
    .otherwise(severity.UNSTATED),
    "cell": (_BOOKED.log() / severity.CELL_WIDTH).round().cast(pl.Int32),
}


def mark_minor_repairs(stops: pl.DataFrame, sheet: pl.DataFrame) -> Tables:
    """`core.stops` with `is_minor`, and a finding for each component that has both kinds of failure."""
    stops = stops.with_columns(is_minor=False)
    if not stops["cost"].count() or (minor := _minor_kinds(stops, sheet)).is_empty():
        return {STOPS: stops}
    kinds = stops.select(**_KIND).join(minor, list(_KIND), "left", nulls_equal=True, maintain_order="left")
    stops = stops.with_columns(is_minor=_IS_FAILURE & kinds["is_minor"].is_not_null())
    totals = (
        stops.lazy()
        .filter(_IS_FAILURE, pl.col("component").is_in(minor["component"].unique().implode()))
        .group_by("component")
        .agg(
            major=(~IS_MINOR).sum(),
            major_cost=_BOOKED.filter(~IS_MINOR).median(),
            minor=IS_MINOR.sum(),
            minor_cost=_BOOKED.filter(IS_MINOR).median(),
        )
    )
    return {STOPS: stops, **findings_table(_describe_split(*row) for row in totals.collect().rows())}


def _minor_kinds(stops: pl.DataFrame, sheet: pl.DataFrame) -> pl.DataFrame:
    """The components, actions and cells of cost that are minor repairs."""
    stated = (
        sheet.filter(scenario=BASE_SCENARIO)
        .group_by("component")
        .agg(pl.col("part_cost", "pm_cost", "repair").drop_nulls().last())
    )
    planned = stops.lazy().filter(~_IS_FAILURE).group_by("component").agg(booked=_BOOKED.median())
    cell = pl.col("cell")
    spread = (cell.max() - cell.min()).over("component") * severity.CELL_WIDTH
    counts = (
        as_text(stops.lazy().filter(_IS_FAILURE).select(**_KIND).group_by(*_KIND).len().collect())
        .filter(spread >= np.log(severity.LEAST_COST_RATIO))
        .join(stated, on="component", how="left")
        .join(as_text(planned.collect()), on="component", how="left")
        .filter(pl.col("repair").ne_missing("as_new"))
        .sort(list(_KIND))
    )
    # The sheet's pm_cost comes last, since it may hold lost production, which no order does.
    changes = counts.unique("component", maintain_order=True).select(
        pl.coalesce("booked", "part_cost", "pm_cost").replace(0, None).log()
    )
    failures = severity.FailureCosts(
        counts["component"].rle_id().to_numpy().astype(np.intp),
        counts["done"].to_numpy().astype(np.intp),
        floats(counts["cell"].to_numpy()) * severity.CELL_WIDTH,
        floats(counts["len"].to_numpy()),
        floats(changes.to_series().to_numpy()),
    )
    minor = counts.filter(severity.find_minor_repairs(failures))
    return as_categories(minor.select(*_KIND, is_minor=True), "component")


def _describe_split(component: str, major: int, major_cost: float, minor: int, minor_cost: float) -> Finding:
    message = (
        f"Its failures are of two kinds: {counted(major, 'major failure')} that typically cost "
        f"{rounded(major_cost)}, and {counted(minor, 'minor repair')} that typically cost "
        f"{rounded(minor_cost)}. Its life and its advice rest on the major ones. Minor repairs are taken to "
        "renew nothing and to go on under any interval; core.stops marks them. If every failure does renew "
        "it, set repair to as_new in the components sheet."
    )
    return Finding("info", "minor_repairs", component, message)
