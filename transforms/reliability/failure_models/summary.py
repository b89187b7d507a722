"""The first pass over the partitions, and the small summary of what the plant teaches each component."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Array
from models.failure.pooling import pooled_shape_ranges
from models.failure.shapes import LOG_SHAPES, shape_log_likelihood
from transforms.common.executors import Executor
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.components.stated_prior import Range
from transforms.reliability.failure_models.flaw_terms import PlantHabits
from transforms.reliability.failure_models.habits import learn_habits
from transforms.reliability.failure_models.histories import Partition
from transforms.reliability.fits.settings import FitSettings


@dataclass(frozen=True)
class PlantSummary:
    """`pooled_shapes` has, for each member of a shape group, the range that the other members suggest."""

    pooled_shapes: Mapping[str, Range]
    habits: PlantHabits

    def inform(self, record: ComponentRecord) -> ComponentRecord:
        basis = record.basis
        if basis.name != "shrunk":
            return record
        prior = replace(basis.prior, shapes=self.pooled_shapes[record.name], is_pooled=True)
        return replace(record, basis=replace(basis, prior=prior))


def summarise_plant(
    partitions: Sequence[Partition], fit: FitSettings, is_compiled: bool, executor: Executor
) -> PlantSummary:
    grouped = [each for each in partitions if any(record.basis.prior.group for record in each.records)]
    curves = {name: curve for found in executor(survey_partition, grouped) for name, curve in found.items()}
    groups: dict[str, list[str]] = {}
    for record in (record for each in grouped for record in each.records):
        if group := record.basis.prior.group:
            groups.setdefault(group, []).append(record.name)
    pooled = {}
    for members in groups.values():
        evidence = np.array([curves.get(member, np.zeros_like(LOG_SHAPES)) for member in members])
        for member, low, high in zip(members, *pooled_shape_ranges(LOG_SHAPES, evidence), strict=True):
            pooled[member] = float(low), float(high)
    return PlantSummary(pooled, learn_habits(partitions, fit, is_compiled, executor))


def survey_partition(partition: Partition) -> dict[str, Array]:
    """The likelihood of each shape, for the members of shape groups that have failed."""
    (spans, _), records = partition.spans, partition.records
    lenders = np.flatnonzero((spans.failures > 0) & [bool(each.basis.prior.group) for each in records])
    curves = shape_log_likelihood(spans.of_components(lenders)) if len(lenders) else ()
    return {records[at].name: curve for at, curve in zip(lenders, curves, strict=True)}
