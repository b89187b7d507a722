"""The terms that untidy records add to the likelihood of some components' spans."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, floats
from models.failure.candidates import ChangedPart, RenewalModel
from models.failure.part_changes import ChangeScan, scan_for_changes
from models.failure.plant_priors import USUAL_PEAK_SHARES, PlantPriors, as_far_as_shown
from models.failure.readings import FlawRates
from models.failure.seasons import Season, SeasonEvidence
from models.failure.spans import Spans
from models.failure.timetables import BookedAges

# A declared change is this many times as likely to have changed the life as not.
_DECLARED_ODDS = 4.0
# Below these odds a change of part is not worth fitting.
_LEAST_ODDS = 0.01


class FlawShare(NamedTuple):
    rate: float = 0.0
    probability: float = 0.0


@dataclass(frozen=True)
class PlantHabits:
    """What the plant's components teach each other.

    `flaws` are by the flaw's name and then the component's, with None for any that was not surveyed.
    """

    priors: PlantPriors = field(default_factory=PlantPriors)
    flaws: Mapping[str, Mapping[str | None, FlawShare]] = field(default_factory=dict)
    peak_shares: Array = field(default_factory=USUAL_PEAK_SHARES.copy)
    missed_share: float = 0.0

    def flaw(self, name: str, component: str) -> FlawShare:
        found = self.flaws.get(name, {})
        return found.get(component) or found.get(None) or FlawShare()


@dataclass(frozen=True)
class FlawTerms:
    """For the components of these `names`, whose plain fits have this Weibull `shape`.

    `changed_on` is the date of each position's declared change, or NaN. With `weighs_every_change`, a change
    of part is fitted however little the scan shows.
    """

    names: list[str]
    booked_spans: Spans
    shape: Array
    changed_on: Array
    habits: PlantHabits
    weighs_every_change: bool = False

    @cached_property
    def rates(self) -> FlawRates:
        rates = (
            [self.habits.flaw(flaw, name).rate for name in self.names]
            for flaw in ("mistyped", "unlogged", "gone")
        )
        return FlawRates(BookedAges.of(self.booked_spans, self.habits.missed_share), *map(floats, rates))

    @cached_property
    def season_evidence(self) -> SeasonEvidence:
        return SeasonEvidence.of(self.booked_spans, np.nan_to_num(self.shape, nan=1.0).clip(0.5, 8))

    @cached_property
    def seasons(self) -> tuple[Array, Array, Array]:
        """Each one's probability of a season, and the amplitude and peak that are allowed for."""
        probability, amplitude, peak = self.season_evidence.posterior(self.habits.peak_shares)
        return probability, as_far_as_shown(amplitude, probability), peak

    @cached_property
    def _in_season(self) -> Spans:
        spans, (_, amplitude, peak) = self.booked_spans, self.seasons
        rows = np.flatnonzero((amplitude[spans.owner] > 0) & ~np.isnan(spans.start_date))
        owner, ratio = spans.owner[rows], spans.hazard_ratio.copy()
        ratio[rows] *= Season(amplitude[owner], peak[owner]).mean_factor(
            spans.start_date[rows], spans.end_date[rows]
        )
        return replace(spans, hazard_ratio=ratio)

    @cached_property
    def scan(self) -> ChangeScan:
        return scan_for_changes(self._in_season)

    @cached_property
    def _is_changed(self) -> Flags:
        """Whether each span's part was fitted after a declared change."""
        spans = self.booked_spans
        return np.asarray((spans.start_date >= self.changed_on[spans.position]) & np.isnan(spans.asset_age))

    @cached_property
    def has_declared_change(self) -> Flags:
        """One that the history has parts on both sides of."""
        spans = self.booked_spans
        return (spans.total(self._is_changed) > 0) & (spans.total(~self._is_changed) > 0)

    @cached_property
    def is_trial(self) -> Flags:
        """Whether a declared change covers under half the positions, so that advice is for the usual part."""
        return self.booked_spans.total_of_positions(np.where(np.isnan(self.changed_on), -1.0, 1.0)) < 0

    @cached_property
    def spans(self) -> Spans:
        owner = self.booked_spans.owner
        declared = self._is_changed == self.is_trial[owner]
        return replace(
            self._in_season,
            old_share=np.where(self.has_declared_change[owner], declared, self.scan.old_share),
        )

    @property
    def change_odds(self) -> Array:
        """What `Background` takes."""
        weight, scan = self.habits.priors.weight_of, self.scan
        beforehand = weight(ChangedPart.of(RenewalModel())) / weight(RenewalModel())
        is_wanted = scan.log_odds > (
            -np.inf if self.weighs_every_change else np.log(_LEAST_ODDS / beforehand)
        )
        found = np.where(is_wanted, np.exp(scan.log_search), 0.0)
        return floats(np.where(self.has_declared_change, _DECLARED_ODDS / beforehand, found))
