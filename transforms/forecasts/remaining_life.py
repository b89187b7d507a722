"""`results.remaining_life`: from readings where they tell something, and otherwise from age."""

from datetime import datetime

import numpy as np
import polars as pl

from models.arrays import Array, Indices, floats
from models.condition.condition import Condition
from models.condition.remaining import RemainingLife, interpolate_rows
from models.failure.clock import HOURS_PER_YEAR
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS, failure_chances
from models.failure.model import FailureModel
from transforms.common.executors import on_threads
from transforms.common.frames import Tables, finish_table
from transforms.forecasts.failures import forecast_states
from transforms.lifetimes.clock import duration_of
from transforms.reliability.components.life_models import numbers
from transforms.reliability.failure_models.building import PlantModels
from warehouse.tables.condition import REMAINING_LIFE

# The hazard to come is worked out at these multiples of a rough median, and interpolated between them.
_MULTIPLES = np.array([0.06, 0.25, 0.55, 1.0, 1.5, 4.5])
_POSITIONS_PER_SLICE, _FURTHEST_HOURS = 4000, 1000 * HOURS_PER_YEAR
_HOURS = ("remaining_lower_hours", "remaining_hours", "remaining_upper_hours")


def remaining_life_table(plant: PlantModels, as_of: datetime | None, confidence: float) -> Tables:
    if as_of is None or plant.fleet.is_empty():
        return {}
    return {REMAINING_LIFE: finish_table(REMAINING_LIFE, forecast_remaining_life(plant, as_of, confidence))}


def forecast_remaining_life(plant: PlantModels, as_of: datetime, confidence: float) -> pl.DataFrame:
    fleet, shares = plant.fleet, 0.5 + confidence / 2 * np.array([-1, 0, 1])
    models = {each.component: each.model for each in plant.profiles.base if each.model}
    has_model = fleet["component"].is_in(list(models)).to_numpy()
    times, hazards = np.full((2, fleet.height, len(_MULTIPLES)), np.nan)
    if slices := list(fleet.filter(has_model).iter_slices(_POSITIONS_PER_SLICE)):
        found = on_threads(lambda some: _hazards_by_age(models, some), slices)
        times[has_model], hazards[has_model] = (np.vstack(each) for each in zip(*found, strict=True))
    logs = interpolate_rows(np.log(-np.log1p(-shares))[None], np.log(hazards), np.log(times))
    hours, basis = np.exp(np.minimum(logs, 700)), np.full(fleet.height, "age", object)
    since_read = np.full(fleet.height, np.nan)
    for profile in plant.profiles.base:
        if condition := profile.condition:
            first = int(fleet["component"].search_sorted(profile.component, "left"))
            for rows, life in _lives_by_condition(condition, times[first:], hazards[first:]):
                hours[first + rows] = np.column_stack([life.quantile(share) for share in shares])
                basis[first + rows] = "readings"
            basis[first + condition.rows] = condition.basis
            for rows, elapsed, *_ in (each.outlook for each in condition.watches):
                since_read[first + rows] = np.fmin(since_read[first + rows], elapsed)
    rejected = [name for name, model in models.items() if model.verdicts.objection]
    pace, is_by_age = pl.col("hours_per_year") / HOURS_PER_YEAR, pl.col("basis") == "age"
    notes: dict[str, pl.Expr | pl.Series] = {
        "There is no life model, and no reading that forecasts.": is_by_age & ~pl.Series(has_model),
        "Its failure model is too doubtful to advise on.": is_by_age & pl.col("component").is_in(rejected),
        "The part's age is unknown.": is_by_age & ~pl.col("is_age_known"),
        "A figure beyond 1,000 years is left out.": pl.Series(hours[:, 2] > _FURTHEST_HOURS),
    }
    said = (pl.when(holds).then(pl.lit(note)) for note, holds in notes.items())

    def after(age: pl.Expr) -> pl.Expr:
        calendar = age / pace
        return (as_of + duration_of(pl.when(calendar.abs() < _FURTHEST_HOURS).then(calendar))).dt.round("1m")

    return (
        fleet.select("component", "asset_id", "part", "hours_per_year", "is_age_known")
        .with_columns(
            *(
                pl.Series(*each).fill_nan(None)
                for each in zip(_HOURS, np.where(hours < _FURTHEST_HOURS, hours, np.nan).T, strict=True)
            ),
            basis=pl.Series(basis.tolist(), dtype=pl.String),
            since_read=pl.Series(since_read).fill_nan(None),
        )
        .with_columns(
            expected_failure_at=after(pl.col("remaining_hours")),
            failure_lower_at=after(pl.col("remaining_lower_hours")),
            failure_upper_at=after(pl.col("remaining_upper_hours")),
            last_read_at=after(-pl.col("since_read")),
            confidence=confidence,
            reason=pl.concat_str(said, separator=" ", ignore_nulls=True).replace("", None),
        )
    )


def _hazards_by_age(models: dict[str, FailureModel], fleet: pl.DataFrame) -> tuple[Array, Array]:
    """Some ages to come, and the cumulative hazard by each if the part is left in place."""
    own = [models[name] for name in fleet["component"].unique(maintain_order=True)]
    owner, never = fleet["component"].rle_id().cast(pl.Int64).to_numpy(), np.full(len(own), np.inf)
    location, spread = floats([(each.life.location, each.life.spread) for each in own])[owner].T
    scale, age = np.exp(np.minimum(location, 40)) * numbers(fleet, "life_ratio"), numbers(fleet, "age_hours")
    with np.errstate(all="ignore"):
        spent = np.log(np.maximum(age, 1e-9) / scale) / spread
        rough = scale * np.exp(spread * np.logaddexp(spent, np.log(np.log(2)))) - age
    rough = np.clip(np.nan_to_num(rough), 1e-3 * scale * spread, 1e15)
    # With this as its yearly pace, a position gains one rough median in a year.
    paced = fleet.with_columns(hours_per_year=rough, is_gone=False)
    draws = ProcessDraws.stacked([each.draws.thinned(FORECAST_DRAWS) for each in own])
    chances = failure_chances(draws, forecast_states(paced, owner, never, never), _MULTIPLES).mean(axis=1)
    hazards = -np.log1p(-np.clip(chances, 1e-200, 1 - 1e-15))
    return rough[:, None] * _MULTIPLES, hazards * (1 + 1e-9 * np.arange(len(_MULTIPLES)))


def _lives_by_condition(
    condition: Condition, times: Array, hazards: Array
) -> list[tuple[Indices, RemainingLife]]:
    """The positions that a recent code speaks of, and then those with readings."""
    lives = []
    if (alerts := condition.alerts) and len(rows := np.flatnonzero(alerts.is_raised)):
        by_age, hours = (
            RemainingLife.from_hazards(times[rows], hazards[rows]),
            np.maximum(alerts.hours[rows], 1e-6),
        )
        added = np.maximum(alerts.hazard[rows] + np.log1p(-by_age.chance_within(hours)), 0)
        lives.append((rows, by_age.with_hazard(added / hours, hours)))
    return [*lives, (condition.rows, condition.remaining)] if len(condition.rows) else lives
