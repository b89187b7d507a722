"""The step that builds every component's failure model, once, for all studies to share."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.failure.averaging import MANY_FAILURES
from models.failure.clock import AgeClock
from models.failure.model import FailureModel
from models.life.distribution import Life
from transforms.common.executors import on_threads
from transforms.common.frames import Row, Tables, as_text, finish_table, frame_of, merged
from transforms.lifetimes.life_data import IS_LISTED
from transforms.reliability.components.alarms import replacements_on_alarm
from transforms.reliability.components.life_models import life_of
from transforms.reliability.components.profiles import TODAYS_INTERVAL, Key, Profiles, is_same_shape
from transforms.reliability.effects.positions import log_life_ratios
from transforms.reliability.failure_models.batch import DRIFT, model_batch
from transforms.reliability.failure_models.histories import history_batches
from transforms.reliability.failure_models.stated import handbook_model
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from warehouse.tables.common import BASE_SCENARIO
from warehouse.tables.failure_models import CUMULATIVE_FAILURES, FAILURE_MODELS

# A family whose best log-likelihood is this far behind has no weight worth working out.
_RULED_OUT = 10.0
# Past either size, the compiled likelihood saves more time than loading it takes.
_MANY_COMPONENTS, _MANY_SPANS = 200, 12_000
# An attribute sets positions apart only where one of its effects is this many standard errors from none.
_CLEAR_EFFECT = 1.96


@dataclass(frozen=True)
class ModelInputs:
    components: pl.DataFrame
    fits: pl.DataFrame
    trends: pl.DataFrame
    lifetimes: pl.DataFrame
    positions: pl.DataFrame
    stops: pl.DataFrame
    clocks: pl.DataFrame
    register: pl.DataFrame
    sheet: pl.DataFrame
    attributes: pl.DataFrame
    effects: pl.DataFrame


@dataclass(frozen=True)
class PlantModels:
    """`components` is `results.components`, with today's implied intervals read off these models.

    `fleet` has each position in service, sorted by component, with its state for a forecast.

    `drift` has each weighed component's Pearson statistic over the calendar, and its share of repeat orders.
    """

    components: pl.DataFrame
    profiles: Profiles
    fleet: pl.DataFrame
    drift: pl.DataFrame


def build_failure_models(
    inputs: ModelInputs, fit: FitSettings, trust: TrustSettings
) -> tuple[PlantModels, Tables]:
    rows = _described(inputs)
    is_clear = (pl.col("log_life_ratio").abs() > _CLEAR_EFFECT * pl.col("standard_error")).any()
    effects = inputs.effects.filter(is_clear.over("component", "attribute"))
    ratios = log_life_ratios(inputs.positions, inputs.attributes, effects)["shrunk_log_life_ratio"]
    positions = inputs.positions.with_columns(life_ratio=ratios.clip(-5, 5).exp())
    on_alarm = replacements_on_alarm(inputs.lifetimes, inputs.positions, inputs.sheet)
    base = rows.filter(scenario=BASE_SCENARIO).sort("component")
    batches = history_batches(
        base, positions, inputs.stops, inputs.lifetimes, inputs.register["asset_id"], on_alarm
    )
    is_large = base.height > _MANY_COMPONENTS or inputs.stops.height + positions.height > _MANY_SPANS
    built = on_threads(lambda batch: model_batch(batch, fit, trust, is_large), list(batches))

    of_base = {name: model for each in built for name, model in each.models.items()}
    lives = {row["component"]: life_of(row) for row in base.drop_nulls("distribution").iter_rows(named=True)}
    models: dict[Key, FailureModel] = {(name, BASE_SCENARIO): model for name, model in of_base.items()}
    for row in (
        rows.filter(pl.col("scenario") != BASE_SCENARIO).drop_nulls("distribution").iter_rows(named=True)
    ):
        name = row["component"]
        models[name, row["scenario"]] = _of_scenario(row, of_base.get(name), lives.get(name), trust)
    clocks = {
        (name, scenario): AgeClock(*clock)
        for name, scenario, *clock in rows[
            "component", "scenario", "operating_hours_per_year", "busiest", "age_unit", "units_per_hour"
        ].rows()
    }
    periods = {name: hours for each in built for name, hours in each.implied_intervals.items()}
    period = pl.col("component").replace_strict(periods, default=None, return_dtype=pl.Float64)
    is_implied = pl.col("current_policy") == "observed"
    components = inputs.components.with_columns(
        implied_interval_hours=pl.when(is_implied).then(pl.coalesce(period, "implied_interval_hours"))
    )
    tables = merged(
        {table: frame_of(table) for table in (FAILURE_MODELS, CUMULATIVE_FAILURES)},
        *(each.tables for each in built),
    )
    plant = PlantModels(
        components,
        Profiles(components, models, clocks),
        pl.concat([each.fleet for each in built], rechunk=True) if built else pl.DataFrame(),
        pl.concat([pl.DataFrame(schema=DRIFT), *(each.drift for each in built)]),
    )
    return plant, tables | {
        table: finish_table(table, tables[table]) for table in (FAILURE_MODELS, CUMULATIVE_FAILURES)
    }


def _described(inputs: ModelInputs) -> pl.DataFrame:
    """`results.components`, with what the fits, the trend test, the sheet and the stops add."""
    likelihood, action = pl.col("log_likelihood"), pl.col("action")
    is_behind = (likelihood < likelihood.max() - _RULED_OUT) & (pl.col("failures") >= MANY_FAILURES)
    pace = pl.col("operating_hours_per_year").filter(pl.col("is_in_service"), pl.col("clock") != "calendar")
    is_listed = IS_LISTED & pl.col("failed") & (pl.col("measure") == "life")
    facts = (
        inputs.fits.filter(measure="life")
        .group_by("component")
        .agg(ruled_out=pl.col("distribution").filter(is_behind)),
        inputs.trends.select("component", trend="status"),
        inputs.clocks,
        inputs.sheet.filter(scenario=BASE_SCENARIO)
        .group_by("component")
        .agg(pl.col("repair").drop_nulls().last()),
        inputs.positions.group_by("component").agg(busiest=(pace.max() / pace.sort().mean()).fill_nan(None)),
        inputs.lifetimes.lazy()
        .filter(is_listed)
        .group_by("component")
        .agg(listed_failures=pl.sum("count"))
        .collect(),
        inputs.stops.lazy()
        .filter(action.is_not_null(), work_type="failure")
        .group_by("component")
        .agg(replaced=(action == "replace").sum(), repaired=(action == "repair").sum())
        .collect(),
    )
    rows = inputs.components.drop("age_unit")  # It is empty until publishing, and would hide the clocks'.
    for each in facts:
        rows = rows.join(as_text(each), on="component", how="left", maintain_order="left")
    caught = pl.col("alarm_replacements").fill_null(0)
    ends = pl.col("failures") + caught
    return rows.with_columns(
        pl.col("busiest").fill_null(1.0),
        pl.col("listed_failures").fill_null(0),
        pl.col("age_unit").fill_null("hours"),
        units_per_hour=pl.when(pl.col("age_unit").is_null()).then(1.0).otherwise("units_per_hour"),
        today=TODAYS_INTERVAL,
        year_hours=pl.when(pl.col("age_unit").is_null() | pl.col("units_per_hour").is_not_null())
        .then("operating_hours_per_year")
        .otherwise(0.0),
        caught_share=(caught / ends).fill_nan(0),
        replaced_share=((pl.col("replaced").fill_null(0) + caught) / ends).fill_nan(0).clip(0, 1),
        repaired_share=(pl.col("repaired") / ends).clip(0, 1),
    )


def _of_scenario(
    row: Row, base: FailureModel | None, base_life: Life | None, trust: TrustSettings
) -> FailureModel:
    """A scenario that keeps the base's life keeps its model, and one that keeps its shape its verdicts."""
    life = life_of(row)
    if base is None or base_life is None or not is_same_shape(life, base_life):
        return handbook_model(row, trust)
    if row["basis"] != "handbook" or life.location == base_life.location:
        return base
    stretch = float(np.exp(life.location - base_life.location))
    verdicts = replace(base.verdicts, oldest_age=base.verdicts.oldest_age * stretch)
    return replace(handbook_model(row, trust), verdicts=verdicts, caught_share=base.caught_share)
