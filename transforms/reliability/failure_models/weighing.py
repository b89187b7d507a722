"""A partition's histories, weighed against every kind of failure model."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, Values, floats
from models.failure.averaging import MANY_FAILURES, Average, average_models
from models.failure.candidates import Background, ChangedPart
from models.failure.events import EventHistory
from models.failure.likelihood import HistoryLikelihood
from models.failure.mending import Mending
from models.failure.model import STEP, FailureModel, Verdicts
from models.failure.plant_priors import MANY_TEACHERS
from models.failure.prior import Prior
from models.failure.process import FailureProcess
from models.failure.residuals import Residuals
from models.failure.shapes import central_weibulls
from models.failure.spans import Spans
from models.life.bounds import two_sided_z
from models.life.distribution import Family, Life
from transforms.reliability.components.basis import INFORMED
from transforms.reliability.components.life_models import numbers
from transforms.reliability.components.records import ComponentRecord
from transforms.reliability.failure_models.flaw_terms import FlawTerms, PlantHabits
from transforms.reliability.failure_models.histories import Partition
from transforms.reliability.failure_models.stated import TRENDING
from transforms.reliability.fits.plain_fits import SampleFits
from transforms.reliability.fits.settings import FitSettings

FAILURES_FOR_A_SHAPE = 3
# Ages count through repairs only where it is this probable that repairs do not renew.
_SURE = 0.95
# A family whose best log-likelihood is this far behind has no weight worth working out.
_RULED_OUT = 10.0


def fewest_failures(records: list[ComponentRecord], habits: PlantHabits) -> Array:
    """A plant of many components shows what shapes are likely, so that one failure can set the scale.

    That is not enough to move an interval under which parts hardly fail, since all would rest on the shape.
    """
    is_taught = habits.priors.teachers >= MANY_TEACHERS
    return floats(
        [1 if is_taught and not each.evidence.replacements else FAILURES_FOR_A_SHAPE for each in records]
    )


def has_history(records: list[ComponentRecord], spans: Spans, fewest: Values = FAILURES_FOR_A_SHAPE) -> Flags:
    """Whether each component has enough history for model averaging.

    Failures of unknown age can carry a model where too few of known age left only a constant rate.
    """
    basis, is_enough = np.array([each.basis.name for each in records]), spans.failures >= fewest
    is_informed = np.isin(basis, INFORMED)
    has_prior = np.array([each.basis.prior.mean_hours is not None for each in records])
    # Failures that all come at the greatest age seen say nothing of the scatter of lives.
    is_scattered = spans.total(spans.failed & (spans.age < 0.999 * spans.largest(spans.age)[spans.owner])) > 0
    return np.asarray(
        (is_informed & ((spans.failures > 0) | has_prior))
        | ((basis == "history") & (spans.failures > 0))
        | ((basis == "constant_rate") & is_enough & is_scattered)
    )


@dataclass(frozen=True)
class Weighing:
    """`records`, the spans and the partition's figures by component at `chosen` are for the same components.

    `watched` are the spans as booked, and `place` has the row of each of their positions in the partition, or
    −1 for life data. `spans` are mended and on a typical position's time scale, and `real_spans` only mended.
    """

    records: list[ComponentRecord]
    chosen: Indices
    partition: Partition
    watched: Spans
    place: Indices
    fit: FitSettings
    habits: PlantHabits = field(default_factory=PlantHabits)
    is_compiled: bool = False

    @classmethod
    def of(
        cls, partition: Partition, records: list[ComponentRecord], is_wanted: Flags, fit: FitSettings
    ) -> "Weighing":
        (spans, is_ordered), chosen = partition.spans, np.flatnonzero(is_wanted)
        place = np.where(is_ordered, is_ordered.cumsum() - 1, -1)[is_wanted[spans.component]]
        return cls([records[at] for at in chosen], chosen, partition, spans.of_components(chosen), place, fit)

    @property
    def history(self) -> EventHistory:
        return self.partition.history

    def of_positions(self, column: str, otherwise: float) -> Array:
        return floats(
            np.append(numbers(self.partition.positions, column, if_null=otherwise), otherwise)[self.place]
        )

    @cached_property
    def life_ratio(self) -> Array:
        return self.of_positions("life_ratio", 1.0)

    @cached_property
    def names(self) -> pl.Series:
        return pl.Series("component", [each.name for each in self.records])

    @cached_property
    def _is_informed(self) -> Flags:
        return np.array([each.basis.name in INFORMED for each in self.records])

    @cached_property
    def terms(self) -> FlawTerms:
        spans = self.watched if (self.life_ratio == 1).all() else self.watched.scaled(self.life_ratio)
        fits = (each.life_fits.by_family.get(Family.WEIBULL) for each in self.records)
        # It only guides searches. Rounded, it is the same whichever solver found it.
        shape = np.round([float(each.life.shape) if each else np.nan for each in fits], 1).clip(0.1)
        return FlawTerms(
            self.names.to_list(), spans, shape, self.of_positions("changed_on", np.nan), self.habits
        )

    @cached_property
    def mending(self) -> Mending:
        return Mending(HistoryLikelihood(self.terms.spans, flaws=self.terms.rates), self.average)

    @property
    def spans(self) -> Spans:
        return self.mending.spans

    @cached_property
    def real_spans(self) -> Spans:
        return self.spans if (self.life_ratio == 1).all() else self.spans.scaled(1 / self.life_ratio)

    @cached_property
    def _life_scatter(self) -> Array:
        spans = self.watched
        variance = spans.total_of_positions(np.log(self.life_ratio) ** 2)
        scatter = np.sqrt(variance / np.maximum(spans.total_of_positions(np.ones(len(spans.copies))), 1))
        return floats(np.where(scatter > 0, scatter, np.nan))[:, None]

    @cached_property
    def background(self) -> Background:
        records, spans, unknown = self.records, self.watched, (np.nan, np.nan)
        repair = [each.cells.get("repair", "") for each in records]
        stated = floats([each.cells.get("current_interval_hours", np.nan) for each in records])
        today = np.nan_to_num(np.where(np.isnan(stated), self.history.planned_period[self.chosen], stated))
        year = floats([each.clock.hours_per_year * each.clock.has_calendar for each in records])
        priors, seen = [each.basis.prior for each in records], [each.evidence for each in records]
        ranges = floats([(*(each.shapes or unknown), *(each.mean_hours or unknown)) for each in priors])
        ranges[~self._is_informed] = np.nan
        return Background.of(
            self.terms.booked_spans,
            Prior.between(*ranges.T),
            horizon=np.maximum(spans.largest(spans.since_renewal + spans.age) + year, STEP**2 * today),
            replaced_share=floats(
                [each.share_of_ends(each.replaced_failures + each.alarm_replacements) for each in seen]
            ),
            repaired_share=floats([each.share_of_ends(each.repaired_failures) for each in seen]),
            repeat_window=self.history.repeat_window[self.chosen],
            after_failures=self.history.after_failures[self.chosen],
            repeats=self.history.repeats[self.chosen],
            may_renew=np.isin(repair, ["", "as_new"]),
            may_be_minimal=np.isin(repair, ["", "as_old"]),
            may_be_imperfect=np.isin(repair, ["", "imperfect"]),
            may_be_any_family=np.isnan(ranges[:, 0]),
        )

    @cached_property
    def average(self) -> Average:
        rivals: dict[Family, Flags] = {
            family: np.array([not _is_ruled_out(each.life_fits, family) for each in self.records])
            for family in self.fit.families
            if family is not Family.WEIBULL
        }
        terms = self.terms
        return average_models(
            terms.spans,
            replace(self.background, change_odds=terms.change_odds[:, None]),
            rivals,
            shape=terms.shape,
            is_compiled=self.is_compiled,
            optional_kinds=self.fit.optional_models,
            flaws=terms.rates,
            priors=self.habits.priors,
            has_declared_change=terms.has_declared_change,
        )

    def informed_lives(self) -> dict[str, Life]:
        """The plain Weibull of each component that has a prior."""
        if not len(rows := np.flatnonzero(self._is_informed)):
            return {}
        lives = central_weibulls(self.spans.of_components(rows), self.background[rows])
        return dict(zip(self.names.gather(rows), lives, strict=True))

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals.of(self.average.estimate, self.spans)

    def _oldest_ages(self, is_patched: Flags) -> Array:
        """The greatest age that three parts have reached, or that the oldest has if there are fewer."""
        spans = self.real_spans
        is_guess = ~np.isnan(spans.asset_age)
        ages = spans.age + np.where(
            is_patched[spans.owner] & ~is_guess, spans.since_renewal, spans.since_failure
        )
        oldest = np.zeros(spans.components)
        for own, rows in enumerate(
            np.split(np.arange(len(ages)), np.searchsorted(spans.owner, np.arange(1, spans.components)))
        ):
            if len(rows):
                top = rows[np.argsort(-ages[rows])[:FAILURES_FOR_A_SHAPE]]
                enough = np.flatnonzero(spans.count[top].cumsum() >= FAILURES_FOR_A_SHAPE)
                oldest[own] = ages[top[enough[0] if len(enough) else 0]]
        # Repairs add their time to a first age, which may be only a guess.
        is_unguessed = is_patched | [each.evidence.listed_failures > 0 for each in self.records]
        known = np.maximum(self.history.greatest_known_age[self.chosen], spans.largest(spans.age))
        return np.where(is_unguessed, oldest, np.minimum(oldest, known))

    @cached_property
    def change_probability(self) -> Array:
        return self.average.weight_of([ChangedPart.trait in each.kind.traits for each in self.average.models])

    def _has_changed_practice(self) -> Flags:
        """Whether planned replacements crowd into one half of the history, as when advice is taken up."""
        spans, watched = self.spans, np.zeros(len(self.spans.component))
        np.maximum.at(watched, spans.position, spans.end)
        jobs, late = (
            spans.total(spans.replaced & each) for each in (True, spans.end > watched[spans.position] / 2)
        )
        return np.asarray(
            np.abs(2 * late - jobs) > two_sided_z(1 - self.fit.trend_significance) * np.sqrt(jobs)
        )

    def _accounts_for_trend(self) -> Flags:
        """Whether a flaw or a change of practice that makes trends is allowed for, and leaves none."""
        is_changed = np.array([ChangedPart.trait in each.kind.traits for each in self.average.models])
        makes_trend = is_changed[self.average.favoured] | (self.terms.rates.gone > 0)
        makes_trend |= self.partition.log_start is not None
        makes_trend |= self._has_changed_practice()
        is_level = np.abs(self.residuals.trend_z) < two_sided_z(1 - self.fit.trend_significance)
        return np.asarray(makes_trend & is_level)

    def models(self, repeat_shares: Array, drift: Array) -> list[FailureModel]:
        average, spans = self.average, self.spans
        kinds = [average.models[index].kind for index in average.favoured]
        draws, estimate = (
            each.with_parameter("life_scatter", self._life_scatter)
            for each in (average.draws(), average.estimate)
        )
        weibull = average.draws(Family.WEIBULL)
        weibull_probability = average.weight_of(
            [each.kind.family is Family.WEIBULL for each in average.models]
        )
        oldest = self._oldest_ages(
            average.weight_of([each.kind.is_patched for each in average.models]) > _SURE
        )
        is_poor, repeats = self.residuals.is_poor_fit, self.history.repeats[self.chosen]
        # What the plain life leaves out.
        has_more = spans.total(~np.isnan(spans.asset_age)) > 0
        has_more |= self.history.spans.total(~np.isnan(self.history.spans.last_good))[self.chosen] > 0
        dated = self.history.dated_failures[self.chosen]
        has_more |= np.bincount(self.terms.spans.owner, self.mending.mean("is_other"), spans.components) > 0.5
        has_more |= self.partition.log_start is not None
        is_accounted_for = self._accounts_for_trend()
        is_few = (self.watched.failures < fewest_failures(self.records, self.habits)) | (spans.failures < 1)
        models = []
        for at, (record, kind) in enumerate(zip(self.records, kinds, strict=True)):
            process, favoured = estimate.process(at), average.models[average.favoured[at]]
            plain_family = record.basis.parameters.get("distribution", Family.WEIBULL)
            is_plain = process == FailureProcess(process.life) and plain_family == kind.name
            is_plain = is_plain and not (repeats[at] or has_more[at] or record.evidence.caught_share)
            verdicts = replace(
                _verdicts(record, process, bool(is_few[at]), dated[at] + record.evidence.listed_failures),
                is_poor_fit=bool(is_poor[at]),
                oldest_age=float(oldest[at]),
                drift=float(drift[at]),
            )
            if is_accounted_for[at]:
                verdicts = replace(verdicts, trend=None)
            models.append(
                FailureModel(
                    kind.name,
                    process,
                    draws[at : at + 1],
                    verdicts,
                    float(favoured.weight[np.searchsorted(favoured.rows, at)]),
                    is_plain,
                    weibull=Life(
                        Family.WEIBULL,
                        *(weibull.parameter(name)[at].copy() for name in ("location", "spread")),
                    ),
                    weibull_probability=float(weibull_probability[at]),
                    repeat_share=float(repeat_shares[at]),
                )
            )
        return models


def _is_ruled_out(fits: SampleFits, family: Family) -> bool:
    if fits.failures < MANY_FAILURES or family not in fits.by_family:
        return False
    best = max(each.log_likelihood for each in fits.by_family.values())
    return fits.by_family[family].log_likelihood < best - _RULED_OUT


def _verdicts(
    record: ComponentRecord, process: FailureProcess, is_few: bool, dated_failures: float
) -> Verdicts:
    """Whether the trend is unexplained, and the evidence thin.

    Ageing explains a worsening trend only where the ages of the parts are known.
    """
    trend, has_shape = record.evidence.trend, record.basis.name in INFORMED and record.basis.prior.shapes
    is_dated = dated_failures >= FAILURES_FOR_A_SHAPE
    ages = (
        process.is_patched
        and not (process.repair and process.repair.later_life)
        and process.life.can_wear_out
    )
    is_explained = trend == "worsening" and ages and is_dated
    rests_on_guessed_ages = (process.is_patched or process.is_periodic) and not is_dated
    return Verdicts(
        trend if trend in TRENDING and not is_explained else None,
        is_thin=bool(is_few or rests_on_guessed_ages) and not has_shape,
    )
