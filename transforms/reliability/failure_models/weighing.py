"""A batch of components' histories, weighed against every kind of failure model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from models.arrays import Array, Flags, Indices, floats
from models.failure.averaging import Average, average_models
from models.failure.candidates import Background
from models.failure.events import EventHistory
from models.failure.model import STEP, FailureModel, Verdicts
from models.failure.process import FailureProcess
from models.failure.residuals import Residuals
from models.failure.spans import Spans
from models.life.distribution import Family, Life
from transforms.common.frames import Row
from transforms.reliability.components.bayesian_lives import prior_of
from transforms.reliability.components.life_models import life_of, numbers

FAILURES_FOR_A_SHAPE = 3
# Ages count through repairs only where it is this probable that repairs do not renew.
_SURE = 0.95
INFORMED = ("weibayes", "prior", "shrunk")
TRENDING = ("worsening", "improving")


def has_history(components: pl.DataFrame, spans: Spans) -> Flags:
    """Whether each component has enough history for model averaging.

    Failures of unknown age can carry a model where too few of known age left only a constant rate.
    """
    basis, is_enough = components["basis"], spans.failures >= FAILURES_FOR_A_SHAPE
    is_informed = basis.is_in(INFORMED).to_numpy()
    has_prior = components["prior_mttf_low_hours"].is_not_null().to_numpy()
    # Failures that all come at the greatest age seen say nothing of the scatter of lives.
    is_scattered = spans.total(spans.failed & (spans.age < 0.999 * spans.largest(spans.age)[spans.owner])) > 0
    return np.asarray(
        (is_informed & ((spans.failures > 0) | has_prior))
        | ((basis == "history").to_numpy() & (spans.failures > 0))
        | ((basis == "constant_rate").to_numpy() & is_enough & is_scattered)
    )


@dataclass(frozen=True)
class Weighing:
    """`rows`, `spans` and `history`'s figures by component at `chosen` are for the same components.

    `spans` are on a typical position's time scale, and `real_spans` as they were watched.
    """

    rows: pl.DataFrame
    chosen: Indices
    history: EventHistory
    real_spans: Spans
    life_ratio: Array
    families: tuple[Family, ...]
    is_compiled: bool

    @cached_property
    def spans(self) -> Spans:
        return self.real_spans if (self.life_ratio == 1).all() else self.real_spans.scaled(self.life_ratio)

    @cached_property
    def _life_scatter(self) -> Array:
        spans = self.real_spans
        variance = spans.total_of_positions(np.log(self.life_ratio) ** 2)
        scatter = np.sqrt(variance / np.maximum(spans.total_of_positions(np.ones(len(spans.copies))), 1))
        return floats(np.where(scatter > 0, scatter, np.nan))[:, None]

    @cached_property
    def average(self) -> Average:
        rows, spans = self.rows, self.real_spans
        repair = rows["repair"].fill_null("").to_numpy()
        today = numbers(rows, "today", if_null=0)
        given = Background.of(
            self.spans,
            prior_of(rows),
            horizon=np.maximum(
                spans.largest(spans.since_renewal + spans.age) + numbers(rows, "year_hours"), STEP**2 * today
            ),
            replaced_share=numbers(rows, "replaced_share", if_null=0),
            repaired_share=numbers(rows, "repaired_share", if_null=0),
            repeat_window=self.history.repeat_window[self.chosen],
            after_failures=self.history.after_failures[self.chosen],
            repeats=self.history.repeats[self.chosen],
            may_renew=np.isin(repair, ["", "as_new"]),
            may_be_minimal=np.isin(repair, ["", "as_old"]),
            may_be_imperfect=np.isin(repair, ["", "imperfect"]),
            may_be_any_family=rows["prior_shape_low"].is_null().to_numpy(),
        )
        rivals: dict[Family, Flags] = {
            family: ~rows["ruled_out"].list.contains(family.value).fill_null(False).to_numpy()
            for family in self.families
            if family is not Family.WEIBULL
        }
        return average_models(
            self.spans, given, rivals, shape=numbers(rows, "shape"), is_compiled=self.is_compiled
        )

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
        is_unguessed = is_patched | (numbers(self.rows, "listed_failures") > 0)
        known = np.maximum(self.history.greatest_known_age[self.chosen], spans.largest(spans.age))
        return np.where(is_unguessed, oldest, np.minimum(oldest, known))

    def models(self) -> list[FailureModel]:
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
        # What the life in `rows` leaves out, or reads only roughly.
        is_rough = ~np.isnan(spans.last_good) & self.rows["basis"].is_in(INFORMED).to_numpy()[spans.owner]
        has_more = spans.total(~np.isnan(spans.asset_age) | is_rough) > 0
        has_more |= self.history.spans.total(~np.isnan(self.history.spans.last_good))[self.chosen] > 0
        dated = self.history.dated_failures[self.chosen]
        models = []
        for at, (row, kind) in enumerate(zip(self.rows.iter_rows(named=True), kinds, strict=True)):
            process, favoured = estimate.process(at), average.models[average.favoured[at]]
            is_plain = (
                process == FailureProcess(process.life) and kind.is_plain and row["distribution"] == kind.name
            )
            is_plain = is_plain and not (repeats[at] or has_more[at] or row["caught_share"])
            verdicts = _verdicts(row, process, spans.failures[at], dated[at] + row["listed_failures"])
            models.append(
                FailureModel(
                    kind.name,
                    FailureProcess(life_of(row)) if is_plain else process,
                    draws[at : at + 1],
                    replace(verdicts, is_poor_fit=bool(is_poor[at]), oldest_age=float(oldest[at])),
                    float(favoured.weight[np.searchsorted(favoured.rows, at)]),
                    is_plain,
                    weibull=Life(
                        Family.WEIBULL,
                        *(weibull.parameter(name)[at].copy() for name in ("location", "spread")),
                    ),
                    weibull_probability=float(weibull_probability[at]),
                )
            )
        return models


def _verdicts(row: Row, process: FailureProcess, failures: float, dated_failures: float) -> Verdicts:
    """Whether the trend is unexplained, and the evidence thin.

    Ageing explains a worsening trend only where the ages of the parts are known.
    """
    is_dated = dated_failures >= FAILURES_FOR_A_SHAPE
    ages = (
        process.is_patched
        and not (process.repair and process.repair.later_life)
        and process.life.can_wear_out
    )
    is_explained = row["trend"] == "worsening" and ages and is_dated
    rests_on_guessed_ages = (process.is_patched or process.is_periodic) and not is_dated
    return Verdicts(
        row["trend"] if row["trend"] in TRENDING and not is_explained else None,
        is_thin=bool(failures < FAILURES_FOR_A_SHAPE or rests_on_guessed_ages)
        and row["prior_shape_low"] is None,
    )
