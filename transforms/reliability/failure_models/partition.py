"""The second pass: one partition's failure models and profiles, and the state of its positions."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.arrays import Array, Flags, floats
from models.failure.draws import ProcessDraws
from models.failure.model import FailureModel
from models.life.distribution import Life
from transforms.common.findings import Finding, findings_table
from transforms.common.frames import Tables, merged
from transforms.reliability.components.basis import INFORMED, informed_basis
from transforms.reliability.components.profiles import Profile
from transforms.reliability.failure_models import fleet
from transforms.reliability.failure_models.description import describe, repeat_shares
from transforms.reliability.failure_models.flaw_tables import describe_flaws
from transforms.reliability.failure_models.found_flaws import FoundFlaws
from transforms.reliability.failure_models.histories import Partition
from transforms.reliability.failure_models.practices import PlannedWork
from transforms.reliability.failure_models.profiling import modelled_profiles, with_todays_figures
from transforms.reliability.failure_models.stated import stated_model
from transforms.reliability.failure_models.summary import PlantSummary
from transforms.reliability.failure_models.weighing import Weighing, fewest_failures, has_history
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings


@dataclass(frozen=True)
class ModelJob:
    partition: Partition
    summary: PlantSummary
    fit: FitSettings
    trust: TrustSettings
    is_compiled: bool


@dataclass(frozen=True)
class PartitionModels:
    profiles: list[Profile]
    fleet: pl.DataFrame
    tables: Tables


def model_partition(job: ModelJob) -> PartitionModels:
    """A component with enough history is weighed, and any other takes its stated life or a constant rate."""
    partition, records = job.partition, [job.summary.inform(each) for each in job.partition.records]
    history, (spans, _) = partition.history, partition.spans
    is_weighed = has_history(records, spans, fewest_failures(records, job.summary.habits))
    models = {at: stated_model(each, job.trust) for at, each in enumerate(records) if not is_weighed[at]}
    tables: Tables = {}
    central: dict[str, Life] = {}
    learnt = fleet.PositionLessons.of_none(partition.positions.height)
    if is_weighed.any():
        weighing = Weighing.of(partition, records, is_weighed, job.fit)
        weighing, chosen = (
            replace(weighing, habits=job.summary.habits, is_compiled=job.is_compiled),
            weighing.chosen,
        )
        flaws, (repeats, p_values) = FoundFlaws(weighing), repeat_shares(weighing)
        drift = _calendar_drift(weighing, partition.positions, weighing.place >= 0)
        weighed, expected = _ready_to_forecast(weighing, weighing.models(repeats, drift))
        weighed = [replace(each, flaws=own) for each, own in zip(weighed, flaws.allowed(), strict=True)]
        learnt.fill(flaws, expected)
        models |= zip(chosen.tolist(), weighed, strict=True)
        central = weighing.informed_lives()
        tables = merged(
            describe(weighing, weighed, repeats, p_values, job.fit.confidence),
            describe_flaws(flaws),
            _about_rounds(weighing.names, partition.round_days[chosen]),
        )

    # An asset that has gone missed no jobs, and a part that was changed unlogged is that much younger.
    events = replace(partition.events, exposure=partition.events.exposure - learnt.gone_hours)
    present = replace(history.present, age=np.maximum(history.present.age - learnt.hidden_hours, 0))
    profiles, planned = [], PlannedWork(events, partition.positions, partition.stops)
    for at, record in enumerate(records):
        if model := models[at]:
            model = replace(model, caught_share=record.evidence.caught_share)
            if record.basis.name in INFORMED:
                life = central.get(record.name, model.life)
                record = replace(
                    record, basis=informed_basis(record.basis, record.life_fits, life, model, job.fit)
                )
        profiles += modelled_profiles(record, model, planned.read(at, model), job.trust)
    states = fleet.position_states(
        partition.positions,
        present,
        np.array([bool(model and model.is_periodic) for _, model in sorted(models.items())]),
        life_ratio=learnt.life_ratio,
        failures=learnt.failures,
        expected=learnt.expected,
        presence=learnt.presence,
        since_planned=planned.since_planned,
    )
    return PartitionModels(with_todays_figures(profiles), states.filter("is_in_service"), tables)


def _ready_to_forecast(weighing: Weighing, models: list[FailureModel]) -> tuple[list[FailureModel], Array]:
    """The models, with their draws in order of risk, and the failures that those expect of each position."""
    draws = fleet.in_order_of_risk(
        ProcessDraws.stacked([each.draws for each in models]),
        weighing.history.present.of_components(weighing.chosen),
        floats([each.clock.hours_per_year for each in weighing.records]),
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


def _calendar_drift(weighing: Weighing, positions: pl.DataFrame, is_ordered: Flags) -> Array:
    start, end = pl.min("observed_from").over("number"), pl.max("observed_to").over("number")
    shares = positions.filter(pl.col("number").is_in(weighing.chosen.tolist())).select(
        ((pl.col(name) - start) / (end - start)).fill_nan(0).alias(name)
        for name in ("observed_from", "observed_to")
    )
    watched: Array = np.full((2, len(is_ordered)), np.nan)
    watched[:, is_ordered] = shares.to_numpy().T
    return fleet.calendar_drift(weighing.average.estimate, weighing.residuals, *watched)
