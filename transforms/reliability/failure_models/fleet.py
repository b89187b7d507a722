"""Each position in service as a forecast needs it: its ages, its pace, and what its own history shows."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models.arrays import Array, Flags, floats
from models.failure.draws import ProcessDraws
from models.failure.forecast import FORECAST_DRAWS
from models.failure.residuals import Residuals, expected_failures_by_span
from models.failure.spans import Spans
from transforms.reliability.components.life_models import numbers
from transforms.reliability.failure_models.found_flaws import FoundFlaws

_PERIODS = 6
_KEPT = ("component", "asset_id", "part", "site", "last_renewed_at", "observed_from", "observed_to")


class PositionLessons(NamedTuple):
    """What the models say of each position, and `presence` is the chance that its asset is still there.

    Where it is likelier than not, the asset left `gone_hours` ago, or an unlogged job came `hidden_hours`
    after the last stop.
    """

    life_ratio: Array
    failures: Array
    expected: NDArray[np.float32]
    presence: Array
    gone_hours: Array
    hidden_hours: Array

    @classmethod
    def of_none(cls, count: int) -> "PositionLessons":
        expected = np.zeros((count, FORECAST_DRAWS), np.float32)
        return cls(
            np.ones(count), np.zeros(count), expected, np.ones(count), np.zeros(count), np.zeros(count)
        )

    def fill(self, flaws: FoundFlaws, expected: Array) -> None:
        """In place, for the positions of the components that were weighed."""
        weighing, gone, hidden = (
            flaws.weighing,
            flaws.by_position("is_gone"),
            flaws.by_position("has_hidden_job", is_open=True),
        )
        found = (
            weighing.life_ratio * flaws.present_life_ratio,
            weighing.spans.by_position(weighing.spans.failed),
            expected,
            np.maximum(1 - gone, 0),
            flaws.by_position("gone_hours") * (gone > 0.5) / np.maximum(gone, 0.5),
            flaws.by_position("hidden_hours", is_open=True) * (hidden > 0.5) / np.maximum(hidden, 0.5),
        )
        is_placed = weighing.place >= 0
        for own, values in zip(self, found, strict=True):
            np.asarray(own)[weighing.place[is_placed]] = values[is_placed]


def in_order_of_risk(draws: ProcessDraws, present: Spans, year_hours: Array) -> ProcessDraws:
    """The draws sorted by the coming year's risk, so that a few evenly spaced ones span the posterior."""
    count = np.maximum(present.total(np.ones(len(present.age))), 1)
    since, age = (present.total(each) / count for each in (present.since_renewal, present.age))
    risk = np.empty(draws.shape)
    with np.errstate(all="ignore"):
        for is_own, rows, process in draws.by_kind():
            before, now = since[rows, None] * process.is_patched, age[rows, None]
            risk[is_own] = process.hazard_between(before, now, now + year_hours[rows, None])[:, 0]
    return ProcessDraws(np.take_along_axis(draws.packed, risk.argsort(axis=1, kind="stable")[..., None], 1))


def expected_by_draw(draws: ProcessDraws, spans: Spans) -> Array:
    """(position, forecast draw): the failures that each draw with a frailty expects of a typical position."""
    few, expected = draws.thinned(FORECAST_DRAWS), np.zeros((len(spans.component), FORECAST_DRAWS))
    for draw in range(FORECAST_DRAWS):
        is_frail = ~np.isnan(few.parameter("frailty_variance")[:, draw])
        if len(rows := np.flatnonzero(is_frail)):
            own = spans.of_components(rows)
            gained = expected_failures_by_span(ProcessDraws(few.packed[rows, draw, None]), own)
            expected[is_frail[spans.component], draw] = own.by_position(gained)
    return expected


def position_states(
    positions: pl.DataFrame, present: Spans, is_periodic: Flags, **learnt: NDArray[np.floating]
) -> pl.DataFrame:
    """`age_hours` is the part's age since it was new, or the least that it can be."""
    is_unseen = ~np.isnan(present.asset_age)
    since = np.where(is_periodic[present.owner], present.since_renewal, present.since_failure)
    spans = {
        name: getattr(present, name)
        for name in ("age", "since_renewal", "since_failure", "asset_age", "planned_age")
    }
    never_renewed = numbers(positions, "replacements") == 0
    is_guess = is_periodic[present.owner] & never_renewed & np.isnan(numbers(positions, "entry_age_hours"))
    watched = numbers(positions, "exposure_hours") * numbers(positions, "duty")
    return positions.select(
        *_KEPT,
        "is_in_service",
        hours_per_year=pl.coalesce("operating_hours_per_year", "running") * pl.col("duty"),
        is_gone=pl.col("silent_hours").fill_null(0) > 0,
    ).with_columns(
        *(pl.Series(name, values) for name, values in (spans | learnt).items()),
        age_hours=np.where(
            is_guess, np.minimum(watched, present.age + since), present.age + since * ~is_unseen
        ),
        is_age_known=~(is_unseen | is_guess),
    )


def calendar_drift(estimate: ProcessDraws, residuals: Residuals, share_from: Array, share_to: Array) -> Array:
    """Pearson's statistic of failures against the model's, over equal periods of the calendar.

    Each position was watched between these shares of its component's window, at an even pace. The shares
    are NaN for life data, which has no calendar.
    """
    is_dated = ~np.isnan(share_from)[residuals.spans.position]
    spans = residuals.spans if is_dated.all() else residuals.spans.only(is_dated)
    exposure = np.zeros(len(spans.component))
    np.maximum.at(exposure, spans.position, spans.end)
    seen, expected = np.zeros((2, _PERIODS + 1, spans.components))
    own_frailty, start = residuals.frailty[spans.position], spans.end - spans.age + spans.entry
    whole = residuals.gained[is_dated] * own_frailty
    for period in range(1, _PERIODS + 1):
        share = np.clip((period / _PERIODS - share_from) / np.maximum(share_to - share_from, 1e-12), 0, 1)
        reached = exposure * share
        cut_off = reached[spans.position]
        is_past = spans.end <= cut_off
        rows = np.flatnonzero(~is_past & (start < cut_off))
        under_way = spans.only(rows).until(reached)
        gained = expected_failures_by_span(estimate, under_way) * own_frailty[rows]
        seen[period] = spans.total(spans.failed & is_past)
        expected[period] = spans.total(whole * is_past) + under_way.total(gained)
    seen, expected = np.diff(seen, axis=0), np.maximum(np.diff(expected, axis=0), 0)
    expected *= seen.sum(axis=0) / np.maximum(expected.sum(axis=0), 1e-300)
    return floats(((seen - expected) ** 2 / np.maximum(expected, 1)).sum(axis=0))
