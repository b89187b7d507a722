"""Each component's planned work as it is practised today, and its recent books, from a partition's stops."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import special

from models.arrays import Array, Flags, floats
from models.failure.events import Events
from models.failure.model import FailureModel
from models.maintenance.practice import Practice
from models.maintenance.practice_reading import JobLog, read_practice
from transforms.reliability.components.books import RECENT_YEARS, Books, Tally
from transforms.reliability.failure_models.survivors import survivors_model

_YEAR = timedelta(days=365)
# Earlier years are left out of a practice only where its pace has changed beyond this chance.
_CHANGED = 1e-3
_SHARES = (np.arange(16) + 0.5) / 16


class PractisedWork(NamedTuple):
    """`survivors` stands in for the model of a part that is replaced on a timetable and has never failed."""

    practice: Practice
    books: Books | None
    survivors: FailureModel | None


@dataclass(frozen=True)
class PlannedWork:
    """`events` has the rows of `positions` and `stops`, in their order."""

    events: Events
    positions: pl.DataFrame
    stops: pl.DataFrame

    @cached_property
    def _periods(self) -> pl.DataFrame:
        """For each position, its component's recent period, and the share of its own history before that."""
        first, last = pl.col("observed_from"), pl.col("observed_to")
        end = last.max().over("number")
        start = pl.max_horizontal(end - RECENT_YEARS * _YEAR, first.min().over("number"))
        before = ((start - first) / (last - first)).fill_nan(0).clip(0, 1)
        return self.positions.select(start=start, years=(end - start) / _YEAR, before=before)

    @cached_property
    def _recent_from(self) -> Array:
        return floats(self._periods["before"].to_numpy() * self.events.exposure)

    @cached_property
    def _is_recent(self) -> Flags:
        return (self.stops["stopped_at"] >= self._periods["start"].gather(self.events.position)).to_numpy()

    def _rows_of(self, component: int) -> tuple[slice, slice]:
        positions = np.searchsorted(self.events.component, [component, component + 1])
        return slice(*positions), slice(*np.searchsorted(self.events.position, positions))

    def _books(self, component: int) -> Books | None:
        """None where it has no position."""
        events, (positions, stops) = self.events, self._rows_of(component)
        if positions.start == positions.stop:
            return None
        start, years, _ = self._periods.row(positions.start)
        before, end = self._recent_from[positions], events.exposure[positions]
        failed, is_recent = events.failed[stops], self._is_recent[stops]
        recent, earlier = (
            Tally(int((failed & is_own).sum()), int((~failed & is_own).sum()), float(hours.sum()))
            for is_own, hours in ((is_recent, end - before), (~is_recent, before))
        )
        hours = end - before
        ages = (events.asset_age[positions] + before)[hours > 0, None] + hours[hours > 0, None] * _SHARES
        known = np.sort(ages[~np.isnan(ages)])
        spread = known[(len(known) * _SHARES).astype(int)].tolist() if 2 * len(known) > ages.size else ()
        return Books(start, years, recent, earlier, tuple(spread))

    def read(self, component: int, model: FailureModel | None) -> PractisedWork:
        events, (positions, stops), books = self.events, self._rows_of(component), self._books(component)
        log = JobLog(
            np.zeros(positions.stop - positions.start),
            events.exposure[positions],
            events.entry_age[positions],
            events.position[stops] - positions.start,
            events.time[stops],
            ~events.failed[stops],
        )
        if books and _has_changed_pace(books):
            log = replace(log, start=self._recent_from[positions])
        renews = events.renews[stops] if model and model.is_periodic else ~events.is_repair[stops]
        stated = float(events.interval[component])
        practice = read_practice(
            log,
            renews,
            None if np.isnan(stated) else stated,
            model,
            model.flaws.unlogged_share if model else 0.0,
        )
        is_unfailed = model is None and log.jobs and log.is_planned.all()
        return PractisedWork(
            practice, books, survivors_model(log.runs(renews), practice) if is_unfailed else None
        )

    @property
    def since_planned(self) -> Array:
        """Each position's hours since its last planned job, or the least that they can be."""
        events = self.events
        last = -np.nan_to_num(events.entry_age)
        np.maximum.at(last, events.position[~events.failed], events.time[~events.failed])
        return floats(np.maximum(events.exposure - last, 0))


def _has_changed_pace(books: Books) -> bool:
    recent, earlier = books.recent, books.earlier
    if not (recent.hours and earlier.hours):
        return False
    jobs, share = recent.replacements + earlier.replacements, recent.hours / (recent.hours + earlier.hours)
    tails = (
        special.bdtr(recent.replacements, jobs, share),
        special.bdtr(earlier.replacements, jobs, 1 - share),
    )
    return bool(min(tails) < _CHANGED / 2)
