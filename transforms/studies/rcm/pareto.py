"""The bad actors: failure stops ranked by number, downtime and cost."""

import polars as pl

from transforms.common.frames import Tables, as_text, conform, finish_table
from transforms.decisions.tasks.settings import RcmSettings
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.rcm import PARETO

_ITEMS = {"asset": ["asset_id"], "component": ["component"], "failure_mode": ["component", "failure_mode"]}
_STOP_COLUMNS = {"downtime_hours": "stop_hours", "cost": "cost"}


def rank_bad_actors(stops: pl.DataFrame, components: pl.DataFrame, settings: RcmSettings) -> Tables:
    failures = stops.select("component", "asset_id", "failure_mode", *_STOP_COLUMNS.values()).filter(
        stops["work_type"] == "failure"
    )
    rankings = []
    for level, item in _ITEMS.items():
        if level == "failure_mode" and not failures["failure_mode"].count():
            continue
        totals = _totals(failures, item)
        for measure in PARETO["measure"].allowed:
            values = totals.filter(pl.col(measure) > 0)
            if level == "component" and values.is_empty():
                values = _expected_totals(components).filter(pl.col(measure) > 0, pl.col(measure).is_finite())
            ranked = _rank_items(values, item, measure, settings.pareto_share).with_columns(
                level=pl.lit(level)
            )
            listed = ranked if level == "component" else ranked.head(settings.pareto_rows)
            rankings.append(conform(PARETO, listed))
    return {PARETO: finish_table(PARETO, pl.concat(rankings))}


def _totals(failures: pl.DataFrame, item: list[str]) -> pl.DataFrame:
    # Sorted sums, so that no last digit depends on the order of the rows.
    return (
        failures.group_by(item)
        .agg(
            *(pl.col(column).sort().sum().alias(name) for name, column in _STOP_COLUMNS.items()),
            *(pl.col(column).null_count().alias(f"unknown_{name}") for name, column in _STOP_COLUMNS.items()),
            failures=pl.len(),
        )
        .pipe(as_text)
        .with_columns(basis=pl.lit("history"), unknown_failures=0)
    )


def _expected_totals(components: pl.DataFrame) -> pl.DataFrame:
    failures = pl.col("operating_hours_per_year") * pl.col("positions").clip(1) / pl.col("mtbf_hours")
    return components.filter(pl.col("scenario") == BASE_SCENARIO).select(
        "component",
        *(pl.lit(None).alias(f"unknown_{name}") for name in PARETO["measure"].allowed),
        basis=pl.lit("model"),
        failures=failures,
        downtime_hours=failures * pl.col("mttr_hours"),
        cost=failures * pl.col("failure_cost"),
    )


def _rank_items(values: pl.DataFrame, item: list[str], measure: str, bad_share: float) -> pl.DataFrame:
    value = pl.col(measure).cast(pl.Float64)
    total = value.cum_sum().last()
    is_needed = value.cum_sum() - value < total * (bad_share - 1e-12)
    return values.sort(measure, *item, descending=[True] + [False] * len(item), nulls_last=True).select(
        *item,
        "basis",
        measure=pl.lit(measure),
        rank=pl.int_range(1, pl.len() + 1),
        value=value,
        share=(value / total).clip(0, 1),
        cumulative_share=(value.cum_sum() / total).clip(0, 1),
        items=pl.len(),
        unknown_stops=f"unknown_{measure}",
        # Equal items stand or fall together, whatever their names.
        is_bad_actor=value >= value.filter(is_needed).min(),
    )
