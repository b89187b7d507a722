"""How large each flaw turned out to be, in each component and position, once its model is known."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from models.arrays import Array, floats
from models.failure.laws import TwoModes
from models.failure.model import AllowedFlaws
from models.failure.seasons import Season
from models.failure.spans import Spans
from transforms.reliability.failure_models.weighing import Weighing

_LEAST_SHARE = 0.1


class FoundFlaw(NamedTuple):
    """`shown_by` is the chance that each span shows it. The rest is by component, with dates in years."""

    name: str
    probability: Array
    size: Array
    shown_by: Array
    date: Array | None = None


@dataclass(frozen=True)
class FoundFlaws:
    weighing: Weighing

    @property
    def spans(self) -> Spans:
        return self.weighing.terms.spans

    def by_position(self, name: str, *, is_open: bool = False) -> Array:
        """A figure of `Readings`, summed over each position's spans, or only for its open one."""
        spans, values = self.spans, self.weighing.mending.mean(name)
        return spans.by_position(values * ~(spans.failed | spans.replaced) if is_open else values)

    @cached_property
    def _job_shares(self) -> tuple[Array, Array]:
        """Of the planned jobs that were done, the shares that are mistyped and unlogged."""
        mistyped, hidden = (
            self.spans.total(self.weighing.mending.mean(name)) for name in ("is_mistyped", "hidden_jobs")
        )
        jobs = np.maximum(self.spans.total(self.spans.replaced) + mistyped + hidden, 1)
        return mistyped / jobs, hidden / jobs

    @cached_property
    def _gone_share(self) -> Array:
        in_service = self.spans.total_of_positions(self.weighing.of_positions("is_in_service", 0.0))
        return floats(self.spans.total_of_positions(self.by_position("is_gone")) / np.maximum(in_service, 1))

    @cached_property
    def _log_old_life(self) -> Array:
        """The mean of ln(old life / new life), given that the part changed."""
        total = np.zeros(self.spans.components)
        for model in self.weighing.average.models:
            total[model.rows] += model.weight * np.nan_to_num(
                np.log(model.points.parameter("old_life_ratio"))
            ).mean(axis=1)
        return floats(total / np.maximum(self.weighing.change_probability, 1e-300))

    @property
    def present_life_ratio(self) -> Array:
        """For each position, the life of the part that is in it over that of a new one."""
        spans, is_last = self.spans, np.diff(self.spans.position, append=-1) != 0
        old = spans.by_position(spans.old_share * (is_last & ~spans.failed & ~spans.replaced))
        return floats(np.exp(old * (self._log_old_life * self.weighing.change_probability)[spans.component]))

    def allowed(self) -> list[AllowedFlaws]:
        _, amplitude, peak = self.weighing.terms.seasons
        ratio = np.exp(self._log_old_life * self.weighing.change_probability)
        columns = np.column_stack(
            [*self._job_shares, 1 - self._gone_share, ratio, amplitude, peak * (amplitude > 0)]
        )
        return [
            AllowedFlaws(mistyped, unlogged, present, old, Season(*season))
            for mistyped, unlogged, present, old, *season in columns.tolist()
        ]

    def __iter__(self) -> Iterator[FoundFlaw]:
        terms, mean = self.weighing.terms, self.weighing.mending.mean
        for name, surveyed, size, shown_by in (
            ("mistyped_jobs", "mistyped", self._job_shares[0], mean("is_mistyped")),
            ("unlogged_jobs", "unlogged", self._job_shares[1], mean("has_hidden_job")),
            ("assets_gone", "gone", self._gone_share, mean("is_gone")),
        ):
            probability = floats([terms.habits.flaw(surveyed, each).probability for each in terms.names])
            yield FoundFlaw(name, probability, size, shown_by)
        yield from (self._change_of_part(), self._two_modes(), self._season())

    def _change_of_part(self) -> FoundFlaw:
        terms, spans = self.weighing.terms, self.spans
        declared = spans.largest(np.nan_to_num(terms.changed_on)[spans.position])
        date = np.where(terms.has_declared_change, declared, terms.scan.date[0])
        is_trial = terms.has_declared_change & terms.is_trial
        size = np.exp(np.where(is_trial, 1, -1) * self._log_old_life)
        is_changed = np.where(is_trial[spans.owner], spans.old_share, 1 - spans.old_share)
        shown_by = is_changed * (spans.failed | spans.replaced)
        return FoundFlaw("change_of_part", self.weighing.change_probability, size, shown_by, date)

    def _two_modes(self) -> FoundFlaw:
        average, spans = self.weighing.average, self.spans
        is_random = np.zeros(len(spans.age))
        for is_own, components, process in average.estimate.by_kind():
            if isinstance(law := process.law, TwoModes):
                rows = np.flatnonzero(is_own[spans.owner, 0] & spans.failed)
                own = np.searchsorted(components, spans.owner[rows])
                hazard = np.exp(process.take(own).log_hazard(spans.age[rows, None]))
                is_random[rows] = 1 / (floats(law.mean)[own] * hazard)[:, 0]
        probability = average.weight_of([each.kind.life_law is TwoModes for each in average.models])
        # A mode that accounts for hardly a failure is not worth a name of its own.
        probability *= spans.total(spans.failed * (is_random < 0.5)) > _LEAST_SHARE * spans.failures
        return FoundFlaw(
            "two_modes", probability, spans.total(is_random) / np.maximum(spans.failures, 1), is_random
        )

    def _season(self) -> FoundFlaw:
        spans, (probability, amplitude, peak) = self.spans, self.weighing.terms.seasons
        in_peak_quarter = np.cos(2 * np.pi * (spans.end_date - peak[spans.owner])) > np.cos(np.pi / 4)
        return FoundFlaw(
            "season", probability, 1 / special.i0e(amplitude), floats(spans.failed & in_peak_quarter), peak
        )
