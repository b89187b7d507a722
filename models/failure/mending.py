"""A history as its favoured model reads it, with the flaws of the records put right."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Array, Flags, floats
from models.failure.averaging import Average
from models.failure.likelihood import HistoryLikelihood
from models.failure.process import FailureProcess
from models.failure.spans import Spans


@dataclass(frozen=True)
class Mending:
    """Arrays have a value for each of the likelihood's spans, as they were booked."""

    likelihood: HistoryLikelihood
    average: Average

    def _favoured(self) -> Iterator[tuple[Flags, FailureProcess]]:
        """The components that favour each kind, and their processes."""
        for index, model in enumerate(self.average.models):
            is_own = self.average.favoured == index
            if is_own.any() and model.at_mode:
                yield is_own, model.at_mode.take(np.flatnonzero(is_own[model.rows]))

    @cached_property
    def _chances(self) -> Array:
        readings = self.likelihood.readings
        assert readings
        owner, values = readings.spans.owner[readings.row], np.zeros(len(readings.row))
        for is_own, process in self._favoured():
            if is_own[owner].any():
                own = self.likelihood.of_components(np.flatnonzero(is_own))
                with np.errstate(all="ignore"):
                    values[is_own[owner]] = own.of_readings(process)[:, 0]
        return readings.chances(values)

    def mean(self, name: str) -> Array:
        """The posterior mean of a figure of `Readings`, which is 0 for a span that is not in doubt."""
        readings, count = self.likelihood.readings, len(self.likelihood.spans.age)
        if readings is None:
            return np.zeros(count)
        return floats(np.bincount(readings.row, self._chances * getattr(readings, name), count))

    @cached_property
    def spans(self) -> Spans:
        """Spans that the favoured process alone accounts for, so that its residuals can be judged."""
        readings = self.likelihood.readings
        spans = readings.mend(self._chances) if readings else self.likelihood.spans
        ratio = spans.hazard_ratio.copy()
        for is_own, process in self._favoured():
            if process.old_life:
                own = HistoryLikelihood(spans.of_components(np.flatnonzero(is_own)))
                with np.errstate(all="ignore"):
                    old_to_new = own.gained(process) / own.gained(replace(process, old_life=None))
                ratio[is_own[spans.owner]] *= np.clip(np.nan_to_num(old_to_new[:, 0], nan=1), 1e-100, 1e100)
        return replace(spans, hazard_ratio=ratio)
