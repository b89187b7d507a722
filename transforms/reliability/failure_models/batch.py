"""One batch of components' failure models, and the state of their positions under them."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.arrays import Array, Flags
from models.failure.draws import ProcessDraws
from models.failure.events import event_history
from models.failure.forecast import FORECAST_DRAWS
from models.failure.model import FailureModel
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Row, Tables, merged
from transforms.reliability.components.life_models import numbers
from transforms.reliability.failure_models import fleet
from transforms.reliability.failure_models.description import describe, repeat_shares
from transforms.reliability.failure_models.histories import HistoryBatch
from transforms.reliability.failure_models.stated import constant_rate_model, handbook_model
from transforms.reliability.failure_models.weighing import TRENDING, Weighing, has_history
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings

DRIFT = pl.Schema({"component": pl.String(), "drift": pl.Float64(), "repeat_share": pl.Float64()})


@dataclass(frozen=True)
class BatchModels:
    """`fleet` and `drift` are as in `PlantModels`. The intervals are those that the orders imply today."""

    models: dict[str, FailureModel]
    implied_intervals: dict[str, float]
    fleet: pl.DataFrame
    drift: pl.DataFrame
    tables: Tables


def model_batch(batch: HistoryBatch, fit: FitSettings, trust: TrustSettings, is_large: bool) -> BatchModels:
    """A component with enough history is weighed, and any other takes its stated life or a constant rate."""
    history, rows = event_history(batch.events), batch.components.to_dicts()
    # Life data adds positions of its own to those that orders tell of.
    spans, is_ordered = history.spans.joined(batch.listed_spans)
    is_weighed = has_history(batch.components, spans)
    is_weighed_position = is_weighed[spans.component]
    life_ratio = np.ones(len(is_ordered))
    life_ratio[is_ordered] = numbers(batch.positions, "life_ratio", if_null=1)
    life_ratio[~is_weighed_position] = 1

    models = {at: _stated(row, trust) for at, row in enumerate(rows) if not is_weighed[at]}
    tables: Tables = {}
    drift, expected = pl.DataFrame(schema=DRIFT), np.zeros((len(is_ordered), FORECAST_DRAWS), np.float32)
    if len(chosen := np.flatnonzero(is_weighed)):
        weighing = Weighing(
            batch.components[chosen],
            chosen,
            history,
            spans.of_components(chosen),
            life_ratio[is_weighed_position],
            fit.families,
            is_large,
        )
        weighed, expected[is_weighed_position] = _ready_to_forecast(weighing)
        models |= zip(chosen.tolist(), weighed, strict=True)
        repeats, p_values = repeat_shares(weighing)
        tables = merged(
            describe(weighing, weighed, repeats, p_values, fit.confidence),
            _about_rounds(weighing.rows["component"], batch.round_days[chosen]),
        )
        drift = _drift(weighing, batch.positions, is_ordered[is_weighed_position], repeats)

    known = {
        at: _with_practice(model, rows[at], bool(history.has_timetable[at]))
        for at, model in sorted(models.items())
        if model
    }
    implied = {
        rows[at]["component"]: _implied_interval(model, rows[at], history.planned_period[at])
        for at, model in known.items()
        if not model.is_plain and rows[at]["current_policy"] == "observed"
    }
    states = fleet.position_states(
        batch.positions,
        history.present,
        np.array([at in known and known[at].is_periodic for at in range(len(rows))]),
        life_ratio=life_ratio[is_ordered],
        failures=spans.by_position(spans.failed)[is_ordered],
        expected=expected[is_ordered],
    )
    by_name = {rows[at]["component"]: model for at, model in known.items()}
    return BatchModels(by_name, implied, states.filter("is_in_service"), drift, tables)


def _ready_to_forecast(weighing: Weighing) -> tuple[list[FailureModel], Array]:
    """The models, with their draws in order of risk, and the failures that those expect of each position."""
    models = weighing.models()
    draws = fleet.in_order_of_risk(
        ProcessDraws.stacked([each.draws for each in models]),
        weighing.history.present.of_components(weighing.chosen),
        numbers(weighing.rows, "operating_hours_per_year"),
    )
    ordered = [replace(each, draws=draws[row : row + 1]) for row, each in enumerate(models)]
    return ordered, fleet.expected_by_draw(draws, weighing.spans)


def _about_rounds(components: pl.Series, round_days: Array) -> Tables:
    return findings_table(
        Finding(
            "warning",
            "dated_by_rounds",
            name,
            f"Its failures are dated in batches about {days:.0f} days apart, as if found on rounds or "
            "booked by the period. The failure model takes each to have come at some time since the batch "
            "before. results.fits takes the dates as exact, which can look like wear-out.",
        )
        for name, days in zip(components, round_days, strict=True)
        if days > 0
    )


def _with_practice(model: FailureModel, row: Row, has_timetable: bool) -> FailureModel:
    """Adds what the orders show of today's alarms and planned replacements."""
    verdicts = replace(model.verdicts, has_timetable=has_timetable)
    return replace(model, caught_share=row["caught_share"], verdicts=verdicts)


def _stated(row: Row, trust: TrustSettings) -> FailureModel | None:
    if row["basis"] == "none":
        return None
    is_counted = row["basis"] != "handbook" and row["failures"] and row["exposure_hours"]
    if not is_counted:
        model = handbook_model(row, trust)
    else:
        ends = row["failures"] + (row["alarm_replacements"] or 0)
        mean = {"distribution": "exponential", "scale_hours": row["exposure_hours"] / ends, "failures": ends}
        model = constant_rate_model(row | mean)
    trend = row["trend"] if row["trend"] in TRENDING and not model.estimate.is_patched else None
    return replace(model, verdicts=replace(model.verdicts, trend=trend))


def _implied_interval(model: FailureModel, row: Row, planned_period: float) -> float:
    """The interval that gives the observed rate of planned replacements.

    Where repairs reset nothing, it is simply the time from a renewal to the planned one after it.
    """
    if model.is_periodic and planned_period > 0:
        return float(planned_period)
    spacing = row["exposure_hours"] / (row["replacements"] - row["alarm_replacements"])
    intervals = spacing * np.geomspace(1, 1e-5, 160)
    rates = np.log(np.maximum.accumulate(model.rates(intervals).renewals) * spacing + 1e-300)
    return float(np.exp(np.interp(0.0, rates, np.log(intervals))))


def _drift(weighing: Weighing, positions: pl.DataFrame, is_ordered: Flags, repeats: Array) -> pl.DataFrame:
    start, end = pl.min("observed_from").over("number"), pl.max("observed_to").over("number")
    shares = positions.filter(pl.col("number").is_in(weighing.chosen.tolist())).select(
        ((pl.col(name) - start) / (end - start)).fill_nan(0).alias(name)
        for name in ("observed_from", "observed_to")
    )
    watched: Array = np.full((2, len(is_ordered)), np.nan)
    watched[:, is_ordered] = shares.to_numpy().T
    statistic = fleet.calendar_drift(weighing.average.estimate, weighing.residuals, *watched)
    columns = weighing.rows["component"], statistic, repeats
    return pl.DataFrame(dict(zip(DRIFT, columns, strict=True)), schema=DRIFT)
