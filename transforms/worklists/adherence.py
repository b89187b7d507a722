"""Whether the plant keeps to an interval that was decided."""

import math
from datetime import datetime
from typing import NamedTuple

import polars as pl

from transforms.common.wording import counted
from transforms.lifetimes.keys import POSITION_KEY
from transforms.lifetimes.severity import IS_MINOR
from transforms.reliability.components.profiles import Profile

# A job is on time within this share of its interval.
_LEEWAY = 0.2
_FEWEST_TURNS = 3
_MOST, _FEW = 0.8, 0.2


class Turns(NamedTuple):
    """The replacements since a decision: done on time, done early, and let pass."""

    kept: int
    early: int
    missed: int

    @property
    def adherence(self) -> str:
        if sum(self) < _FEWEST_TURNS:
            return "too_early"
        kept = self.kept / sum(self)
        return "followed" if kept >= _MOST else "partly" if kept > _FEW else "not_followed"

    @property
    def words(self) -> str:
        if not sum(self):
            return "Nothing has fallen due since."
        return (
            f"Of {counted(sum(self), 'turn')} since, {self.kept:,} kept to it, {self.early:,} were replaced "
            f"early and {self.missed:,} ran past it."
        )


def count_turns(
    profile: Profile, positions: pl.DataFrame, stops: pl.DataFrame, interval: float, since: datetime
) -> Turns:
    """For one component. A part that was overdue on that date has the leeway from then.

    With an infinite interval, each part that ran to its failure kept to it.
    """
    spans = _list_spans(profile, positions, stops).filter(pl.col("ended_at") > since)
    age, began, is_planned = pl.col("age"), pl.col("began_at"), pl.col("is_planned").fill_null(False)
    if math.isinf(interval):
        return Turns(int((~spans["is_planned"]).sum()), int(spans["is_planned"].sum()), 0)
    age_then = age * ((since - began) / (pl.col("ended_at") - began)).fill_nan(0).clip(0, 1)
    is_late = age > pl.max_horizontal(interval, age_then) + _LEEWAY * interval
    is_young = age < (1 - _LEEWAY) * interval
    return Turns(
        *spans.select(
            kept=(is_planned & ~is_late & ~is_young).sum(),
            early=(is_planned & is_young & pl.col("is_whole")).sum(),
            missed=is_late.sum(),
        ).row(0)
    )


def _list_spans(profile: Profile, positions: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """From each renewal to the next. `is_planned` is NULL for the last, and the first is not `is_whole`."""
    is_planned = pl.col("work_type") == "replacement"
    is_periodic = profile.model and profile.model.is_periodic
    key = pl.col(POSITION_KEY).cast(pl.String)
    ends = pl.concat(
        [
            stops.filter(is_planned if is_periodic else ~IS_MINOR).select(
                key, "exposure_hours", ended_at="stopped_at", is_planned=is_planned
            ),
            positions.select(
                key, "exposure_hours", ended_at="observed_to", is_planned=pl.lit(None, pl.Boolean)
            ),
        ]
    )
    # A handbook's life is in running hours, even where the history has only the calendar.
    share = profile.clock.running_share if profile.plain.name == "handbook" else 1.0
    own = positions.select(key, "observed_from", duty=pl.when(clock="calendar").then(share))
    exposure, before = pl.col("exposure_hours"), pl.col("ended_at").shift().over(POSITION_KEY)
    return (
        ends.join(own, on=POSITION_KEY, nulls_equal=True)
        .sort("ended_at", "is_planned", nulls_last=True)
        .select(
            "ended_at",
            "is_planned",
            began_at=pl.coalesce(before, "observed_from"),
            is_whole=before.is_not_null(),
            age=(exposure - exposure.shift(fill_value=0).over(POSITION_KEY)) * pl.col("duty").fill_null(1),
        )
    )
