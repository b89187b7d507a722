"""The step that builds every component's failure model, once, for all studies to share.

Each partition is a job in two passes. Between them, what all components teach is gathered in a summary.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from transforms.common.executors import Executor, LazyJobs, at_once, in_turn
from transforms.common.findings import findings_table
from transforms.common.frames import Tables, finish_table, frame_of, merged
from transforms.reliability.components.alarms import replacements_on_alarm
from transforms.reliability.components.costs import CostSettings
from transforms.reliability.components.evidence import gather_evidence
from transforms.reliability.components.minor_repairs import MinorRepairs
from transforms.reliability.components.profiles import Profiles
from transforms.reliability.components.records import gather_records
from transforms.reliability.components.table import component_tables
from transforms.reliability.effects.positions import clear_effects, log_life_ratios
from transforms.reliability.failure_models.declared import DeclaredChange, with_declared_changes
from transforms.reliability.failure_models.flaw_tables import finish_flaws
from transforms.reliability.failure_models.histories import partition_histories
from transforms.reliability.failure_models.partition import ModelJob, model_partition
from transforms.reliability.failure_models.summary import summarise_plant
from transforms.reliability.fits.plain_fits import ComponentFits
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from warehouse.tables.failure_models import CUMULATIVE_FAILURES, FAILURE_MODELS
from warehouse.tables.record_flaws import FLAWED_ORDERS, RECORD_FLAWS

# Past either size, the compiled likelihood saves more time than loading it takes.
_MANY_COMPONENTS, _MANY_SPANS = 200, 12_000


@dataclass(frozen=True)
class ModelInputs:
    """`last_signs` has each asset's `last_seen_at`, on any order or meter reading."""

    fits: Mapping[str, ComponentFits]
    trends: pl.DataFrame
    lifetimes: pl.DataFrame
    positions: pl.DataFrame
    stops: pl.DataFrame
    clocks: pl.DataFrame
    register: pl.DataFrame
    sheet: pl.DataFrame
    attributes: pl.DataFrame
    effects: pl.DataFrame
    minor_repairs: Mapping[str, MinorRepairs] = field(default_factory=dict, kw_only=True)
    last_signs: pl.DataFrame | None = field(default=None, kw_only=True)
    changes: Sequence[DeclaredChange] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class PlantModels:
    """`fleet` has each position in service, sorted by component, with its state for a forecast."""

    profiles: Profiles
    fleet: pl.DataFrame


def build_failure_models(
    inputs: ModelInputs,
    fit: FitSettings,
    trust: TrustSettings,
    costs: CostSettings,
    executor: Executor = in_turn,
) -> tuple[PlantModels, Tables]:
    lifetimes, stops, executor = inputs.lifetimes, inputs.stops, at_once(executor)
    on_alarm = replacements_on_alarm(lifetimes, inputs.positions, inputs.sheet)
    others = inputs.trends.select("component", trend="status"), inputs.clocks
    evidence = gather_evidence(
        lifetimes, inputs.positions, stops, on_alarm, others, inputs.sheet["component"]
    )
    evidence |= {name: replace(evidence[name], minor=each) for name, each in inputs.minor_repairs.items()}
    records, conflicts = gather_records(evidence, inputs.fits, lifetimes, inputs.sheet, costs)
    positions, registered = (
        with_declared_changes(_with_life_ratios(inputs), inputs.changes),
        inputs.register["asset_id"],
    )
    partitions = list(
        partition_histories(records, positions, stops, lifetimes, registered, on_alarm, inputs.last_signs)
    )

    is_large = len(records) > _MANY_COMPONENTS or stops.height + positions.height > _MANY_SPANS
    summary = summarise_plant(partitions, fit, is_large, executor)

    def prepare_job(at: int) -> ModelJob:
        # A copy, so that the arrays which a partition keeps once worked out go when its job ends.
        return ModelJob(replace(partitions[at]), summary, fit, trust, is_large)

    built = executor(model_partition, LazyJobs(prepare_job, range(len(partitions))))

    profiles = Profiles(profile for each in built for profile in each.profiles)
    fleet = pl.concat([each.fleet for each in built], rechunk=True) if built else pl.DataFrame()
    described = (FAILURE_MODELS, CUMULATIVE_FAILURES)
    tables = merged(
        {table: frame_of(table) for table in described},
        *(each.tables for each in built),
        component_tables(profiles, {each.name: each.cells for each in records}, costs),
        findings_table(conflicts),
    )
    flaws = {table: tables.pop(table) for table in (RECORD_FLAWS, FLAWED_ORDERS) if table in tables}
    tables = merged(tables, finish_flaws(flaws, stops))
    return PlantModels(profiles, fleet), tables | {
        each: finish_table(each, tables[each]) for each in described
    }


def _with_life_ratios(inputs: ModelInputs) -> pl.DataFrame:
    """The positions, each with its life over a typical position's, as far as attributes explain it."""
    effects = clear_effects(inputs.effects)
    ratios = log_life_ratios(inputs.positions, inputs.attributes, effects)["shrunk_log_life_ratio"]
    return inputs.positions.with_columns(life_ratio=ratios.clip(-5, 5).exp())
